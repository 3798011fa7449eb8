"""Shows a faulty measure the rest of its score. Each view is made when it is first asked for."""

from collections.abc import Iterator
from functools import cached_property
from heapq import nsmallest

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time

from .nearby_measures import NearbyMeasures
from .page import position
from .statistics import Statistics, is_right, statistics_of

# They bound the cost of one search, whatever the size of the score.
_MOST_PARTS, _MOST_PRINTED_PARTS = 12, 4
_LONGEST_NAME = 40


class RestOfScore:
    def __init__(self, score: CheckedScore, slot: Slot) -> None:
        self.score, self.slot = score, slot

    @cached_property
    def statistics(self) -> Statistics:
        return statistics_of(self.score)

    @cached_property
    def _parts(self) -> list[Part]:
        """List the nearest parts, starting with the measure's own."""
        parts, own = self.score.parts, self.score.parts.index(self.slot.part)
        around = range(max(own - _MOST_PARTS, 0), min(own + _MOST_PARTS, len(parts)))
        return [parts[at] for at in nsmallest(_MOST_PARTS, around, key=lambda at: abs(at - own))]

    @cached_property
    def beside(self) -> list[Slot]:
        """List this measure in the nearest other parts."""
        own = self.slot
        return [part.slots[own.index] for part in self._parts[1:] if len(part.slots) == len(own.part.slots)]

    @cached_property
    def in_all_parts(self) -> list[Slot]:
        """List this measure in every other part, however many there are."""
        own = self.slot
        parts = (
            part
            for part in self.score.parts
            if part is not own.part and len(part.slots) == len(own.part.slots)
        )
        return [part.slots[own.index] for part in parts]

    def around(self, reach: int) -> Iterator[Slot]:
        """Yield the measures of the nearest parts within some distance of this one, which is among them."""
        for part in self._parts:
            yield from part.slots[max(self.slot.index - reach, 0) : self.slot.index + reach + 1]

    @cached_property
    def nearby(self) -> NearbyMeasures:
        return NearbyMeasures(self.statistics, self.slot, self._parts)

    @cached_property
    def columns(self) -> list[tuple[Time, float]]:
        """List the onset and the position on the page of each note of this measure, in the nearest right parts."""
        columns = []
        printed = self.beside[:_MOST_PRINTED_PARTS] if self.score.source.has_editors else []
        for slot in filter(is_right, printed):
            site = self.score.site(slot)
            if len(site.editor.element.children) == len(site.measure.content.items):
                heads = (head for voice in site.measure.voices.values() for head in voice)
                for head in (head for head in heads if head.length and not head.note.rest):
                    if (x := position(site.editor, head.index)) is not None:
                        columns.append((head.onset, x))
        return columns

    def name(self, slot: Slot) -> str:
        """Name another measure as seen from this one: `the viola`, `measure 3` or `measure 3 of Violin II`."""
        if slot.index == self.slot.index:
            return _part_name(slot.part)
        measure = f"measure {(slot.number or str(slot.index + 1))[:_LONGEST_NAME]}"
        return measure if slot.part is self.slot.part else f"{measure} of {_part_name(slot.part)}"


def _part_name(part: Part) -> str:
    name = part.name or ""
    if name.isalpha() and name.istitle() and len(name) < _LONGEST_NAME:
        return f"the {name.lower()}"
    return name if 0 < len(name) < _LONGEST_NAME else f"part {words.quoted(part.id or '')}"
