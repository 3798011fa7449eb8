"""Cuts the measures of several versions of a score into blocks that belong together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.alignment import Column, paired_measures, paired_parts
from musicxml_lsp.compare.barlines import stretches
from musicxml_lsp.compare.facts import MeasureFacts, ScoreFacts
from musicxml_lsp.compare.summary.transposition import find_transpositions, transposed

from .markup.weaving import Three
from .measures.readings import transposition
from .score_text import PartText

_NEARLY_ALL = 0.9
Moved = dict[MeasureFacts, MeasureFacts]
"""Old measures in the key to which the new version has transposed them."""


def transposed_like(old: ScoreFacts, new: ScoreFacts) -> Moved:
    """Without this, a sequence that has been transposed by its own step would seem to have lost a measure."""
    moved = transposed(old, find_transpositions(old, new))
    parts = zip(old.parts, moved.parts, strict=True)
    found = {
        was: now for first, second in parts for was, now in zip(first.measures, second.measures, strict=True)
    }
    for a, b in paired_parts(old.parts, new.parts):
        found |= _in_place(old.parts[a].measures, new.parts[b].measures)
    return found


def _in_place(old: Sequence[MeasureFacts], new: Sequence[MeasureFacts]) -> Moved:
    """If nearly every measure is the old one at another pitch, that outweighs any that happen to be equal."""
    pairs = list(zip(old, new, strict=True)) if len(old) == len(new) else []
    if 2 * sum(was.source == now.source for was, now in pairs) >= len(pairs):
        return {}
    steps = Counter(transposition(was.music, now.music) for was, now in pairs if was.music.pitches)
    is_transposed = any(step and count >= _NEARLY_ALL * steps.total() for step, count in steps.items())
    return dict(pairs) if is_transposed else {}


class Hunk(NamedTuple):
    """Measures of the base and what a side has in their place. Either may be empty."""

    old: range
    new: range

    @property
    def is_plain(self) -> bool:
        return len(self.old) == len(self.new) == 1


def hunks(old: Sequence[PartText], new: Sequence[PartText], moved: Moved | None = None) -> Iterator[Hunk]:
    """Cover both versions of some parts. In each version, these parts have the same number of measures."""
    was, now = _columns(old, moved or {}), _columns(new, {})
    a = b = 0
    ending = range(len(was), len(was)), range(len(now), len(now))
    for first, second in [*stretches(was, now, paired_measures(was, now)), ending]:
        if a < first.start or b < second.start:
            yield Hunk(range(a, first.start), range(b, second.start))
        if first:
            yield Hunk(first, second)
        a, b = first.stop, second.stop


def _columns(parts: Sequence[PartText], moved: Moved) -> list[Column]:
    return list(
        zip(*([moved.get(cell.facts, cell.facts) for cell in part.cells] for part in parts), strict=True)
    )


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
