"""The ratios of MEI's tuplets, which a file may state in full, in part or not at all."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.time import Number, Time, common_unit, divide
from musicxml_lsp.score.values import Ratio
from musicxml_lsp.source.parsing import Element

from .tree import Tree

_IN_THIS_MEASURE = re.compile(r"(?:0m\s*\+\s*)?([0-9.]+)")


@dataclass(slots=True, eq=False)
class TupletGroup:
    actual: int | None = None
    normal: int | None = None
    element: Element | None = None
    optional: bool = False
    """It may be meant for another layer, or only tell what the notes' values hold already."""
    values: list[Time] = field(default_factory=list)
    """The lengths of its notes as they look."""

    def readings(self) -> tuple[Ratio | None, ...]:
        """The usual one first."""
        if self.actual and self.normal:
            return (Ratio(self.actual, self.normal), *[None] * self.optional)
        actual = self.actual or self._count()
        below = 1 << (actual - 1).bit_length() >> 1
        if actual < 2:
            return (None,)
        if actual == 2 * below:
            normals = [3] if actual == 2 else [actual * 3 // 4, actual * 3 // 2]
        else:
            normals = [below, *(n for n in (below * 3 // 4, below * 3 // 2, below * 2) if actual > 3)]
        return (*(Ratio(actual, normal) for normal in normals if normal != actual), *[None] * self.optional)

    def _count(self) -> int:
        """How many equal values it holds. No more than it has notes, but for a triplet."""
        if not self.values:
            return 1
        units = int(divide(sum(self.values), reduce(common_unit, self.values)))
        odd = units // (units & -units)
        if odd == 1:
            return units if units == len(self.values) else 3
        return odd if odd <= max(len(self.values), 3) else 3


class SpanElement(NamedTuple):
    """A `<tupletSpan>`. Each end is an element, a beat, or not known."""

    element: Element
    first: Element | None
    last: Element | None
    first_beat: Number | None
    last_beat: Number | None


def stated(tree: Tree, element: Element, prefix: str = "") -> TupletGroup:
    return TupletGroup(tree.count(element, f"{prefix}num"), tree.count(element, f"{prefix}numbase"), element)


def read_span(tree: Tree, element: Element) -> SpanElement:
    listed = (element.get("plist") or "").split() or [""]
    first = _edge(tree.target(element.get("startid") or listed[0]), 0)
    last = _edge(tree.target(element.get("endid") or listed[-1]), -1)
    ending = _IN_THIS_MEASURE.fullmatch(element.get("tstamp2", "").strip())
    return SpanElement(
        element, first, last, read_number(element.get("tstamp")), read_number(ending and ending[1])
    )


def _edge(element: Element | None, side: int) -> Element | None:
    """A span may name a beam for its first or its last note."""
    inside = [] if element is None else list(element.iter("note", "rest", "space"))
    return inside[side] if inside else element


def product(outer: Ratio | None, inner: Ratio | None) -> Ratio | None:
    if outer and inner:
        return Ratio(outer.actual * inner.actual, outer.normal * inner.normal)
    return outer or inner


def scaled(length: Time, ratio: Ratio | None) -> Time:
    return divide(length, Fraction(*ratio)) if ratio else length
