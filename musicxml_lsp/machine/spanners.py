"""Pairs the ends of slurs, beams, wedges and octave shifts, in musical time."""

from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from ..score.events import Event, Measure
from ..score.items import Mark, Sign
from ..score.time import QUARTER, Time, divide

_BEAMS = attrgetter("note.beams")


class End(NamedTuple):
    """Ends sort in the order in which they take effect."""

    time: Time
    rank: int
    """Grace notes come before their main note, in the order of the file."""
    start: bool
    item: int
    mark: Mark
    line: str
    """Its voice, or for a direction its staff."""

    @property
    def key(self) -> tuple[str, str]:
        return self.mark.kind, self.mark.number


def ends_in(measure: Measure, lines: list[list[Event]]) -> list[End]:
    """All ends of a measure, but of beams only those that their own voice leaves open."""
    size = len(measure.content.items)
    ends = [
        End(
            event.onset, event.index if event.note.grace else size, mark.start, event.index, mark, event.voice
        )
        for event in measure.events
        if event.note.slurs
        for mark in event.note.slurs
    ]
    for item, sign, onset, context in measure.signs:
        if isinstance(sign, Sign) and sign.spanners:
            time = onset + divide(sign.offset * QUARTER, context.divisions or 1) if sign.offset else onset
            ends += [End(time, size, mark.start, item, mark, str(sign.staff)) for mark in sign.spanners]
    for line in lines:
        for place, number, start in _open_beams(tuple(map(_BEAMS, line))):
            event = line[place]
            mark = Mark("beam", start, number, "beam")
            ends.append(End(event.onset, event.index, start, event.index, mark, event.voice))
    return ends


@lru_cache(maxsize=2048)
def _open_beams(beams: tuple[tuple[tuple[str, str], ...], ...]) -> tuple[tuple[int, str, bool], ...]:
    """Beamed grace notes stand inside the beam of their main notes, so beams nest."""
    begun: dict[str, list[int]] = {}
    loose = []
    for place, own in enumerate(beams):
        for number, value in own:
            if value == "begin":
                begun.setdefault(number, []).append(place)
            elif value == "end" and begun.get(number):
                begun[number].pop()
            elif value == "end":
                loose.append((place, number, False))
    return (*loose, *((place, number, True) for number, places in begun.items() for place in places))


def pair(ends: list[End]) -> tuple[list[tuple[End, End]], list[End]]:
    """The pairs within a measure, and the ends that are left."""
    ends = sorted(ends)
    pairs, loose = _pair(ends, by_line=True)
    if len(loose) < 2:
        return pairs, loose
    # A spanner may go from one voice to another, and the voices may share numbers.
    across, rest = _pair(loose, by_line=False)
    mixed = _pair(ends, by_line=False) if len(rest) > 1 else (pairs, loose)
    return mixed if len(mixed[1]) < len(rest) else (pairs + across, rest)


def _pair(ends: list[End], by_line: bool) -> tuple[list[tuple[End, End]], list[End]]:
    waiting: dict[object, list[End]] = {}
    pairs, loose = [], []
    for end in ends:
        starts = waiting.setdefault((end.mark.kind, end.mark.number, by_line and end.line), [])
        if end.start:
            starts.append(end)
        elif starts:
            pairs.append((starts.pop(), end))
        else:
            loose.append(end)
    for starts in waiting.values():
        loose += starts
    return pairs, sorted(loose)
