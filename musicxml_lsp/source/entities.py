"""Named entities: a document's own, and the letters that the MusicXML DTD declares. No file is loaded."""

import re
from html.entities import html5

from . import limits

_REFERENCE = re.compile(r"&([^\W\d][\w.-]*+);")
# In a declaration, an escaped ampersand starts a reference too.
_INNER_REFERENCE = re.compile(r"&(?:#0*+38;|#x0*+26;)?([^\W\d][\w.-]*+);")
_ENTITY = re.compile(r"""<!--(?:[^-]++|-(?!-))*+-->|<!ENTITY\s++([^\s%]++)\s++("[^"]*+"|'[^']*+')\s*+>""")
# The DTD takes in ISO's sets "Added Latin 1" and "Added Latin 2", which have letters and no signs.
_DTD_LETTER = re.compile("(?![×÷])[À-ž]")
_PREDEFINED = frozenset(("amp", "lt", "gt", "quot", "apos"))


def declared_in(subset: str) -> dict[str, str]:
    """The internal entities of a DOCTYPE, with their quoted values. Of two declarations the first holds."""
    return {name: value for name, value in reversed(_ENTITY.findall(subset)) if name}


def declarations(text: str, own: dict[str, str], has_dtd: bool, excuse_unknown: bool) -> str:
    """Declares the entities that a text uses."""
    declared: dict[str, str] = {}
    wanted = set(_REFERENCE.findall(text)) - _PREDEFINED if "&" in text else set()
    while wanted:
        name = wanted.pop()
        if name in own:
            declared[name] = own[name]
            inner = _INNER_REFERENCE.findall(own[name])
            wanted.update(other for other in inner if other not in declared and other not in _PREDEFINED)
        elif has_dtd and _DTD_LETTER.fullmatch(letter := html5.get(f"{name};", "")):
            declared[name] = f'"&#{ord(letter)};"'
        elif excuse_unknown:
            declared[name] = '"?"'
    return "".join(f"<!ENTITY {name} {value}>" for name, value in declared.items())


def check_expansion(own: dict[str, str], text: str, body_start: int) -> None:
    """Raises Unreadable if one entity, or all their uses together, would expand too far."""
    sizes: dict[str, int] = {}

    def size(name: str, depth: int) -> int:
        if name in own and name not in sizes:
            if depth > limits.MAX_DEPTH:
                raise limits.Unreadable(limits.ENTITY_TOO_LONG)
            inner = sum(size(other, depth + 1) for other in _INNER_REFERENCE.findall(own[name]))
            sizes[name] = len(own[name]) - len('""') + inner
        return sizes.get(name, 0)

    if any(size(name, 0) > limits.MAX_ENTITY_LENGTH for name in own):
        raise limits.Unreadable(limits.ENTITY_TOO_LONG)
    total = 0
    for reference in _REFERENCE.finditer(text, body_start) if own else ():
        total += sizes.get(reference[1], 0)
        if total > limits.MAX_EXPANSION:
            raise limits.Unreadable(limits.TOO_MUCH_EXPANSION)
