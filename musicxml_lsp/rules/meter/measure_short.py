from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, LengthFault, Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Break
from musicxml_lsp.score.play_order import DA_CAPO, DAL_SEGNO, FINE, REPEAT_END, SECTION_END
from musicxml_lsp.score.summary import Summary
from musicxml_lsp.score.time import Time

from .alternation_habit import alternation_habit
from .short_measures import (
    LastNote,
    ShortStaff,
    any_part,
    empty_staves,
    last_note,
    length_elsewhere,
    short_staves,
)

_ENDS = frozenset((REPEAT_END, SECTION_END, FINE, DA_CAPO, DAL_SEGNO))


class _Short(NamedTuple):
    last: LastNote
    number: str | None
    is_cut_before: bool
    is_cut_after: bool


def _is_irregular_in_another_meter(other: Site, own: Summary) -> bool:
    """Tell whether a neighbour is short in another meter.

    A section may end early, and the next start with a pickup in its own meter.
    """
    length, bar, meter = other.summary[:3]
    return bool(bar and 0 < length < bar and meter != own.meter)


def _filled(length: Time) -> str:
    return f"lasts {words.quarters(length)}" if length else "is empty"


class MeasureShort(Rule):
    """No voice fills the measure, or none fills one of its staves.

    **Wrong:** Three quarters in 4/4, in the middle of a piece. Or three in the left hand, under four in
    the right.

    **Right:** A fourth quarter, a rest, or `<measure implicit="yes">` if it is meant to be short.

    **Why:** It is often a lost note, above all in the output of optical recognition. It can also be
    right, so this is only a hint. A measure with nothing in it is a warning, since programs give it no time, or a
    whole measure's.

    **Exceptions:** Pickups and last measures, of the piece or of a section; implicit measures; two halves
    of a measure that something splits: a repeat, a jump, a special barline, a line break, a new key, a
    shared number or, in MEI and `**kern`, a fermata. Two short measures around a change of meter.
    A staff may be padded with a `<forward>`, or hand its voice to another
    staff. One that is empty for long is marked only next to its music, and not in the last measure.
    Three measures in a row that have one length are a `meter-mismatch`.
    """

    name = "measure-short"
    severity = Severity.INFO
    shows_lost_time = True
    about_rhythm = True
    length_fault = LengthFault.OTHER_LENGTH
    shows_timeline = True
    example = Example(
        wrong="d1 2/4 C5:2:half | D5:1:quarter | E5:2:half",
        right="d1 2/4 C5:2:half | D5:2:half | E5:2:half",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if measure.end.resting and not measure.length:
            return None
        limit, content = measure.limit() or 0, measure.content
        if measure.length >= limit:
            is_judged = limit and not outcome.failed_guards and not measure.disagreeing
            return (is_judged and short_staves(measure, outcome.lines) + empty_staves(measure)) or None
        breaks = {item.at_start for item in content.items if isinstance(item, Break)}
        is_cut_before = True in breaks or content.non_controlling or measure.start.key != measure.end.key
        return _Short(last_note(measure), content.number, is_cut_before, False in breaks)

    def across(self, site: Site) -> Iterator[RawFinding]:
        own, digest = site.summary, site.digest(self)
        if not own.reliable or own.bar is None or own.meter is None:
            return
        due = f"where {own.meter.label} has {words.quarters(own.bar)}"
        if not isinstance(digest, _Short):
            staves: list[ShortStaff] = digest
            for staff, length, (item, voice) in staves:
                if not length and self._may_be_empty(site, staff):
                    continue
                message = f"Staff {staff} {_filled(length)}, {due}."
                yield RawFinding(self, message, Place(item), voice, detail=own.bar)
        elif not length_elsewhere(site) and not self._may_be_short(site):
            item, voice = digest.last
            message = f"This measure {_filled(own.length)}, {due}."
            yield RawFinding(self, message, Place(item), voice, detail=own.bar, is_grave=not own.length)

    def _may_be_empty(self, site: Site, staff: int) -> bool:
        """Tell whether a staff has ended before the last measure, or is unused on both sides of this one."""
        before, after = site.neighbour(-1), site.neighbour(1)
        digests = (other.digest(self) for other in (before, after) if other)
        return after is None or all(
            isinstance(staves, list) and any(each[:2] == (staff, 0) for each in staves) for staves in digests
        )

    def _may_be_short(self, site: Site) -> bool:
        own, before, after = site.summary, site.neighbour(-1), site.neighbour(1)
        if not own.length:
            return any(other and other.summary.broken for other in (before, after))
        if before is None or after is None or (own.flow | before.summary.flow) & _ENDS:
            return True
        if any(_is_irregular_in_another_meter(other, own) for other in (before, after)):
            return True
        pairs = [(site, other, other) for other in site.played_after()]
        pairs += [(other, site, other) for other in site.played_before()]
        return any(
            other.summary.broken
            or (own.length + other.summary.length == own.bar and self._is_split(first, second))
            for first, second, other in pairs
        )

    def _is_split(self, first: Site, second: Site) -> bool:
        """Tell whether any part marks two measures as halves of one.

        Many programs write line breaks and signs in one part only.
        """
        return second.index != first.index + 1 or first.poll(self._is_split_in_part, any_part)

    def _is_split_in_part(self, first: Site) -> bool:
        second = first.neighbour(1)
        assert second is not None
        if any(half.summary.flow or half.summary.implicit for half in (first, second)):
            return True
        left, right = first.digest(self), second.digest(self)
        if not (isinstance(left, _Short) and isinstance(right, _Short)):
            return False
        # The second half has the number of the first, or one such as 12a or X1.
        is_unnumbered = right.number == left.number or not (right.number or "").strip().isdigit()
        return left.is_cut_after or right.is_cut_before or is_unnumbered

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return alternation_habit(site)
