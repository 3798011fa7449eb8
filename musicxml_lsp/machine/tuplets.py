"""When a tuplet is full."""

from fractions import Fraction
from functools import lru_cache

from musicxml_lsp.score.time import Time, divide
from musicxml_lsp.score.values import TYPES, Ratio

_UNITS: list[Time] = [*TYPES.values(), *(length * 3 // 2 for length in TYPES.values())]
_UNIT_SET = frozenset(_UNITS)


@lru_cache(maxsize=1024)
def is_full(length: Time, gap: Time, ratio: Ratio, counts: frozenset[int]) -> bool:
    """Whether the contents, with any part of the gap beside them, are a count of one written value."""
    written = divide(length * ratio.actual, ratio.normal)
    if any(divide(written, count) in _UNIT_SET for count in counts):
        return True
    most = divide((length + gap) * ratio.actual, ratio.normal)
    return gap > 0 and any(written <= unit * count <= most for count in counts for unit in _UNITS)


@lru_cache(maxsize=1024)
def own_counts(ratio: Ratio, shown: int | None, outer: tuple[Ratio | None, ...]) -> frozenset[int]:
    """How many units a bracket may stand for.

    A note's ratio is the product of those of all its brackets, and programs write it reduced or not.
    """
    counts = {ratio.actual, Fraction(*ratio).numerator, shown or ratio.actual}
    if outer:
        if (parent := outer[-1]) is None:
            counts |= {count for count in range(2, min(ratio.actual, 64)) if ratio.actual % count == 0}
        else:
            counts.add((Fraction(*ratio) / Fraction(*parent)).numerator)
            if ratio.actual % parent.actual == 0:
                counts.add(ratio.actual // parent.actual)
    return frozenset(counts)
