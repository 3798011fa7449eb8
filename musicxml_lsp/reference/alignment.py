"""Pairs the measures of a score with those of a reference, by the notes that they share.

`compare/` pairs two versions of one file, in which most measures are equal and all are in order. Here hardly any may be
equal, and the path through the reference may start anywhere, skip a repeat or go back for one.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import pairwise

from musicxml_lsp.score.play_order import ENDING_START, PlayOrder
from musicxml_lsp.score.time import Number

from .tones import BareNote

Traits = frozenset[int]
"""What is telling about one measure of all parts: its pitches, their onsets, and which follows which."""

GOOD = 0.45
"""Two measures that are this alike are hardly so by chance."""
SAME = 0.8
"""Two measures that are this alike may be two times through one."""
LONG_REPEAT = 8
"""So many measures that come twice on one side are a repeat, even with no signs."""
_BY_CHANCE, _BOTH_SILENT = 0.2, 0.44
# What it costs to call one of our measures false, to pass over one of theirs, each further one, and to go anywhere.
_FALSE, _SKIP, _SKIP_MORE, _JUMP = 0.4, 0.45, 0.09, 1.5
# What it costs to go where a repeat sign leads, and how much less a skip costs after which both sides end together.
_TURN, _TO_THE_END = 0.1, 0.3
_LONGEST_SKIP, _SKIPPING_PATHS = 12, 3
_NEAR = 2
"""By so many measures a path may miss a repeat sign."""
_SMALL, _RARE, _SEEDS, _SEED_REACH, _SEED_DRIFT = 10_000, 80, 4, 10, 2
_UNEQUAL = 1.5
FALSE, OUTSIDE = -1, -2
"""In place of a partner: the reference goes on without this measure, or it does not cover this stretch."""

_Path = tuple[float, tuple[int, object] | None]
"""A score, and the partners from the last row back."""
_Pair = tuple[int, int]
"""One of our measures, a row, and one of the reference's, a column."""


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


def overlap(one: Traits, other: Traits) -> float:
    """Return how alike two measures of the same side are."""
    return 2 * len(one & other) / (len(one) + len(other)) if one or other else 1


def aligned(likeness: Likeness, ours: PlayOrder, theirs: PlayOrder) -> list[int]:
    """Return for each of our measures its place in the reference, or FALSE or OUTSIDE.

    A measure of the reference stands for two of ours only where it has a repeat sign that we have written out. Any other
    passage that resembles it may be varied.
    """
    candidates = _candidates(likeness)
    partners = _best_path(likeness, candidates, ours, theirs, may_return=True)
    _mark_copies(partners, likeness, theirs)
    if _has_a_reprise(partners, ours, theirs):
        onward = _best_path(likeness, candidates, ours, theirs, may_return=False)
        partners = [
            _surer(likeness, row, *both) for row, both in enumerate(zip(partners, onward, strict=True))
        ]
    _leave_out_last_ending(partners, likeness)
    return partners


def pairs_of(partners: Sequence[int]) -> list[_Pair]:
    return [(row, column) for row, column in enumerate(partners) if column >= 0]


def returns(order: PlayOrder, sources: Iterable[int]) -> list[tuple[int, int]]:
    """List the first and the last measure of each repeated passage that ends in one of some measures."""
    return [(start, end) for end in sources for start in order.after(end) if start <= end]


def _best_path(
    likeness: Likeness,
    candidates: Sequence[Iterable[int]],
    ours: PlayOrder,
    theirs: PlayOrder,
    may_return: bool,
) -> list[int]:
    last, first_endings = len(likeness.theirs) - 1, _first_endings(ours)
    # For each column, the best path so far whose latest partner it is.
    paths: dict[int, _Path] = {}
    # The path that has no partner yet, and the best one that is outside the reference, with the column where it left.
    unstarted: _Path = 0, None
    outside, left_at = unstarted, -1
    for row, columns in enumerate(candidates):
        leaders = nlargest(_SKIPPING_PATHS, paths.items(), key=lambda entry: entry[1][0])
        closing = last + 1 - (len(candidates) - row)
        starts = _skips(leaders, theirs, closing, follows_signs=ENDING_START not in ours.signs(row))
        starts[0] = _charged(outside if may_return else unstarted, _FALSE * bool(row))
        sources = sorted([(left_at, outside), *leaders, (-1, unstarted)], key=lambda entry: -entry[1][0])
        jumps = [(column, _charged(path, _JUMP * bool(row))) for column, path in sources]
        jump, false = jumps[0][1], _BY_CHANCE if row in first_endings else _FALSE
        new: dict[int, _Path] = {
            column: (score - false, (FALSE, steps))
            for column, (score, steps) in paths.items()
            if score - false > jump[0] - _JUMP
        }
        played_before = _played_before(ours, row)
        for column in columns:
            if not may_return:
                jump = next(path for source, path in jumps if source < column)
            best = max(paths.get(column - 1, jump), starts.get(column, jump), jump, key=_score)
            # Where our repeat is written out, we go on after its last time through.
            if played_before and column and any(likeness(at, column - 1) >= GOOD for at in played_before):
                turns = (path for at, path in leaders if at < column and not returns(theirs, [at]))
                cost = _TURN / 2 if column == closing else _TURN
                best = max([best, *(_charged(path, cost) for path in turns)], key=_score)
            score = best[0] + likeness(row, column) - _BY_CHANCE
            if column not in new or new[column][0] < score:
                new[column] = score, (column, best[1])
        exits = [(left_at, outside), *((column, _charged(path, _JUMP)) for column, path in leaders[:1])]
        exits += [(last, _charged(paths[last], _FALSE / 2))] if last in paths else []
        left_at, (score, steps) = max(exits, key=lambda entry: entry[1][0])
        paths, outside, unstarted = new, (score, (OUTSIDE, steps)), (0, (OUTSIDE, unstarted[1]))
    return _unrolled(max([outside, *(paths[column] for column in sorted(paths))], key=_score)[1])


