"""Counts the rhythms of a score's right measures.

They are gathered when a fix is first asked for. After that, only the measures that have changed are counted again.
"""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Part, Result, Slot
from musicxml_lsp.score.figures import Figure, Rhythm, figures_in, onsets
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import Time

from .melodies import Variant, Variants

START: Time = 0
"""Stands for the length before a measure's first."""


class RhythmCounts:
    """How often each rhythm occurs in one meter (`wholes`), and each length in each context (`steps`).

    A rhythm counts only once toward `steps`, so that an ostinato does not drown the rest.
    """

    def __init__(self, meter: Meter | None) -> None:
        self.wholes: dict[Rhythm, int] = {}
        self.steps: dict[tuple[object, ...], int] = {}
        self._beat = meter.beat if meter else 0

    def contexts(self, onset: Time, before: Time) -> tuple[tuple[object, ...], ...]:
        """Return what a length may depend on, from the most general to the most particular."""
        within = onset % self._beat if self._beat else onset
        return (0,), (1, within), (2, within, before), (3, onset, before)

    def count(self, rhythm: Rhythm, by: int) -> None:
        wholes, steps = self.wholes, self.steps
        wholes[rhythm] = sightings = wholes.get(rhythm, 0) + by
        if sightings != max(by, 0):
            return
        before = START
        for onset, length in onsets(rhythm):
            for context in self.contexts(onset, before):
                steps[context] = steps.get(context, 0) + by
                step = *context, length
                steps[step] = steps.get(step, 0) + by
            before = length


class ModelFigure(NamedTuple):
    """A figure in a right measure, which may show what a faulty line should be."""

    figure: Figure
    slot: Slot
    variant: Variant
    voice: str
    """The figure's voice, kept here so that a search need not read the figure."""


class _MeasureFigures(NamedTuple):
    result: Result
    is_right: bool
    models: tuple[ModelFigure, ...]


class Statistics:
    def __init__(self) -> None:
        self.variants = Variants()
        self._arrangement = -1
        self._entries: dict[Slot, _MeasureFigures] = {}
        self._rhythms: dict[Meter | None, RhythmCounts] = {}
        self._models: dict[tuple[Meter | None, Part], dict[int, tuple[ModelFigure, ...]]] = {}

    def rhythms(self, meter: Meter | None) -> RhythmCounts:
        if meter not in self._rhythms:
            self._rhythms[meter] = RhythmCounts(meter)
        return self._rhythms[meter]

    def models(self, meter: Meter | None, part: Part) -> Mapping[int, tuple[ModelFigure, ...]]:
        """Return a part's figures in one meter, by the index of their measure."""
        return self._models.get((meter, part), {})

    def figures(self, slot: Slot) -> list[Figure]:
        """Return the figures of a measure. There are none unless it is right."""
        return [model.figure for model in entry.models] if (entry := self._entries.get(slot)) else []

    def update(self, score: CheckedScore) -> None:
        if self._arrangement != score.arrangements:
            self._arrangement = score.arrangements
            self._rearrange({slot for part in score.parts for slot in part.slots})
        while score.changed:
            slot = score.changed.pop()
            old, right = self._entries.get(slot), is_right(slot)
            if slot.result is None or (old and old.result is slot.result and old.is_right == right):
                continue
            if old:
                self._count(old, -1)
                del self._row(slot, old)[slot.index]
            figures = figures_in(score.laid_out(slot)) if right else []
            models = tuple([ModelFigure(each, slot, self.variants.of(each), each.voice) for each in figures])
            self._entries[slot] = new = _MeasureFigures(slot.result, right, models)
            self._count(new, 1)
            self._row(slot, new)[slot.index] = models

    def _rearrange(self, present: set[Slot]) -> None:
        for slot in self._entries.keys() - present:
            self._count(self._entries.pop(slot), -1)
        self._models = {}
        for slot, entry in self._entries.items():
            self._row(slot, entry)[slot.index] = entry.models

    def _row(self, slot: Slot, entry: _MeasureFigures) -> dict[int, tuple[ModelFigure, ...]]:
        return self._models.setdefault((entry.result.summary.meter, slot.part), {})

    def _count(self, entry: _MeasureFigures, by: int) -> None:
        summary = entry.result.summary
        if summary.length == summary.bar or summary.bar is None:
            for model in entry.models:
                self.rhythms(summary.meter).count(model.figure.rhythm, by)


def is_right(slot: Slot) -> bool:
    if slot.result is None or not slot.result.summary.reliable:
        return False
    return not any(finding.rule.about_rhythm for finding in slot.findings)


_of_score: WeakKeyDictionary[CheckedScore, Statistics] = WeakKeyDictionary()


def statistics_of(score: CheckedScore) -> Statistics:
    """Return the statistics of a score, which must be up to date."""
    statistics = _of_score.setdefault(score, Statistics())
    statistics.update(score)
    return statistics
