from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import FlawKind

from .chord_habit import chord_habit


class ChordDuration(Rule):
    """A chord note differs in length from the chord's first note.

    **Wrong:** A quarter, then a half note with `<chord/>`.

    **Right:** Two quarters, or the half note in a voice of its own.

    **Why:** A chord has one stem and one value. Only its first note moves time on, and many programs
    silently give its value to the others. The same goes for being a grace note.

    **Exceptions:** On a string instrument a note may be shorter than the first, as in multiple stops. Such a
    part is known by its name, its `<instrument-sound>` or its MIDI program, and such a note by its `<string>`.
    """

    name = "chord-duration"
    severity = Severity.WARNING
    shows_lost_time = True
    about_rhythm = True
    contradiction = Contradiction.VALUE
    example = Example(
        wrong="d1 2/4 C5:2:half +E5:1:quarter",
        right="d1 2/4 C5:2:half +E5:2:half",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        reported = set()
        for _, _, event, head, _ in outcome.failed(Guard.SAME_AS_CHORD):
            if event and head and _known(event) and _known(head) and (head, _name(event)) not in reported:
                reported.add((head, _name(event)))
                message = f"This chord note is {_name(event)}, but the chord's first note is {_name(head)}."
                yield self.at(event, message, related=[("The first note", Place(head.index))])

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return chord_habit(finding, site)


def _known(event: Event) -> bool:
    note = event.note
    readable = all(flaw.kind is FlawKind.INVALID for flaw in note.flaws)
    return note.written is not None or (note.duration is not None and readable)


def _name(event: Event) -> str:
    if event.note.grace:
        return f"a grace {words.value_name(event.note.value)}" if event.note.value else "a grace note"
    value = event.note.value
    return (
        words.a(words.value_name(value))
        if value and value.length == event.length
        else words.length(event.length)
    )
