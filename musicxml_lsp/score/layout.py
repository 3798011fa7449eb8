"""Gives each item of a measure its onset."""

from collections.abc import Callable
from itertools import islice

from .events import Context, Event, Interpretation, Measure, Placed, Shift
from .items import Attributes, Content, Meter, Move, Note, Sign, Unknown
from .rounding.drift import Drift
from .rounding.durations import evens_out, is_rounded
from .time import QUARTER, Number, Time, divide

Judge = Callable[[int, Number | None], Number]
"""Given the item that declares divisions (-1 for none) and its value, the divisions to count in."""

AS_WRITTEN = Interpretation()
# Each new prime in a ratio makes every later onset longer to write. No music comes near this.
_FINEST = 10**100


def lay_out(
    content: Content,
    context: Context,
    judge: Judge,
    interpretation: Interpretation = AS_WRITTEN,
    drift: Drift | None = None,
) -> Measure:
    if context.divisions is None:
        context = context._replace(divisions=judge(-1, None))
    measure = Measure(content, context, context, interpretation, meters=context)
    events, voices = measure.events, measure.voices
    unit = divide(QUARTER, context.divisions or 1)
    cursor: Time = 0
    head: Event | None = None
    run = 0
    meter_changes: list[Placed] = []

    for index, item in enumerate(content.items):
        if type(item) is Note:
            note = item
            event = Event(index, note, cursor, cursor, note.voice or "", context, run)
            events.append(event)
            length = note.written
            agrees = True
            if length is None or note.duration is None or note.duration * unit != length:
                length, agrees = _settle(measure, event), False
            if note.chord and head and _joins(measure, event, head):
                if drift and (note.duration, note.written) == (head.note.duration, head.note.written):
                    length = head.length
                event.onset, event.end, event.voice = head.onset, head.onset + length, head.voice
                if head.chord:
                    head.chord.append(event)
                else:
                    head.chord = [event]
                continue
            if note.chord and not head:
                measure.stray_chords.append((event, None))
            if not event.voice:
                event.voice = head.voice if head else _unnamed_voice(measure, cursor)
            if drift:
                # `_pass` would change nothing about such a note.
                if agrees and not note.rest:
                    drift.passes(event, length, length)
                else:
                    length = _pass(measure, event, length, drift)
            head = event
            cursor = event.end = cursor + length
            if type(cursor) is not int and cursor.denominator > _FINEST:
                cursor, measure.uncertain = int(cursor), True
            if event.voice in voices:
                voices[event.voice].append(event)
            else:
                voices[event.voice] = [event]
        elif type(item) is Move:
            move = item
            measure.length = max(measure.length, cursor)
            cursor = _follow(measure, Shift(index, move, cursor, cursor, context), unit, drift)
            head = None
            run += move.backward
        elif type(item) is Attributes:
            attributes = item
            context = _declare(measure, index, attributes, context.after(attributes), judge)
            unit = divide(QUARTER, context.divisions or 1)
            measure.signs.append(Placed(index, attributes, cursor, context))
            if attributes.meters:
                meter_changes.append(measure.signs[-1])
        elif type(item) is Sign:
            measure.signs.append(Placed(index, item, cursor, context))
        elif type(item) is Unknown:
            measure.uncertain = True

    measure.length = max(measure.length, cursor)
    measure.end = context
    measure.in_doubt = bool(drift and drift.in_doubt)
    _place_barlines(measure, meter_changes)
    if measure.start.undeclared:
        _find_undeclared(measure)
    return measure


def _settle(measure: Measure, event: Event) -> Time:
    """The length of a note whose two lengths are not both there and equal."""
    note, stated = event.note, event.stated
    if stated is None:
        if note.written is None:
            measure.uncertain = True
        return note.written or 0
    if note.written is None:
        measure.untyped.append(event)
        return stated
    if (
        note.rest
        and not event.onset
        and stated == measure_length(event)
        and _is_alone(event, measure.content)
    ):
        return stated
    event.evens_out = bool(measure.disagreeing) and evens_out(measure.events)
    measure.disagreeing.append(event)
    if event.index in measure.interpretation.by_duration:
        return stated
    return meant_length(event, measure.content) or 0


def measure_length(event: Event) -> Time | None:
    meter = event.context.meter(event.note.staff)
    if meter and meter.other and meter.other.length == event.stated:
        return meter.other.length
    return meter.length if meter else None


def meant_length(event: Event, content: Content) -> Time | None:
    """What a written value stands for: a whole rest alone in its voice lasts its measure."""
    note = event.note
    whole = note.whole_measure or (note.rest and not event.onset and note.value == ("whole", 0, None))
    return (measure_length(event) if whole and _is_alone(event, content) else None) or note.written


