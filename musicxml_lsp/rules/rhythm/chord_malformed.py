from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import RawFinding, Rule, RuleOptions, Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure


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
    about_rhythm = True
    contradiction = Contradiction.STRAY_CHORD
    example = Example(
        wrong="d1 1/4 +C5:1:quarter +E5:1:quarter",
        right="d1 1/4 C5:1:quarter +E5:1:quarter",
    )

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
