import subprocess
import sys

# Prints what each class of lsprotocol is like, as far as pygls and its converter can tell.
DESCRIBE = """
import attrs
from lsprotocol import converters, types
converter = converters.get_converter()
for name, cls in types.ALL_TYPES_MAP.items():
    if isinstance(cls, type) and attrs.has(cls):
        print(name, [(field.name, field.type, field.default, bool(field.validator)) for field in attrs.fields(cls)])
where = types.Range(types.Position(1, 2), types.Position(3, 4))
print(where, where.start < where.end, converter.structure(converter.unstructure(where), types.Range) == where)
"""
COUNT_BUILT = """
import musicxml_lsp.server.app, pygls.protocol
from lsprotocol import types
pygls.protocol.default_converter()
print(sum(isinstance(vars(cls).get("__attrs_attrs__"), tuple) for cls in vars(types).values() if isinstance(cls, type)))
"""


def printed(program):
    return subprocess.check_output([sys.executable, "-c", program], text=True)


def test_every_class_turns_out_as_it_would_have_been():
    usual = printed(DESCRIBE)
    assert usual.count("\n") > 500
    assert printed("import musicxml_lsp.server\n" + DESCRIBE) == usual


def test_starting_builds_few_of_them():
    assert int(printed(COUNT_BUILT)) < 50
