"""What crosses a measure's barline, reduced to its causes."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..edit.fix import Fix
from ..edit.xml import move
from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Event, Measure, Shift
from ..score.items import Note, Sign
from ..score.time import Time
from .base import Site
from .timing import doubt, next_backup, stated_step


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
    late = {back.index: -back.end for back in measure.shifts if forward_after_overshoot(measure, back)}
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


def forward_after_overshoot(measure: Measure, backup: Shift) -> Shift | None:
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


def missing_backups(site: Site, fault: Event | Shift, bar: Time) -> Iterator[Fix]:
    """A backup wherever a new voice starts without one, up to a fault."""
    measure, editor = site.measure, site.editor
    steps = measure.steps()
    for before, after in pairwise(steps):
        if before.index >= fault.index or any(_is_backup(step) for step in (before, after)):
            continue
        earlier = next((s for s in reversed(steps) if s.index <= before.index and isinstance(s, Event)), None)
        later = next((s for s in steps if s.index >= after.index and isinstance(s, Event)), None)
        new_voice = bool(earlier and later and earlier.run == later.run and earlier.voice != later.voice)
        new_staff = bool(earlier and later and earlier.note.staff != later.note.staff)
        if not before.end or not (new_voice or before.end == bar):
            continue
        backup = next_backup(measure, before.index)
        run_end = max(
            s.end for s in steps if after.index <= s.index < (backup.index if backup else steps[-1].index + 1)
        )
        # The new voice starts with the measure, ends with it, or is undone by the backup behind it.
        votes = [before.end, run_end - bar, *([run_end + stated_step(backup)] * 2 if backup else [])]
        votes += (
            [before.end - onset for onset in _drawn_under(site, later, before.index)] * 5
            if later is after
            else []
        )
        for amount in dict.fromkeys(vote for vote in votes if max(run_end - bar, 1) <= vote <= before.end):
            duration = before.count(amount)
            evidence = (2 if new_voice else new_staff - 3) + votes.count(amount) + (before.end == bar)
            place = editor.item(_end_of_voice(measure, before, after))
            title = f"Insert a backup of {words.stated(duration)}"
            yield Fix(title, editor.insert_after(place, move("backup", duration)), evidence=evidence)


def _drawn_under(site: Site, event: Event | None, up_to: int) -> list[Time]:
    """The onset of an earlier note that the exporter set in the same column."""
    column = site.editor.item(event.index).get("default-x") if event else None
    earlier = (other for other in site.measure.events if other.index <= up_to)
    return [
        other.onset
        for other in earlier
        if column and site.editor.item(other.index).get("default-x") == column
    ][:1]


def _is_backup(step: Event | Shift) -> bool:
    return isinstance(step, Shift) and (step.move.backward or step.start == step.end)


def _end_of_voice(measure: Measure, before: Event | Shift, after: Event | Shift) -> int:
    """The last item between two voices that belongs to the first: what only ends something does."""
    last = before.index
    for index in range(before.index + 1, after.index):
        item = measure.content.items[index]
        if isinstance(item, Note) or (
            isinstance(item, Sign) and any(not mark.start for mark in item.spanners)
        ):
            last = index
    return last
