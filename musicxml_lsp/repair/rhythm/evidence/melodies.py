"""Rates how alike the melodies of one score are, by the pairs of neighbouring pitches and intervals that they share."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from musicxml_lsp.score.figures import Figure, Melody, Rhythm, intervals

_Pairs = tuple[int, int, int, int]
"""A melody's pairs of pitches as a set of bits, and their number. Then the same for its pairs of intervals."""
_UNSEEN = -1


@dataclass(slots=True, eq=False)
class Variant:
    """One object that stands for all figures with the same rhythm and melody, so that they are compared only once."""

    melody: Melody
    size: int
    rhythm_number: int = _UNSEEN
    pairs: _Pairs | None = None


class Variants:
    """All the different figures of a score."""

    def __init__(self) -> None:
        self.rhythms: list[Rhythm] = []
        """All different rhythms. A variant holds the index of its own, which is faster to compare."""
        self._numbers: dict[Rhythm, int] = {}
        self._variants: dict[tuple[int, Melody], Variant] = {}
        self._pitch_bits: dict[object, int] = {}
        self._step_bits: dict[object, int] = {}

    def of(self, figure: Figure) -> Variant:
        number = self._numbers.setdefault(figure.rhythm, len(self.rhythms))
        if number == len(self.rhythms):
            self.rhythms.append(figure.rhythm)
        if (variant := self._variants.get(key := (number, figure.melody))) is None:
            self._variants[key] = variant = Variant(figure.melody, len(figure.melody), number)
        return variant

    def number(self, rhythm: Rhythm) -> int:
        """Return the index of a rhythm in `rhythms`, or -1 if no figure has had it."""
        return self._numbers.get(rhythm, _UNSEEN)

    def likenesses(self, melody: Melody, others: Iterable[Variant]) -> list[float]:
        """Rate each variant from 0 to 1 by the share of pairs that it has in common with a melody. Intervals count
        twice.
        """
        pitches, pitch_count, steps, step_count = self._pairs(Variant(melody, len(melody)))
        return [
            (
                2 * (pitches & p).bit_count() / (pitch_count + m)
                + 4 * (steps & s).bit_count() / (step_count + n)
            )
            / 3
            for p, m, s, n in [variant.pairs or self._pairs(variant) for variant in others]
        ]

    def _pairs(self, variant: Variant) -> _Pairs:
        steps = intervals(variant.melody)
        variant.pairs = (
            _bits(variant.melody, self._pitch_bits),
            variant.size + 1,
            _bits(steps, self._step_bits),
            len(steps) + 1,
        )
        return variant.pairs


def _bits(row: Melody, places: dict[object, int]) -> int:
    """Set one bit for each pair of neighbours. A pair that recurs gets a new bit each time, and so counts again."""
    counts: dict[object, int] = {}
    bits = 0
    for pair in pairwise((None, *row, None)):
        counts[pair] = nth = counts.get(pair, 0) + 1
        bits |= 1 << places.setdefault((pair, nth), len(places))
    return bits
