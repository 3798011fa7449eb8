"""How alike the melodies of one score are, by the neighbouring pitches and intervals that they share."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from musicxml_lsp.score.figures import Figure, Melody, Rhythm, intervals

_Pairs = tuple[int, int, int, int]
"""A bit for each pair of pitches and how many there are, then the same for intervals."""
_UNSEEN = -1


@dataclass(slots=True, eq=False)
class Kind:
    """One object for all figures with the same rhythm and melody."""

    melody: Melody
    size: int
    rhythm_number: int = _UNSEEN
    pairs: _Pairs | None = None


class Kinds:
    def __init__(self) -> None:
        self.rhythms: list[Rhythm] = []
        """By number, which is faster to compare and to look up."""
        self._numbers: dict[Rhythm, int] = {}
        self._kinds: dict[tuple[int, Melody], Kind] = {}
        self._pitch_bits: dict[object, int] = {}
        self._step_bits: dict[object, int] = {}

    def of(self, figure: Figure) -> Kind:
        number = self._numbers.setdefault(figure.rhythm, len(self.rhythms))
        if number == len(self.rhythms):
            self.rhythms.append(figure.rhythm)
        if (kind := self._kinds.get(key := (number, figure.melody))) is None:
            self._kinds[key] = kind = Kind(figure.melody, len(figure.melody), number)
        return kind

    def number(self, rhythm: Rhythm) -> int:
        """Its place in `rhythms`, or -1 if no figure has had it."""
        return self._numbers.get(rhythm, _UNSEEN)

    def likenesses(self, melody: Melody, others: Iterable[Kind]) -> list[float]:
        """Each from 0 to 1: the share of common pairs, where one of intervals counts twice."""
        pitches, pitch_count, steps, step_count = self._pairs(Kind(melody, len(melody)))
        return [
            (
                2 * (pitches & p).bit_count() / (pitch_count + m)
                + 4 * (steps & s).bit_count() / (step_count + n)
            )
            / 3
            for p, m, s, n in [kind.pairs or self._pairs(kind) for kind in others]
        ]

    def _pairs(self, kind: Kind) -> _Pairs:
        steps = intervals(kind.melody)
        kind.pairs = (
            _bits(kind.melody, self._pitch_bits),
            kind.size + 1,
            _bits(steps, self._step_bits),
            len(steps) + 1,
        )
        return kind.pairs


def _bits(row: Melody, places: dict[object, int]) -> int:
    """A pair that recurs is numbered, and so counts again."""
    counts: dict[object, int] = {}
    bits = 0
    for pair in pairwise((None, *row, None)):
        counts[pair] = nth = counts.get(pair, 0) + 1
        bits |= 1 << places.setdefault((pair, nth), len(places))
    return bits
