from collections.abc import Iterator

from ..edit.fix import Fix
from ..edit.xml import escaped
from ..machine.state import Outcome
from ..score.events import Measure
from .base import RawFinding, Rule, RuleOptions, Severity, Site
from .timing import follow_ups


class ChordMalformed(Rule):
    """A `<chord/>` has no note to join.

    **Wrong:** `<chord/>` on the first note of a measure or after a move, on or after a rest, or after
    a note of another voice.

    **Right:** `<chord/>` on the second and later notes of a chord, never on the first.

    **Why:** The tag means "starts with the note before". Without such a note, programs disagree on
    whether this one takes time.

    **Exceptions:** A chord note may leave out its `<voice>`, and may stand on another staff.
    """

    name = "chord-malformed"
    severity = Severity.ERROR

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for event, before in measure.stray_chords:
            if before is None:
                message = "No note comes before this <chord/> for it to join."
            elif event.note.rest:
                message = "A rest cannot be part of a chord."
            elif before.note.rest:
                message = "This <chord/> follows a rest, which it cannot join."
            else:
                message = (
                    f"This note of voice {event.note.voice} cannot join a chord of voice {before.voice}."
                )
            yield self.at(event, message, "chord")

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, editor = site.measure, site.editor
        event, before = next(pair for pair in measure.stray_chords if pair[0].index == finding.place.item)
        node = editor.item(event.index)
        joined = event.index in measure.interpretation.joined
        for follow_up in follow_ups(measure, editor, event.index, event.length if joined else 0):
            yield Fix("Remove <chord/>", editor.remove_all(node, "chord") + follow_up, evidence=1)
        if joined and event.note.rest:
            yield Fix("Remove the rest", editor.remove(node))
        elif joined and before and not before.note.rest:
            yield Fix(
                f"Move it to voice {before.voice}", editor.set_child(node, "voice", escaped(before.voice))
            )
