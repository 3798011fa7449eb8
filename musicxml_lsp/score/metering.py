"""What a measure says about its meter, whichever meter it is checked in."""

from typing import NamedTuple

from .events import Measure
from .items import Attributes, Meter, Move, Note
from .time import QUARTER, Time, divide

# Rounded durations miss a measure's length by less than half of this.
_GRID = QUARTER // 16


class Metering(NamedTuple):
    stated: Meter | None = None
    """Its time signature, if one holds for all its staves and notes."""
    held: Time | None = None
    """The length of its durations. None if that tells nothing, as in a cadenza."""
    rests: bool = False
    """It holds no note, and no rest but for whole measures."""
    time: int | None = None
    """The item with a time signature at its start."""
    is_cut: bool = False
    """A beam breaks off at its barline."""
    goes_on: bool = False
    """A beam comes in over its first barline."""

    @property
    def is_odd(self) -> bool:
        return bool(self.stated and self.held and self.held != self.stated.length and not self.rests)


class MeterRun(NamedTuple):
    """Measures in a row that have one length, which is not that of their time signature."""

    stated: Meter | None
    """None in a part with no time signature."""
    length: Time
    first: int
    count: int
    agreeing: int
    """How many of them have no other length."""
    from_time: bool = False
    """It starts at the time signature."""
    returns: bool = False
    """The music goes back to the stated meter, with no time signature."""
    disputed: bool = False
    """Too many measures of single parts fill the stated meter, or break off within a beam."""
    known: tuple[Meter, ...] = ()
    """The meters of this length in the score."""
    beside: Meter | None = None
    """The meter of this length that another part has here."""


def metering_of(measure: Measure, silent: bool) -> Metering:
    time, changes_midway = None, False
    for item, sign, onset, _ in measure.signs:
        if type(sign) is Attributes and sign.meters:
            time = item if not onset else time
            changes_midway |= 0 < onset < measure.length
    meters = measure.meters.meters
    stated = meters[0][1] if meters and not changes_midway else None
    if stated and (stated.other or (len(meters) > 1 and any(meter != stated for _, meter in meters))):
        stated = None
    content = measure.content
    if content.implicit or content.broken or measure.uncertain:
        return Metering(stated, None, silent, time)
    as_stated = not (measure.disagreeing or measure.fillers or measure.interpretation.by_duration)
    held = measure.length if as_stated and not measure.stray_chords else _by_durations(measure)
    if held % _GRID:
        held = (held + _GRID // 2) // _GRID * _GRID
    return Metering(stated, held or None, silent or _rests_for_measures(measure), time, *_beams(measure))


def _beams(measure: Measure) -> tuple[bool, bool]:
    is_cut = goes_on = False
    for heads in measure.voices.values():
        first, last = heads[0].note.beams, heads[-1].note.beams
        if last and last[0][1] != "end":
            # Some programs end no beam at all, and theirs are not cut.
            has_end = any(("1", "end") in head.note.beams for head in heads)
            is_cut |= last[0][1] == "begin" or (last[0][1] == "continue" and has_end)
        goes_on |= bool(first) and first[0][1] in ("continue", "end")
    return is_cut, goes_on


def _rests_for_measures(measure: Measure) -> bool:
    return all(event.note.rest and event.note.whole_measure for event in measure.events)


def _by_durations(measure: Measure) -> Time:
    """What is made of a wrong duration depends on the meter, so it cannot bear witness to it."""
    cursor: Time = 0
    length: Time = 0
    for item in measure.content.items:
        if isinstance(item, Note) and not item.chord:
            cursor += item.duration or 0
        elif isinstance(item, Move):
            cursor = max(cursor + (item.duration or 0) * (-1 if item.backward else 1), 0)
        length = max(length, cursor)
    return divide(length * QUARTER, measure.end.divisions or 1)
