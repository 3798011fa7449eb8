from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Attributes
from musicxml_lsp.score.time import Time


class _KeyOrClef(NamedTuple):
    time: Time
    what: str
    staff: int | None
    item: int


class _TieStart(NamedTuple):
    onset: Time
    end: Time
    staff: int
    place: Place
    voice: str | None


class TieAcrossChange(Rule):
    """A tie runs over a change of key or of clef.

    **Wrong:** A tied C5, then a bass clef, then the tie's second note.

    **Right:** The change before the first note, or after the second.

    **Why:** The two notes look like different pitches, which is hard to read. It is allowed, so this is
    off by default.

    **Exceptions:** A key or clef that is only restated, and a clef on another staff.
    """

    name = "tie-across-change"
    severity = Severity.WARNING
    example = Example(
        wrong="d1 k0 1/4 C5:1:quarter~ | k1 C5:1:quarter_ | D5:1:quarter",
        right="d1 k0 1/4 C5:1:quarter~ | C5:1:quarter_ | k1 D5:1:quarter",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        changes = []
        before = measure.start
        for item, sign, time, after in measure.signs:
            if isinstance(sign, Attributes):
                if before.key not in (None, after.key):
                    changes.append(_KeyOrClef(time, "key", None, item))
                old = dict(before.clefs)
                changes += [
                    _KeyOrClef(time, "clef", staff, item)
                    for staff, clef in sign.clefs
                    if old.get(staff, clef) != clef
                ]
            before = after
        ties = [
            _TieStart(
                event.onset, event.end, event.note.staff, Place(event.index, tie.path), event.voice_name
            )
            for event in measure.events
            for tie in event.note.ties
            if tie.start and not tie.optional
        ]
        return (changes, ties) if changes or ties else None

    def across(self, site: Site) -> Iterator[RawFinding]:
        own, ties = site.digest(self)
        following = site.neighbour(1)
        later, _ = (following and following.digest(self)) or ((), ())
        changes = [(change, 0) for change in own]
        changes += [(change._replace(time=site.summary.length), 1) for change in later if not change.time]
        for tie in ties:
            for change, measures_on in changes:
                if tie.onset < change.time <= tie.end and change.staff in (None, tie.staff):
                    related = ((f"The new {change.what}", Place(change.item, change.what, measures_on)),)
                    yield RawFinding(
                        self, f"This tie runs over a change of {change.what}.", tie.place, tie.voice, related
                    )
                    break
