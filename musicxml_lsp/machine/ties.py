"""Pairs the ties within a measure."""

from bisect import bisect_left, bisect_right
from collections import defaultdict

from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import Number, Time

from .state import TieEnd

# Ends on one pitch at one time, or starts that wait at once. More than this is no music.
_MOST_IN_UNISON = 16


def sounding(event: Event) -> Number | None:
    height = event.note.height
    if height is None or not event.context.transpositions:
        return height
    return height + event.context.transposition(event.note.staff)


def loose_ends(tied: list[Event]) -> list[TieEnd]:
    by_pitch: dict[Number | None, list[TieEnd]] = {}
    for event in tied:
        ends = by_pitch.setdefault(sounding(event), [])
        for mark in event.note.ties:
            ends.append(TieEnd(event, mark))
    return [end for ends in by_pitch.values() for end in (ends if len(ends) == 1 else _unpaired(ends))]


def _unpaired(ends: list[TieEnd]) -> list[TieEnd]:
    # Notes that touch pair first, and two voices may share one. What is left pairs over a gap, as
    # in a broken chord. So a stop that is lost in a chain of ties is not hidden by the next stop.
    starts: defaultdict[Time, int] = defaultdict(int)
    stops: defaultdict[Time, int] = defaultdict(int)
    for end in ends:
        (starts if end.mark.start else stops)[_time(end)] += 1
    if starts == stops and all(end.event.end > end.event.onset for end in ends):
        return []
    loose: list[TieEnd] = []
    waiting: list[TieEnd] = []
    shared: list[TieEnd] = []
    for end in sorted(ends, key=lambda end: (end.event.onset, end.event.index, end.mark.start)):
        event, start = end.event, end.mark.start
        own, others = (
            (starts[event.end], stops[event.end]) if start else (stops[event.onset], starts[event.onset])
        )
        # A grace note that is tied both ways does not touch itself.
        others -= len(event.note.ties) > 1 and not event.length
        if own <= others:
            continue
        if start:
            (shared if others else waiting).append(end)
        elif not _take(waiting, event) and not others and not _take(shared, event):
            loose.append(end)
    return loose + waiting


def _take(starts: list[TieEnd], stop: Event) -> bool:
    for at in reversed(range(len(starts))[-_MOST_IN_UNISON:]):
        if starts[at].event.onset < stop.onset or not starts[at].event.length:
            del starts[at]
            return True
    return False


def odd_ends(tied: list[Event], loose: list[TieEnd]) -> list[tuple[TieEnd, list[TieEnd]]]:
    """Nothing if each end has one `<tie>` and one `<tied>`. Else all ends, each with its nearest other ends."""
    if all(mark.heard and mark.drawn and not mark.doubled for event in tied for mark in event.note.ties):
        return []
    ends = sorted((TieEnd(event, mark) for event in tied for mark in event.note.ties), key=_time)
    leaving = set(loose)
    facing: dict[tuple[Number | None, bool], list[TieEnd]] = {}
    for end in ends:
        if end not in leaving:
            facing.setdefault((sounding(end.event), not end.mark.start), []).append(end)
    return [
        (end, [] if end in leaving else _nearest(end, facing.get((sounding(end.event), end.mark.start), [])))
        for end in ends
    ]


def _time(end: TieEnd) -> Time:
    return end.event.end if end.mark.start else end.event.onset


def _nearest(end: TieEnd, facing: list[TieEnd]) -> list[TieEnd]:
    if end.mark.start:
        at = bisect_left(facing, _time(end), key=_time)
        near = facing[at : at + _MOST_IN_UNISON]
    else:
        at = bisect_right(facing, _time(end), key=_time)
        near = facing[max(at - _MOST_IN_UNISON, 0) : at][::-1]
    near = [other for other in near if other.event is not end.event]
    nearest = [other for other in near if _time(other) == _time(near[0])]
    return [other for other in nearest if other.event.voice == end.event.voice] or nearest
