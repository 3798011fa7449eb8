"""What the text of an element or an attribute may be."""

import re
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache

from musicxml_lsp.source.parsing import Element

from .xsd import XS, annotation, definition

_SPACE = re.compile(r"[ \t\r\n]+")
_NAME_LETTER = r"[\w.:\u00b7\u0300-\u036f-]"
_INTEGER = r"[+-]?[0-9]+"


@dataclass(frozen=True, slots=True)
class ValueType:
    name: str
    base: str
    """`text`, `decimal`, `integer`, `name`, `id`, `idref`, `date`, `language`, or `union` of its members."""
    enumeration: tuple[str, ...] = ()
    patterns: tuple[str, ...] = ()
    least: int | None = None
    above: int | None = None
    most: int | None = None
    members: tuple["ValueType", ...] = ()
    keeps_spaces: bool = False
    documentation: str | None = None

    @property
    def choices(self) -> tuple[str, ...]:
        """The values that it lists, though a union may allow numbers too."""
        return self.enumeration or tuple(choice for member in self.members for choice in member.choices)

    def accepts(self, text: str) -> bool:
        if self.members:
            return any(member.accepts(text) for member in self.members)
        if not self.keeps_spaces:
            text = collapsed(text)
        if self.enumeration:
            return text in self.enumeration
        if not all(re.fullmatch(pattern, text, re.DOTALL) for pattern in self.patterns):
            return False
        if self.base in ("decimal", "integer"):
            number = Decimal(text)
            return (
                (self.least is None or number >= self.least)
                and (self.above is None or number > self.above)
                and (self.most is None or number <= self.most)
            )
        return self.base != "date" or _is_date(text)


def collapsed(text: str) -> str:
    return _SPACE.sub(" ", text).strip(" ")


def _is_date(text: str) -> bool:
    try:
        date.fromisoformat(text[:10])
    except ValueError:
        return False
    return True


_ID = ValueType("", "id", patterns=(rf"(?!.*:)[^\W\d]{_NAME_LETTER}*",))
_BUILT_IN = {
    "string": ValueType("", "text", keeps_spaces=True),
    "decimal": ValueType("", "decimal", patterns=(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)",)),
    "integer": ValueType("", "integer", patterns=(_INTEGER,)),
    "nonNegativeInteger": ValueType("", "integer", patterns=(_INTEGER,), least=0),
    "positiveInteger": ValueType("", "integer", patterns=(_INTEGER,), least=1),
    "NMTOKEN": ValueType("", "name", patterns=(f"{_NAME_LETTER}+",)),
    "ID": _ID,
    "IDREF": replace(_ID, base="idref"),
    "date": ValueType("", "date", patterns=(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:Z|[+-][0-9]{2}:[0-9]{2})?",)),
    "language": ValueType("", "language", patterns=(r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*",)),
}
_TOKEN = ValueType("", "text")


@cache
def value_type(name: str) -> ValueType:
    node = definition("simpleType", name)
    return _BUILT_IN.get(name.removeprefix("xs:"), _TOKEN) if node is None else read_value_type(node)


def read_value_type(node: Element) -> ValueType:
    """From a `simpleType`."""
    name, documentation = node.get("name", ""), annotation(node)
    if (union := node.find(f"{XS}union")) is not None:
        members = (*map(value_type, union.get("memberTypes", "").split()), *map(read_value_type, union))
        return ValueType(name, "union", members=members, documentation=documentation)
    restriction = next(node.iterchildren(f"{XS}restriction"))
    base = value_type(restriction.get("base", ""))

    def facets(kind: str) -> list[str]:
        return [facet.get("value", "") for facet in restriction.iterchildren(XS + kind)]

    def bound(kind: str, inherited: int | None) -> int | None:
        return next(map(int, facets(kind)), inherited)

    # Possessive, or a long list with a slip at its end would take exponential time.
    patterns = [pattern.replace(r"\c", _NAME_LETTER).replace(")*", ")*+") for pattern in facets("pattern")]
    patterns += [f".{{{length},}}" for length in facets("minLength")]
    return replace(
        base,
        name=name,
        enumeration=tuple(facets("enumeration")) or base.enumeration,
        patterns=(*base.patterns, *patterns),
        least=bound("minInclusive", base.least),
        above=bound("minExclusive", base.above),
        most=bound("maxInclusive", base.most),
        documentation=documentation,
    )
