"""Sees whether another measure has the same pitches or intervals, and which rhythm it gives them."""

from itertools import compress, pairwise, repeat
from math import log1p
from typing import NamedTuple

from musicxml_lsp.edit.drafts.draft import figure_of
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.figures import Figure, Rhythm, intervals, overlap, starts, unevenness
from musicxml_lsp.score.time import Time

from .base import Clause

_LARGEST_LEAP = 7


class _Traits(NamedTuple):
    """Each note's onset and length, with its pitch and with the interval that leads to it."""

    pitched: frozenset[object]
    stepped: frozenset[object]
    motifs: frozenset[object]
    """Each note's length between the intervals on both sides, wherever it stands."""


def _traits(figure: Figure) -> _Traits:
    times, lengths = _notes(figure.rhythm)
    steps = (None, *intervals(figure.melody), None)
    return _Traits(
        frozenset(zip(times, lengths, figure.melody, strict=True)),
        frozenset(zip(times, lengths, steps, strict=False)),
        frozenset(zip(steps, lengths, steps[1:], strict=False)),
    )


def _notes(rhythm: Rhythm) -> tuple[list[Time], list[Time]]:
    """Their onsets and their lengths."""
    sounds = [length > 0 for length in rhythm]
    return list(compress(starts(rhythm), sounds)), list(compress(rhythm, sounds))


class SameFigure:
    def __init__(self, faulty: FaultyLine) -> None:
        self._rest_of_score = faulty.rest_of_score
        similar = faulty.rest_of_score.nearby.like(figure_of(faulty.line).melody)
        self._models = [(likeness, model, _traits(model.figure)) for likeness, model in similar]
        self._motifs = frozenset().union(*(traits.motifs for _, _, traits in self._models))
        self._pairs = {pair for _, model in similar for pair in pairwise(model.figure.melody)}

    def weigh(self, candidate: Candidate) -> Features:
        own = candidate.figure
        if not own.melody:
            return {}
        traits, steps = _traits(own), intervals(own.melody)
        equal = [
            (likeness, model.figure)
            for likeness, model, _ in self._models
            if model.figure.rhythm == own.rhythm
        ]
        size = log1p(len(steps))
        is_transposed = any(intervals(figure.melody) == steps for _, figure in equal)
        return {
            "figure: the same elsewhere": size * any(figure.melody == own.melody for _, figure in equal),
            "figure: the same chords elsewhere": float(
                any(figure.sounds == own.sounds for _, figure in equal)
            ),
            "figure: transposed elsewhere": size * is_transposed,
            "figure: elsewhere, and it is uneven": log1p(unevenness(steps) + unevenness(own.rhythm))
            * is_transposed,
            "figure: likeness of one with this rhythm": max((likeness for likeness, _ in equal), default=0),
            "figure: most pitches in place": max(
                (overlap(traits.pitched, t.pitched) for *_, t in self._models), default=0
            ),
            "figure: most intervals in place": max(
                (overlap(traits.stepped, t.stepped) for *_, t in self._models), default=0
            ),
            "figure: new motifs": log1p(len(traits.motifs - self._motifs)),
            "figure: new pairs of pitches": log1p(len(set(pairwise(own.melody)) - self._pairs)),
            "figure: leaps": sum(map(min, map(abs, steps), repeat(_LARGEST_LEAP))) / _LARGEST_LEAP,
            "figure: repeated notes": log1p(steps.count(0)),
        }

    def says(self, candidate: Candidate) -> Clause | None:
        own = candidate.figure
        for _, model, _ in self._models if len(own.melody) > 1 else ():
            if model.figure.rhythm == own.rhythm and intervals(model.figure.melody) == intervals(own.melody):
                predicate = "has this figure" + (
                    "" if model.figure.melody == own.melody else " on other pitches"
                )
                return Clause(self._rest_of_score.name(model.slot), predicate)
        return None
