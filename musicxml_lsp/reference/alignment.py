"""Pairs the measures of a score with those of a reference, by the notes that they share.

`compare/` pairs two versions of one file, in which most measures are equal and all are in order. Here hardly any may be
equal, and the path through the reference may start anywhere, skip a repeat or go back for one.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import pairwise

from musicxml_lsp.score.time import Number

from .tones import BareNote

Traits = frozenset[int]
"""What is telling about one measure of all parts: its pitches, their onsets, and which follows which."""

GOOD = 0.45
"""Two measures that are this alike are hardly so by chance."""
_BY_CHANCE, _BOTH_SILENT = 0.2, 0.44
# What it costs to call one of our measures false, to pass over one of theirs, each further one, and to go anywhere.
_FALSE, _SKIP, _SKIP_MORE, _JUMP = 0.4, 0.45, 0.09, 1.5
_LONGEST_SKIP, _SKIPPING_PATHS = 12, 3
_SMALL, _RARE, _SEEDS, _SEED_REACH, _SEED_DRIFT = 10_000, 80, 4, 10, 2
_UNEQUAL = 1.5
FALSE, OUTSIDE = -1, -2
"""In place of a partner: the reference goes on without this measure, or it does not cover this stretch."""


def traits_of(lines: Iterable[tuple[Sequence[BareNote], Number]]) -> Traits:
    """Each line comes with the semitones by which it is to be raised."""
    found = set()
    for tones, shift in lines:
        last = None
        for onset, length, height, *_ in tones:
            if height is not None and length:
                height += shift
                found |= {hash((height,)), hash((max(onset, 0), height)), hash((last, height, 1))}
                last = height
    return frozenset(found)


class Likeness:
    """The share of their traits that two measures have in common. Parts that one side lacks are allowed for."""

    def __init__(self, ours: Sequence[Traits], theirs: Sequence[Traits]) -> None:
        self.ours, self.theirs = ours, theirs
        one, other = (sum(map(len, side)) / max(sum(map(bool, side)), 1) or 1 for side in (ours, theirs))
        self._our_weight = other / one if one > _UNEQUAL * other else 1
        self._their_weight = one / other if other > _UNEQUAL * one else 1

    def __call__(self, row: int, column: int) -> float:
        one, other = self.ours[row], self.theirs[column]
        size = max(len(one) * self._our_weight, shared := len(one & other))
        size += max(len(other) * self._their_weight, shared)
        return 2 * shared / size if size else _BOTH_SILENT


def aligned(likeness: Likeness) -> list[int]:
    """Return for each of our measures its place in the reference, or FALSE or OUTSIDE."""
    last = len(likeness.theirs) - 1
    # For each column, the best path so far whose latest partner it is: its score, and its steps from the last back.
    paths: dict[int, tuple[float, tuple[int, object] | None]] = {}
    outside: tuple[float, tuple[int, object] | None] = (0, None)
    for row, columns in enumerate(_candidates(likeness)):
        leaders = nlargest(_SKIPPING_PATHS, paths.items(), key=lambda entry: entry[1][0])
        anywhere = max([outside, *(path for _, path in leaders[:1])], key=_score)
        starts = {0: (outside[0] - _FALSE * bool(row), outside[1])}
        for column, (score, steps) in leaders:
            for skipped in range(1, _LONGEST_SKIP + 1):
                left = score - _SKIP - _SKIP_MORE * (skipped - 1)
                if (target := column + 1 + skipped) not in starts or starts[target][0] < left:
                    starts[target] = left, steps
        jump = anywhere[0] - _JUMP * bool(row), anywhere[1]
        new = {
            column: (score - _FALSE, (FALSE, steps))
            for column, (score, steps) in paths.items()
            if score - _FALSE > jump[0] - _JUMP
        }
        for column in columns:
            score, steps = max(paths.get(column - 1, jump), starts.get(column, jump), jump, key=_score)
            score += likeness(row, column) - _BY_CHANCE
            if column not in new or new[column][0] < score:
                new[column] = score, (column, steps)
        exits = [(score - _JUMP, steps) for _, (score, steps) in leaders[:1]]
        exits += [(paths[last][0] - _FALSE / 2, paths[last][1])] if last in paths else []
        score, steps = max([outside, *exits], key=_score)
        paths, outside = dict(new), (score, (OUTSIDE, steps))
    return _unrolled(max([outside, *(paths[column] for column in sorted(paths))], key=_score)[1])


def _score(path: tuple[float, object]) -> float:
    return path[0]


def _unrolled(steps: object) -> list[int]:
    partners = []
    while isinstance(steps, tuple):
        partner, steps = steps
        partners.append(partner)
    return partners[::-1]


def _candidates(likeness: Likeness) -> Sequence[Iterable[int]]:
    """List the columns worth trying for each row: those near a diagonal on which rare traits show a good match."""
    ours, theirs = likeness.ours, likeness.theirs
    if len(ours) * len(theirs) <= _SMALL:
        return [range(len(theirs))] * len(ours)
    holders: dict[int, list[int]] = {}
    for column, traits in enumerate(theirs):
        for trait in traits:
            holders.setdefault(trait, []).append(column)
    diagonals: list[set[int]] = [set() for _ in ours]
    for row, traits in enumerate(ours):
        votes: Counter[int] = Counter()
        lists = sorted((holders[trait] for trait in traits if trait in holders), key=len)
        for columns in [each for each in lists if len(each) <= _RARE] or lists[:1]:
            votes.update(columns)
        seeds = {column - row for column, _ in votes.most_common(_SEEDS) if likeness(row, column) >= GOOD}
        for near in diagonals[max(row - _SEED_REACH, 0) : row + _SEED_REACH + 1]:
            near |= seeds
    # A stretch of rests or of garbled measures has no seeds, and goes on as the one before it.
    for before, own in pairwise(diagonals):
        own |= set() if own else before
    drifts = range(-_SEED_DRIFT, _SEED_DRIFT + 1)
    return [
        sorted({at for each in own for drift in drifts if 0 <= (at := row + each + drift) < len(theirs)})
        for row, own in enumerate(diagonals)
    ]
