"""Pairs the members of two rows in order, where either may have some that the other lacks."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Sequence

Pairs = list[tuple[int, int]]
_Chain = tuple[int, int, "_Chain"] | None
# How far two rows may drift apart, beyond the difference of their lengths.
_DRIFT = 8
_MOST_TRIED, _WINDOW = 10_000, 8


def best_pairs(old: range, new: range, likeness: Callable[[int, int], float]) -> Pairs:
    """Find the pairs, in order, with the greatest sum of likeness. Two with a likeness of 0 or less never pair."""
    below, above = max(len(old) - len(new), 0) + _DRIFT, max(len(new) - len(old), 0) + _DRIFT
    # For the first so many of each row: the best sum, and the last pair that gives it with those before it.
    nothing: tuple[float, _Chain] = (0, None)
    before: dict[int, tuple[float, _Chain]] = {}
    for a in range(len(old)):
        row: dict[int, tuple[float, _Chain]] = {}
        for b in range(max(a - below, 0), min(a + above + 1, len(new))):
            best, beside = before.get(b, nothing), row.get(b - 1, nothing)
            if beside[0] > best[0]:
                best = beside
            total, chain = before.get(b - 1, nothing)
            if (gain := likeness(old[a], new[b])) > 0 and total + gain > best[0]:
                best = total + gain, (old[a], new[b], chain)
            row[b] = best
        before = row
    pairs, chain = [], before.get(len(new) - 1, nothing)[1]
    while chain:
        pairs.append(chain[:2])
        chain = chain[2]
    return pairs[::-1]


def good_pairs(old: range, new: range, likeness: Callable[[int, int], float]) -> Pairs:
    """Do as `best_pairs` does, in a time that grows little faster than the rows, however their lengths differ.

    Long rows are cut in two where the middle of the shorter one fits best into the longer one.
    """
    shorter, surplus = min(len(old), len(new)), abs(len(new) - len(old))
    if shorter <= 4 * _WINDOW or shorter * surplus <= _MOST_TRIED:
        return best_pairs(old, new, likeness)
    if len(old) > len(new):
        return [(a, b) for b, a in good_pairs(new, old, lambda b, a: likeness(a, b))]
    window = range(shorter // 2, shorter // 2 + _WINDOW)
    shift = max(
        sorted(range(-_DRIFT, surplus + _DRIFT + 1), key=lambda shift: abs(2 * shift - surplus)),
        key=lambda shift: sum(likeness(old[at], new[at + shift]) for at in window),
    )
    cut = max(window, key=lambda at: likeness(old[at], new[at + shift]))
    head = good_pairs(old[:cut], new[: cut + shift], likeness)
    return head + good_pairs(old[cut:], new[cut + shift :], likeness)


def landmarks(old: Sequence[Hashable], new: Sequence[Hashable]) -> Pairs:
    """Pair the keys that stand once in each row, and keep the most that are in the same order in both."""
    in_old, in_new = Counter(old), Counter(new)
    places = {key: at for at, key in enumerate(new) if in_new[key] == 1 == in_old[key]}
    pairs = [(at, places[key]) for at, key in enumerate(old) if key in places]
    ends: list[tuple[int, int]] = []
    earlier: dict[tuple[int, int], tuple[int, int] | None] = {}
    for pair in pairs:
        length = bisect_left(ends, pair[1], key=lambda end: end[1])
        earlier[pair] = ends[length - 1] if length else None
        ends[length : length + 1] = [pair]
    chain, last = [], ends[-1] if ends else None
    while last:
        chain.append(last)
        last = earlier[last]
    return chain[::-1]
