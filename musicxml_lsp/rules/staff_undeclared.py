from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ..edit.fix import Fix, Odds
from ..edit.xml import New
from ..machine.state import Outcome
from ..score.events import Event, Measure
from ..score.items import Move, Note, Sign
from .base import Place, RawFinding, Rule, Severity, Site

_MOST_HOMES, _MOST_LINES = 2, 16


class StaffUndeclared(Rule):
    """Something stands on a staff that its part does not have.

    **Wrong:** `<staff>2</staff>` in a part with no `<staves>`.

    **Right:** `<staves>2</staves>` in the part's first `<attributes>`.

    **Why:** Programs put the notes on another staff, drop them, or crash.

    **Exceptions:** A run of measures that use the same missing staff is one finding, on its first use.
    """

    name = "staff-undeclared"
    severity = Severity.ERROR

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if measure.start.staves is None or measure.end.staves is None:
            return None
        staves = max(measure.start.staves, measure.end.staves)
        steps = [event.index for event in measure.events if event.note.staff > staves]
        steps += [shift.index for shift in measure.shifts if shift.move.staff > staves]
        steps += [at for at, sign, _, _ in measure.signs if isinstance(sign, Sign) and sign.staff > staves]
        if not steps:
            return None
        firsts: dict[int, tuple[int, int, str | None]] = {}
        for index in sorted(steps):
            if isinstance(item := measure.content.items[index], Note | Move | Sign):
                firsts.setdefault(item.staff, (index, staves, item.voice if isinstance(item, Note) else None))
        return firsts or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        before = site.neighbour(-1)
        for staff, (index, staves, voice) in site.digest(self).items():
            if not (before and (before.summary.broken or staff in (before.digest(self) or ()))):
                message = f"This is on staff {staff}, but the part has {staves} {'staff' if staves == 1 else 'staves'}."
                yield RawFinding(self, message, Place(index, "staff"), voice, detail=(staff, staves))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        (staff, staves), editor = finding.detail, site.editor
        nodes = [node for node in editor.element.find_all("note/staff") if node.value == str(staff)]
        nodes = nodes or [editor.item(finding.place.item).nearest("staff")]
        homes = _homes(site, staff, staves)
        for home in dict.fromkeys((*homes, staves)):
            yield Fix(
                f"Move it to staff {home}",
                [edit for node in nodes for edit in editor.set_text(node, str(home))],
                odds=Odds.STRONG if home in homes else Odds.WEAK,
            )
        first = site.neighbour(-site.index)
        if first and not first.summary.broken and (attributes := first.editor.element.find("attributes")):
            declared = first.editor.element.find("attributes/staves")
            edits = (
                first.editor.set_text(declared, str(staff))
                if declared
                else first.editor.add(attributes, New("staves", str(staff)))
            )
            has_clef = staff in dict(site.measure.end.clefs)
            signs = [has_clef, len(nodes) > 1, declared is None]
            yield Fix(
                f"Declare {staff} staves",
                edits,
                odds=(Odds.WEAK, Odds.STRONG, Odds.DECISIVE)[min(signs.count(True), 2)],
            )


def _homes(site: Site, staff: int, staves: int) -> list[int]:
    """The staff of a note's chord. Or those on which the voices go on, in this measure and beside it. By default, the last."""
    events = site.measure.events
    near = [event for other in map(site.neighbour, (-1, 1)) if other for event in other.measure.events]
    if home := _staff_of_chord(site.measure, near, staff, staves):
        return [home]
    votes: Counter[int] = Counter()
    lines = dict.fromkeys((event.voice, event.run) for event in events if event.note.staff == staff)
    for voice, run in islice(lines, _MOST_LINES):
        own = [event for event in events if event.voice == voice and event.note.staff <= staves]
        used = [event.note.staff for event in own if event.run == run]
        beside = {event.note.staff for event in near if event.voice == voice and event.note.staff <= staves}
        # A voice that has a line on another staff may be numbered anew on each.
        if len(beside) == 1 and len(used) == len(own):
            used += beside
        votes.update(used or [staves])
    return sorted(votes, key=lambda home: (-votes[home], -home))[:_MOST_HOMES] or [staves]


def _staff_of_chord(measure: Measure, near: list[Event], staff: int, staves: int) -> int | None:
    """That of the rest of the one chord that is on the missing staff, unless its voice spreads chords over two."""
    chords = [head for heads in measure.voices.values() for head in heads if staff in _staves(head)]
    if len(chords) != 1 or len(mates := _staves(chords[0]) - {staff}) != 1 or min(mates) > staves:
        return None
    own = (event for event in (*measure.events, *near) if event.voice == chords[0].voice)
    return None if any(len(_staves(event) - {staff}) > 1 for event in own) else min(mates)


def _staves(head: Event) -> set[int]:
    return {event.note.staff for event in head.notes}
