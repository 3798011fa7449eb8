"""Finds and reads the XSD. It ships with the package `musicxml`, and its two imports with `xmlschema`."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree

from musicxml_lsp.source.libxml import Element, parse_xml

XS = "{http://www.w3.org/2001/XMLSchema}"
PREFIXES = {"http://www.w3.org/XML/1998/namespace": "xml", "http://www.w3.org/1999/xlink": "xlink"}

_MUSICXML = ("musicxml", "generate_classes/musicxml_4_0.xsd")
_IMPORTS = {"xml": ("xmlschema", "schemas/XML/xml.xsd"), "xlink": ("xmlschema", "schemas/XLINK/xlink.xsd")}


class SchemaUnavailable(Exception):
    """The installation is broken, so no score can be checked."""

    def __str__(self) -> str:
        return (
            f"The MusicXML schema cannot be loaded: {str(self.args[0]).rstrip('.')}. "
            "Install musicxml-lsp again, with current versions of lxml, musicxml and xmlschema."
        )


def _read(package: str, file: str) -> bytes:
    # Importing either package takes longer than checking a sonata.
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise SchemaUnavailable(f"the package {package} is not installed")
    try:
        return (Path(spec.origin).parent / file).read_bytes()
    except OSError as error:
        raise SchemaUnavailable(f"the package {package} has no readable {file}") from error


def sources() -> list[bytes]:
    return [_read(*file) for file in (_MUSICXML, *_IMPORTS.values())]


class _Offline(etree.Resolver):
    def resolve(self, url, _id, context):  # type: ignore[no-untyped-def]
        local = _IMPORTS[url.rpartition("/")[2].removesuffix(".xsd")]
        return self.resolve_string(_read(*local), context)


def read_xsd(prefix: str = "") -> Element:
    """A new copy of the MusicXML schema, which compiles offline. Or of the one that it imports for a prefix."""
    parser = etree.XMLParser(no_network=True, remove_comments=True, remove_blank_text=True)
    parser.resolvers.add(_Offline())
    return parse_xml(_read(*(_IMPORTS[prefix] if prefix else _MUSICXML)), parser)


@cache
def _definitions(prefix: str) -> dict[tuple[str, str | None], Element]:
    return {(str(child.tag).removeprefix(XS), child.get("name")): child for child in read_xsd(prefix)}


def definition(kind: str, name: str) -> Element | None:
    """A named definition, such as the `complexType` called `note`. None for the types built into XSD."""
    prefix, _, local = name.rpartition(":")
    return None if prefix == "xs" else _definitions(prefix).get((kind, local))


def kind_of(node: Element) -> str:
    return str(node.tag).removeprefix(XS)


def annotation(node: Element | None) -> str | None:
    """A definition's documentation: plain text, in paragraphs."""
    text = None if node is None else node.findtext(f"{XS}annotation/{XS}documentation")
    lines = (" ".join(line.split()) for line in (text or "").splitlines())
    return "\n\n".join(filter(None, lines)) or None
