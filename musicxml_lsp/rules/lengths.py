"""Measures that may be too short."""

from collections import Counter
from typing import NamedTuple

from ..score.events import Event, Measure
from ..score.time import Time
from .base import Site


class LastNote(NamedTuple):
    item: int | None
    voice: str | None


def last_note(measure: Measure) -> LastNote:
    heads = (heads[-1] for heads in measure.voices.values())
    last = max(heads, key=lambda head: (head.end, head.index), default=None)
    return LastNote(last.index, last.voice_name) if last else LastNote(None, None)


def length_elsewhere(site: Site) -> Time | None:
    """The length of this measure in the other parts, where it is this part that is the odd one."""
    own = site.summary
    if not own.reliable or not own.length:
        return None
    others = (other.summary for other in site.other_parts())
    parts = [own, *(other for other in others if other.reliable and other.bar == own.bar and other.length)]
    if own.implicit or not site.index:
        # In a pickup, a whole-measure rest says nothing about the length.
        parts = [part for part in parts if not part.silent] or parts
    lengths = Counter(part.length for part in parts)
    # A full measure is right. Among short ones, such as pickups, the majority is, and else the longest.
    full = None if own.implicit else own.bar or site.usual_length
    right = max(lengths, key=lambda length: (length == full, lengths[length], length))
    return None if right == own.length else right


class ShortStaff(NamedTuple):
    staff: int
    length: Time
    last: LastNote


def short_staves(measure: Measure) -> list[ShortStaff]:
    """In a full measure, the staves whose voices all end early."""
    if measure.end.staves == 1 or len(measure.voices) < 2 or len(measure.bars) > 1:
        return []
    lasts = [heads[-1] for heads in measure.voices.values()]
    if all(last.end == measure.length for last in lasts):
        return []
    reach: dict[int, tuple[Time, Event]] = {}
    for heads in measure.voices.values():
        last = max(heads, key=lambda head: (head.end, head.index))
        staves = {event.note.staff for head in heads for event in head.notes if event.length}
        # Voices are written staff by staff, so one that follows those of a lower staff has come up from there.
        if staves and reach and max(staves) < max(reach):
            staves.add(max(reach))
        # A voice that crosses staves takes its music along, and may hand it to another voice.
        end = measure.length if len(staves) > 1 else _padded_end(measure, last)
        for staff in staves:
            if staff not in reach or end > reach[staff][0]:
                reach[staff] = end, last
    return [
        ShortStaff(staff, end, LastNote(last.index, last.voice_name))
        for staff, (end, last) in sorted(reach.items())
        if end < measure.length
    ]


def _padded_end(measure: Measure, last: Event) -> Time:
    """Where a voice ends, with the forwards behind its last note."""
    end = last.end
    for shift in measure.shifts:
        if shift.index > last.index:
            if shift.move.backward or shift.start != end:
                break
            end = shift.end
    return end
