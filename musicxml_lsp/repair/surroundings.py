"""What the rest of the score has to show about a faulty measure. Each view is made when first asked for."""

from collections.abc import Iterator
from functools import cached_property
from heapq import nsmallest
from typing import NamedTuple

from ..analysis.checked_score import CheckedScore
from ..analysis.slots import Part, Slot
from ..score import words
from ..score.figures import Figure, Melody, likeness
from ..score.time import Time
from .page import position
from .statistics import Statistics, is_right, statistics_of

# They bound the cost of one search, whatever the size of the score.
_MOST_PARTS, _MOST_MEASURES, _MOST_PRINTED_PARTS = 12, 2400, 4
_MOST_MODELS = 12
_LONGEST_NAME = 40


class Model(NamedTuple):
    """A figure in a right measure."""

    figure: Figure
    slot: Slot


class Surroundings:
    def __init__(self, score: CheckedScore, slot: Slot) -> None:
        self.score, self.slot = score, slot
        self._models: dict[Melody, list[tuple[float, Model]]] = {}

    @cached_property
    def statistics(self) -> Statistics:
        return statistics_of(self.score)

    @cached_property
    def _parts(self) -> list[Part]:
        """The nearest first, and so its own."""
        parts, own = self.score.parts, self.score.parts.index(self.slot.part)
        around = range(max(own - _MOST_PARTS, 0), min(own + _MOST_PARTS, len(parts)))
        return [parts[at] for at in nsmallest(_MOST_PARTS, around, key=lambda at: abs(at - own))]

    @cached_property
    def beside(self) -> list[Slot]:
        """This measure in the nearest other parts."""
        own = self.slot
        return [part.slots[own.index] for part in self._parts[1:] if len(part.slots) == len(own.part.slots)]

    @cached_property
    def in_all_parts(self) -> list[Slot]:
        """This measure in every other part, however many."""
        own = self.slot
        parts = (
            part
            for part in self.score.parts
            if part is not own.part and len(part.slots) == len(own.part.slots)
        )
        return [part.slots[own.index] for part in parts]

    def around(self, reach: int) -> Iterator[Slot]:
        """The measures within some distance of this one, and itself."""
        for part in self._parts:
            yield from part.slots[max(self.slot.index - reach, 0) : self.slot.index + reach + 1]

    @cached_property
    def elsewhere(self) -> list[Model]:
        """The figures of the right measures in this meter, the nearest first."""
        own, figures = self.slot, self.statistics.figures
        meter = own.result and own.result.summary.meter
        slots = sorted(
            self.around(_MOST_MEASURES // 2 // len(self._parts)), key=lambda slot: abs(slot.index - own.index)
        )
        return [
            Model(figure, slot)
            for slot in slots
            if slot.result and slot.result.summary.meter == meter
            for figure in figures(slot)
        ]

    @cached_property
    def distinct(self) -> list[Model]:
        """The nearest of each kind."""
        return list({model.figure[:2]: model for model in reversed(self.elsewhere)}.values())[::-1]

    def like(self, melody: Melody) -> list[tuple[float, Model]]:
        """The figures with the most similar pitches, each with its likeness."""
        if melody not in self._models:
            size = len(melody)
            rated = (
                (likeness(melody, model.figure.melody), model)
                for model in self.distinct
                if abs(len(model.figure.melody) - size) <= 2 + size // 4
            )
            self._models[melody] = nsmallest(_MOST_MODELS, rated, key=lambda pair: -pair[0]) if melody else []
        return self._models[melody]

    @cached_property
    def columns(self) -> list[tuple[Time, float]]:
        """The onset and the position of each note of this measure in the nearest right parts."""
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
        """`the viola`, `measure 3` or `measure 3 of Violin II`, as seen from this measure."""
        if slot.index == self.slot.index:
            return _part_name(slot.part)
        measure = f"measure {(slot.number or str(slot.index + 1))[:_LONGEST_NAME]}"
        return measure if slot.part is self.slot.part else f"{measure} of {_part_name(slot.part)}"


def _part_name(part: Part) -> str:
    name = part.name or ""
    if name.isalpha() and name.istitle() and len(name) < _LONGEST_NAME:
        return f"the {name.lower()}"
    return name if 0 < len(name) < _LONGEST_NAME else f"part {words.quoted(part.id or '')}"