def _is_alone(event: Event, content: Content) -> bool:
    """No note of its voice follows it straight away."""
    later = (item for item in islice(content.items, event.index + 1, None) if isinstance(item, Note | Move))
    following = next(later, None)
    if isinstance(following, Note):
        return following.grace or following.voice != event.note.voice
    return following is None or following.backward or event.stated == measure_length(event)


def _joins(measure: Measure, event: Event, head: Event) -> bool:
    note = event.note
    if note.rest or head.note.rest or (note.voice and head.note.voice and note.voice != head.voice):
        # The later notes of a stray chord go where its first has gone.
        before = head.chord[-1].note if head.chord else None
        if before and not (note.rest or before.rest) and note.voice in (None, before.voice):
            return True
        measure.stray_chords.append((event, head))
        return event.index in measure.interpretation.joined
    return True


def _unnamed_voice(measure: Measure, onset: Time) -> str:
    """With no `<voice>`, a run continues a line that ends just here, or else is a line of its own."""
    latest = next(reversed(measure.voices), "")
    if latest.startswith("<") and measure.voices[latest][-1].end <= onset:
        return latest
    return f"<{len(measure.voices) + 1}>"


def _pass(measure: Measure, event: Event, length: Time, drift: Drift) -> Time:
    note, stated = event.note, event.stated
    if stated is None:
        stated = length
    elif note.rest and note.hidden and not note.in_tuplet and drift.is_filler(event, stated):
        measure.fillers.append(event)
        length = 0
        if measure.disagreeing and measure.disagreeing[-1] is event:
            measure.disagreeing.pop()
    elif note.written is None:
        length = drift.untyped_length(event, stated)
        if stated and not length:
            measure.fillers.append(event)
    elif event.index in measure.interpretation.by_duration:
        length = drift.filling_length(event, stated)
    elif stated != length and not measure.interpretation.moves_follow_durations and not is_rounded(event):
        stated = length
    drift.passes(event, length, stated)
    return length


def _follow(measure: Measure, shift: Shift, unit: Time, drift: Drift | None) -> Time:
    """Record a move, and return where the next note starts."""
    measure.shifts.append(shift)
    move = shift.move
    if move.duration is None:
        measure.uncertain = True
        shift.end = 0 if move.backward else shift.start
        return shift.end
    step = -move.duration * unit if move.backward else move.duration * unit
    shift.end = shift.start + step
    if drift:
        landing = drift.land(shift.index, shift.start, step)
        shift.excused, shift.end = landing != shift.end, landing
    return max(shift.end, 0)


def _declare(measure: Measure, index: int, attributes: Attributes, context: Context, judge: Judge) -> Context:
    if not attributes.declares_divisions:
        return context
    divisions = judge(index, attributes.divisions)
    if divisions != attributes.divisions:
        measure.implied[index] = divisions
    return context._replace(divisions=divisions, declared=divisions == attributes.divisions, undeclared=False)


def _place_barlines(measure: Measure, meter_changes: list[Placed]) -> None:
    for change in meter_changes:
        if not change.onset:
            measure.meters = change.context
    for staff, stated in measure.meters.meters:
        meter = measure.start.assumed or stated
        if meter and meter.other:
            meter = _nearer(meter, meter.other, measure.length)
            chosen = tuple((each, meter if each == staff else old) for each, old in measure.meters.meters)
            measure.meters = measure.meters._replace(meters=chosen)
        measure.bars[staff] = meter.length if meter else None
    # A meter that changes among the notes may count from there or from the measure's start.
    # One after the last note belongs to the next measure.
    for change in meter_changes:
        if 0 < change.onset < measure.length:
            for staff, meter in change.context.meters:
                old = measure.bars.get(staff)
                ends = [change.onset + meter.length, meter.length, old] if meter else [None]
                measure.bars[staff] = measure.length if measure.length in ends else ends[0]


def _nearer(first: Meter, second: Meter, length: Time) -> Meter:
    """Of two interchangeable meters, the shorter that holds a measure, or else the longer."""
    if holding := [meter for meter in (first, second) if meter.length >= length]:
        return min(holding, key=lambda meter: meter.length)
    return max(first, second, key=lambda meter: meter.length)


def _find_undeclared(measure: Measure) -> None:
    counted = [event.index for event in measure.events if event.context.undeclared and event.note.duration]
    counted += [shift.index for shift in measure.shifts if shift.context.undeclared and shift.move.duration]
    measure.first_undeclared = min(counted, default=None)
    if counted or measure.content.broken:
        measure.end = measure.end._replace(undeclared=False)
