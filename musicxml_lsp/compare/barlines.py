"""Finds the measures that were split or joined, so that their notes are not taken for lost and new ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from musicxml_lsp.score.time import Time

from .alignment import Column
from .facts import MeasureFacts, Music, NoteFacts, SignFacts
from .sequences import Pairs


def stretches(old: Sequence[Column], new: Sequence[Column], pairs: Pairs) -> Iterator[tuple[range, range]]:
    """Give each pair as two runs of measures. One is longer than 1 where it has barlines that the other lacks."""
    free_a = free_b = 0
    for (a, b), (next_a, next_b) in zip(pairs, [*pairs[1:], (len(old), len(new))], strict=False):
        ours, theirs = range(a, a + 1), _pieces(old[a], new, b, range(free_b, next_b))
        if len(theirs) == 1:
            ours = _pieces(new[b], old, a, range(free_a, next_a))
        yield ours, theirs
        free_a, free_b = ours.stop, theirs.stop


def _pieces(whole: Column, columns: Sequence[Column], paired: int, free: range) -> range:
    """The run around a paired measure that has the length and the pitches of the whole."""
    if len(free) > 1 and _length(columns[paired]) < _length(whole):
        ends = list(accumulate((_length(columns[at]) for at in free), initial=0))
        stops = {end: free.start + at for at, end in enumerate(ends)}
        for start in range(paired, free.start - 1, -1):
            run = range(start, stops.get(ends[start - free.start] + _length(whole), start))
            if paired in run and _pitches([columns[at] for at in run]) == _pitches([whole]):
                return run
    return range(paired, paired + 1)


def _length(column: Column) -> Time:
    return max(measure.music.length for measure in column)


def _pitches(columns: Sequence[Column]) -> set[object]:
    return {pitch for column in columns for measure in column for pitch in measure.music.pitches}


def as_one(measures: Sequence[MeasureFacts]) -> MeasureFacts:
    """The first of a run, with the music of all. The items of the others count on from its last."""
    if len(measures) == 1:
        return measures[0]
    notes: list[NoteFacts] = []
    signs: list[SignFacts] = []
    start: Time = 0
    first = 0
    for music in (measure.music for measure in measures):
        notes += [note._replace(onset=start + note.onset, item=first + note.item) for note in music.notes]
        signs += [
            sign._replace(time=start + sign.time, item=first + (sign.item or 0)) for sign in music.signs
        ]
        start += music.length
        first += (
            max([-1, *(note.item for note in music.notes), *(sign.item or 0 for sign in music.signs)]) + 1
        )
    whole = Music(notes, signs, start, measures[0].music.meter)
    return replace(measures[0], read=lambda: whole, source=object())