def _skips(
    leaders: Sequence[tuple[int, _Path]], theirs: PlayOrder, closing: int, follows_signs: bool
) -> dict[int, _Path]:
    """For each column that a path reaches by passing over some, return the best such path.

    From the `closing` column on, the reference has as many measures as we have left.
    """
    found: dict[int, _Path] = {}
    for column, (score, steps) in leaders:
        costs = {column + 2 + more: _SKIP + _SKIP_MORE * more for more in range(_LONGEST_SKIP)}
        if closing in costs:
            costs[closing] -= _TO_THE_END
        costs |= {target: _TURN for target in theirs.after(column) if follows_signs and target > column + 1}
        for target, cost in costs.items():
            if target not in found or found[target][0] < score - cost:
                found[target] = score - cost, steps
    return found


def _played_before(order: PlayOrder, row: int) -> list[int]:
    """For a measure that follows a repeat, such as a second ending, list those that lead to it. Others have none."""
    earlier = [source for source in order.before(row) if source < row]
    return earlier if len(earlier) > 1 or returns(order, earlier) else []


def _first_endings(order: PlayOrder) -> set[int]:
    """Return the measures that a reference leaves out if it plays no repeats."""
    return {
        row
        for start in order.places(ENDING_START)
        for row in range(start, max(order.after(start - 1), default=0))
    }


def _mark_copies(partners: list[int], likeness: Likeness, theirs: PlayOrder) -> None:
    """Call a few measures false that come twice in a row, if the reference fits better after them than in their place."""

    def fit(row: int, column: int) -> float:
        count = min(_NEAR + 1, len(partners) - row, len(likeness.theirs) - column)
        return sum(likeness(row + step, column + step) for step in range(count))

    for (row, at), (next_row, next_at) in pairwise(pairs_of(partners)):
        count = at - next_at + 1
        if not 0 < count <= LONG_REPEAT or OUTSIDE in partners[row:next_row]:
            continue
        # At either end of the reference, the passage may as well be a variation that it does not cover.
        fits = count == 1 or (next_at and fit(next_row + count, at + 1) > fit(next_row, at + 1))
        if fits and not returns(theirs, range(next_at, at + 2)):
            for copy in range(next_row, min(next_row + count, len(partners))):
                partners[copy] = FALSE if next_at <= partners[copy] <= at else partners[copy]


def _has_a_reprise(partners: Sequence[int], ours: PlayOrder, theirs: PlayOrder) -> bool:
    """Tell whether a path goes through some measures again, although no repeat of the reference calls for that."""
    passes: list[list[_Pair]] = []
    for row, at in pairs_of(partners):
        if not passes or at <= passes[-1][-1][1]:
            passes.append([])
        passes[-1].append((row, at))
    taken: set[int] = set()
    for before, pairs in pairwise(passes):
        taken |= {at for _, at in before}
        (row, at), first, final = before[-1], pairs[0][1], pairs[-1][1]
        ends = _ends_of_repeats(theirs, at, at - first)
        has_sign = _ends_of_repeats(ours, row, at - first) or returns(
            ours, (r for r, c in pairs if c in ends)
        )
        is_whole = min(taken) <= first + _NEAR and (final >= at or bool(theirs.signs(final)))
        if not (ends and is_whole and not has_sign) and any(column in taken for _, column in pairs):
            return True
    return False


def _surer(likeness: Likeness, row: int, free: int, onward: int) -> int:
    """Take the partner from the path that never goes back, unless the free path has shown a much better one."""
    if free < 0 or onward == OUTSIDE:
        return onward
    return OUTSIDE if onward == FALSE or likeness(row, onward) < likeness(row, free) - _BY_CHANCE else onward


def _ends_of_repeats(order: PlayOrder, source: int, distance: int) -> set[int]:
    """Return the measures near one from which a repeat goes back about so far."""
    near = range(source - _NEAR, source + _NEAR + 1)
    return {end for start, end in returns(order, near) if abs(end - start - distance) <= _NEAR}


def _leave_out_last_ending(partners: list[int], likeness: Likeness) -> None:
    """Unpair our last measures where the reference starts a passage again, and they do not.

    They are then a second ending whose signs are lost, or that the reference does not reach.
    """
    pairs, theirs = pairs_of(partners), likeness.theirs
    while pairs and pairs[-1][1] + 1 < len(theirs):
        row, at = pairs.pop()
        better = likeness(row, at) + _BY_CHANCE
        if not any(
            first < at
            and all(overlap(theirs[first + step], theirs[at + step]) >= SAME for step in (0, 1))
            and likeness(earlier, at) > better
            for earlier, first in pairs
        ):
            return
        partners[row] = OUTSIDE


def _charged(path: _Path, cost: float) -> _Path:
    return path[0] - cost, path[1]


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
