"""What the XSD says of each element. A type is read when it is first asked for."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from musicxml_lsp.source.parsing import Element

from .grammar import Grammar
from .values import ValueType, read_value_type, value_type
from .xsd import XS, annotation, definition, kind_of

ROOTS = ("score-partwise", "score-timewise")


class Attribute(NamedTuple):
    value: ValueType
    required: bool
    documentation: str | None


class ElementType:
    def __init__(self, declaration: Element) -> None:
        self._declaration = declaration
        self._type_name = declaration.get("type")
        named = definition("complexType", self._type_name) if self._type_name else None
        self._complex = declaration.find(f"{XS}complexType") if named is None else named
        # What the type holds, after what the types that it extends hold.
        self._parts: list[Element] = []
        node, simple = self._complex, self._type_name if self._complex is None else None
        while node is not None:
            extension = node.find(f"*/{XS}extension")
            self._parts[:0] = node if extension is None else extension
            simple = None if extension is None else extension.get("base")
            node = definition("complexType", simple) if simple else None
        self.value = value_type(simple) if simple else None
        """What its text may be. None where it holds elements, or nothing."""

    @cached_property
    def grammar(self) -> Grammar:
        return Grammar(self._parts)

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        return dict(_attributes(self._parts, None))

    @property
    def is_empty(self) -> bool:
        return self.value is None and not self.grammar.declarations

    @property
    def documentation(self) -> str | None:
        own = annotation(self._declaration)
        if not own and (group := next(self._declaration.iterancestors(f"{XS}group"), None)) is not None:
            # A group of one element, such as `voice`, may be documented in its place.
            own = annotation(group) if group.get("name") == self._declaration.get("name") else None
        typed = annotation(self._complex) or (self.value.documentation if self.value else None)
        # Types that many elements share, such as `empty`, say nothing about this one.
        if own and self._type_name != self._declaration.get("name"):
            return own
        return "\n\n".join(filter(None, (own, typed))) or None

    def child(self, name: str) -> "ElementType | None":
        declaration = self.grammar.declarations.get(name)
        return None if declaration is None else _declared(declaration)


_declared = cache(ElementType)


def _attributes(parts: Sequence[Element], group: Element | None) -> Iterator[tuple[str, Attribute]]:
    for part in parts:
        kind, reference = kind_of(part), part.get("ref")
        if kind == "attributeGroup" and (inner := definition(kind, reference or "")) is not None:
            yield from _attributes(list(inner), inner)
        elif kind == "attribute":
            declared = definition(kind, reference) if reference else None
            value = _attribute_value(part if declared is None else declared)
            if fixed := part.get("fixed"):
                value = ValueType("", "text", (fixed,))
            about = annotation(part) or annotation(group) or value.documentation
            yield reference or part.get("name", ""), Attribute(value, part.get("use") == "required", about)


def _attribute_value(declaration: Element) -> ValueType:
    inline = declaration.find(f"{XS}simpleType")
    return value_type(declaration.get("type", "xs:string")) if inline is None else read_value_type(inline)


def element_type(path: Sequence[str]) -> ElementType | None:
    """The type at a path of element names from the root down. None where the XSD has no such element."""
    root = definition("element", path[0]) if path and path[0] in ROOTS else None
    found = None if root is None else _declared(root)
    for name in path[1:]:
        found = found and found.child(name)
    return found


def documentation(path: Sequence[str], attribute: str | None = None) -> str | None:
    """What the XSD says of the element at a path, or of one of its attributes. Plain text, in paragraphs."""
    found = element_type(path)
    if found is None or attribute is None:
        return found.documentation if found else None
    # An attribute with no words of its own is explained with its element.
    known = found.attributes.get(attribute)
    return (known.documentation or found.documentation) if known else None
