"""What a measure says about its meter, whichever meter it is checked in."""

from operator import attrgetter
from typing import NamedTuple

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Attributes, Meter, Move, Note
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import QUARTER, Time, divide, nearest_multiple

# Rounded durations miss a measure's length by less than half of this.
_GRID = QUARTER // 16
_IS_MEASURE_REST = attrgetter("note.is_measure_rest")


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
    measures: int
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
    if content.implicit or content.broken or measure.uncertain or any(map(_is_mistimed, measure.disagreeing)):
        return Metering(stated, None, silent, time)
    as_stated = not (measure.disagreeing or measure.fillers or measure.interpretation.by_duration)
    bar = stated.length if stated else None
    is_plain = as_stated and not measure.stray_chords and (bar is None or measure.length <= bar)
    held = _on_grid(measure.length) if is_plain else _by_durations(measure, bar)
    return Metering(stated, held or None, silent or _rests_for_measures(measure), time, *_beams(measure))


def _is_mistimed(event: Event) -> bool:
    return not (event.note.is_measure_rest or event.note.chord or is_rounded(event))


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
    return all(map(_IS_MEASURE_REST, measure.events))


def _on_grid(length: Time) -> Time:
    return nearest_multiple(length, _GRID)


def _by_durations(measure: Measure, bar: Time | None) -> Time | None:
    """What is made of a wrong duration depends on the meter, so only the durations can bear witness to it."""
    cursor: Time = 0
    length: Time = 0
    unit = divide(QUARTER, measure.end.divisions or 1)
    leading: dict[int, tuple[str | None, Time]] = {}
    solid: dict[str | None, Time] = {}
    playing: set[str | None] = set()
    for item in measure.content.items:
        if isinstance(item, Note) and not item.chord:
            cursor += (item.duration or 0) * unit
            is_solid = not (item.hidden or item.cue or item.is_measure_rest)
            so_far = solid.get(item.voice, 0)
            # What steps back into its own voice fills no more time.
            solid[item.voice] = max(so_far, min(so_far + is_solid * (item.duration or 0) * unit, cursor))
            if not item.rest:
                playing.add(item.voice)
            if is_solid and leading.get(item.staff, (item.voice,))[0] == item.voice:
                leading[item.staff] = item.voice, cursor
        elif isinstance(item, Move):
            cursor = max(cursor + (item.duration or 0) * (-unit if item.backward else unit), 0)
        length = max(length, cursor)
    length, ends = _on_grid(length), [_on_grid(end) for _, end in leading.values()]
    # Where the first voice of a staff ends at the barline, it is another voice that runs past it.
    if bar and length > bar and bar in ends:
        return None
    # Ornaments and cadenzas in small or hidden notes outlast any meter.
    is_ornamented = (
        bar and length > bar and playing and _on_grid(max(solid[voice] for voice in playing)) < length
    )
    return None if is_ornamented else length
