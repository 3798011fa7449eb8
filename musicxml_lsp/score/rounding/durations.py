"""Tells durations that were rounded from those that are wrong."""

from collections.abc import Iterable, Sequence

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import QUARTER, Time, common_unit, magnitude


def is_nearly_right(event: Event) -> bool:
    """Whether a duration is off by less than one division, or by less than a tenth of one if it has decimals."""
    note = event.note
    if note.duration is None or note.written is None:
        return False
    error = note.duration * QUARTER - note.written * (event.context.divisions or 1)
    return (
        error != 0
        and -QUARTER < error < QUARTER
        and (not note.duration % 1 or 10 * magnitude(error) < QUARTER)
    )


def is_rounded(event: Event) -> bool:
    """Whether rounding can explain why a note's duration is not its written value."""
    return event.evens_out or is_nearly_right(event)


def rounded_events(measure: Measure) -> list[Event]:
    """The notes whose durations are rounded, and have no better explanation."""
    by_duration = measure.interpretation.by_duration
    return [event for event in measure.disagreeing if event.index not in by_duration and is_rounded(event)]


def evens_out(events: Sequence[Event]) -> bool:
    """Whether the last of these notes takes what the rounded ones before it have left over.

    Six septuplets of 68 4/7 that were cut to 68 leave 72 for the seventh.
    """
    last = events[-1]
    if is_nearly_right(last) or not last.note.written:
        return False
    if last.note.chord and len(events) > 1:
        before = events[-2]
        return before.evens_out and _error(before) == _error(last)
    error = _error(last)
    for at in range(len(events) - 2, -1, -1):
        event = events[at]
        if event.note.chord or event.note.grace:
            continue
        if event.run != last.run or (_error(event) and not is_nearly_right(event)):
            break
        error += _error(event)
        # A tuplet that the divisions cannot count as a whole keeps an error of less than one.
        if not error or (last.note.in_tuplet and _starts_uncounted(event, last, error)):
            return True
    return False


def _starts_uncounted(first: Event, last: Event, error: Time) -> bool:
    is_whole = any(m.start for m in first.note.brackets) and any(not m.start for m in last.note.brackets)
    return is_whole and magnitude(last.count(error)) < 1


def _error(event: Event) -> Time:
    stated, written = event.stated, event.note.written
    return 0 if stated is None or written is None else stated - written


def tuplet_grids(events: Iterable[Event]) -> set[Time]:
    lengths = {event.note.written or event.length for event in events if event.note.in_tuplet}
    return {common_unit(length, QUARTER) for length in lengths if length}
