"""Cuts the measures of several versions of a score into blocks that belong together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.alignment import Column, paired_measures
from musicxml_lsp.compare.barlines import stretches

from .markup.weaving import Three
from .score_text import PartText


class Hunk(NamedTuple):
    """Measures of the base and what a side has in their place. Either may be empty."""

    old: range
    new: range

    @property
    def is_plain(self) -> bool:
        return len(self.old) == len(self.new) == 1


def hunks(old: Sequence[PartText], new: Sequence[PartText]) -> Iterator[Hunk]:
    """Cover both versions of some parts. In each version, these parts have the same number of measures."""
    was, now = _columns(old), _columns(new)
    a = b = 0
    ending = range(len(was), len(was)), range(len(now), len(now))
    for first, second in [*stretches(was, now, paired_measures(was, now)), ending]:
        if a < first.start or b < second.start:
            yield Hunk(range(a, first.start), range(b, second.start))
        if first:
            yield Hunk(first, second)
        a, b = first.stop, second.stop


def _columns(parts: Sequence[PartText]) -> list[Column]:
    return list(zip(*([cell.facts for cell in part.cells] for part in parts), strict=True))


def blocks(ours: Sequence[Hunk], theirs: Sequence[Hunk]) -> Iterator[Three[range]]:
    """Join the hunks of the two sides wherever they overlap. New measures at one place overlap too."""
    sides, done = (ours, theirs), [0, 0]
    start, starts = 0, [0, 0]
    while any(done[side] < len(sides[side]) for side in (0, 1)):
        ends, stops = [start, start], list(starts)
        waiting = [side for side in (0, 1) if done[side] < len(sides[side])]
        due = [side for side in waiting if not sides[side][done[side]].old] or waiting
        while due:
            for side in due:
                hunk = sides[side][done[side]]
                ends[side], stops[side], done[side] = hunk.old.stop, hunk.new.stop, done[side] + 1
            due = [side for side in (0, 1) if ends[side] < max(ends)]
        yield Three(range(start, ends[0]), range(starts[0], stops[0]), range(starts[1], stops[1]))
        start, starts = ends[0], stops
