"""What crosses a measure's barline, reduced to its causes."""

from bisect import bisect_left
from typing import NamedTuple

from musicxml_lsp.score.events import Event, Measure, Shift
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import Time, magnitude

from .state import Guard, Outcome


class Crossing(NamedTuple):
    first: Event | Shift
    others: list[Event | Shift]
    """Where the same cause takes other voices over the barline."""


def crossings(measure: Measure, outcome: Outcome) -> list[Crossing]:
    faults: list[Event | Shift] = [
        failed.event for failed in outcome.failed(Guard.FITS_MEASURE) if failed.event
    ]
    for shift in measure.shifts:
        if shift.end > shift.start and (past := shift.end - (limit(measure, shift) or shift.end)) > 0:
            faults += [shift] * (past > doubt(measure, shift))
    if not faults:
        return []
    # Until a backup returns to the start, all that follows a fault is displaced by it.
    returns = [shift.index for shift in measure.shifts if shift.end <= 0]
    stretches: dict[int, list[Event | Shift]] = {}
    for fault in sorted(faults, key=lambda fault: fault.index):
        stretches.setdefault(bisect_left(returns, fault.index), []).append(fault)
    # Programs pad the other voices to the length of the one that overflows.
    by_end: dict[Time, list[Event | Shift]] = {}
    # A forward that makes up for too long a backup starts from the barline instead, and so lands late.
    late = {back.index: -back.end for back in measure.shifts if _forward_after_overshoot(measure, back)}
    for count, stretch in stretches.items():
        end = max(fault.end for fault in stretch)
        excuse = late.get(returns[count - 1], 0) if count else 0
        if not excuse or end - excuse > (measure.longest_bar or 0):
            by_end.setdefault(end, []).append(stretch[0])
    result = []
    for firsts in by_end.values():
        first, *others = sorted(firsts, key=_is_padding)
        result.append(Crossing(first, others))
    return result


def _forward_after_overshoot(measure: Measure, backup: Shift) -> Shift | None:
    """The forward straight after a backup that goes before the measure's start."""
    if backup.end >= 0:
        return None
    return next((s for s in measure.shifts if s.index == backup.index + 1 and s.end >= -backup.end), None)


def limit(measure: Measure, shift: Shift) -> Time | None:
    """A move need not name its staff, so it may go as far as the longest."""
    return None if measure.limit(shift.move.staff) is None else measure.longest_bar


def _is_padding(fault: Event | Shift) -> int:
    if isinstance(fault, Shift):
        return 2
    return fault.note.rest and (fault.note.hidden or fault.note.value is None)


def doubt(measure: Measure, shift: Shift) -> Time:
    """How far the wrong durations and unequal chords before a move may have displaced it."""
    before = range(measure.stretch(shift.index).start, shift.index)
    wrong = [event for event in measure.disagreeing if event.index in before and not is_rounded(event)]
    chords = [event for event in measure.events if event.chord and event.index in before]
    return sum(magnitude((event.stated or 0) - (event.note.written or 0)) for event in wrong) + sum(
        max(magnitude(other.end - head.end) for other in head.notes) for head in chords
    )
