"""Measures that may be too short."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.rules.base import Ranks, Site
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.meter.freedom import Freedom
from musicxml_lsp.score.time import Time

_MOST_STAVES = 16
# Most programs give the first staff the voices 1 to 4, and the second 5 to 8.
_VOICES_OF_A_STAFF = 4


class LastNote(NamedTuple):
    item: int | None
    voice: str | None


def last_note(measure: Measure) -> LastNote:
    heads = (heads[-1] for heads in measure.voices.values())
    last = max(heads, key=lambda head: (head.end, head.index), default=None)
    return LastNote(last.index, last.voice_name) if last else LastNote(None, None)


def other_parts(site: Site) -> Iterator[Site]:
    """Yield this measure in each part whose length can be compared with its own."""
    is_apart = _is_apart(site)
    others = (other for other in site.in_parts() if other is not site)
    return (other for other in others if not is_apart or other.freedom is Freedom.BOUND)


def _is_apart(site: Site) -> bool:
    """Tell whether a measure cannot be compared with the other parts.

    A cadenza cannot be lined up with the parts that wait for it, or are free too.
    """
    return site.freedom is not Freedom.BOUND and site.poll(_is_free, any_part)


def _is_free(site: Site) -> bool:
    return site.freedom is Freedom.FREE


def any_part(ranks: Ranks[bool]) -> bool:
    return True in ranks


class _Length(NamedTuple):
    length: Time
    silent: bool


class _Asking(NamedTuple):
    bar: Time | None
    full: Time | None
    may_be_pickup: bool
    apart: _Length | None
    """That of the measure which asks, if it is compared only with those that are bound."""


def length_elsewhere(site: Site) -> Time | None:
    """Return the length of this measure in the other parts, if this part is the odd one."""
    own = site.summary
    if not own.reliable or not own.length:
        return None
    asking = _Asking(
        own.bar,
        None if own.implicit else own.bar or site.usual_length,
        own.implicit or not site.index,
        _Length(own.length, own.silent) if _is_apart(site) else None,
    )
    right = site.poll(_length, _right_length, asking)
    return None if right == own.length else right


def _length(site: Site, asking: _Asking) -> _Length | None:
    own = site.summary
    counts = own.reliable and own.bar == asking.bar and (not asking.apart or site.freedom is Freedom.BOUND)
    return _Length(own.length, own.silent) if counts and own.length else None


def _right_length(ranks: Ranks[_Length | None], asking: _Asking) -> Time | None:
    votes = [(vote, len(parts)) for vote, parts in ranks.items() if vote]
    votes += [(asking.apart, 1)] if asking.apart else []
    if asking.may_be_pickup:
        # In a pickup, a whole-measure rest says nothing about the length.
        votes = [(vote, parts) for vote, parts in votes if not vote.silent] or votes
    lengths: Counter[Time] = Counter()
    for vote, parts in votes:
        lengths[vote.length] += parts
    # A full measure is right. Among short ones, such as pickups, the majority is, and else the longest.
    return max(lengths, key=lambda length: (length == asking.full, lengths[length], length), default=None)


class ShortStaff(NamedTuple):
    staff: int
    length: Time
    last: LastNote


def short_staves(measure: Measure, lines: list[list[Event]]) -> list[ShortStaff]:
    """Return the staves of a full measure whose voices all end early."""
    if measure.end.staves == 1 or len(lines) < 2 or len(measure.bars) > 1:
        return []
    lasts = [heads[-1] for heads in lines]
    if all(last.end == measure.length for last in lasts):
        return []
    reach: dict[int, tuple[Time, Event]] = {}
    for heads in lines:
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


def empty_staves(measure: Measure) -> list[ShortStaff]:
    """Return the staves on which a measure has no note, rest or forward, and whose voices have not crossed to another."""
    events, staves = measure.events, measure.start.staves
    if staves != measure.end.staves:
        # Staves that are declared before the first note count at once.
        staves = events[0].context.staves if events else None
    if (
        not (events and staves)
        or staves == 1
        or (staves == 2 and events[0].note.staff != events[-1].note.staff)
    ):
        return []
    used = {event.note.staff for event in events}
    used |= {
        shift.move.staff
        for shift in measure.shifts
        if shift.move.staff > 1 or (not shift.start and not shift.move.backward)
    }
    # What stands on a staff that is not declared may belong on the empty one.
    if max(used) > staves or staves > _MOST_STAVES or measure.end.resting:
        return []
    homes = {
        (int(voice) - 1) // _VOICES_OF_A_STAFF + 1
        for voice in measure.voices
        if voice.isdecimal() and len(voice) < 3
    }
    used |= homes if len(measure.voices) > 1 else set()
    return [ShortStaff(staff, 0, LastNote(None, None)) for staff in range(1, staves + 1) if staff not in used]


def _padded_end(measure: Measure, last: Event) -> Time:
    """Return where a voice ends, counting the forwards after its last note."""
    end = last.end
    for shift in measure.shifts:
        if shift.index > last.index:
            if shift.move.backward or shift.start != end:
                break
            end = shift.end
    return end
