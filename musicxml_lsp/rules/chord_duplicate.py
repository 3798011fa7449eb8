from collections.abc import Iterator

from ..edit.fix import Fix
from ..machine.state import Guard, Outcome
from ..score.events import Measure
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site


class ChordDuplicate(Rule):
    """A chord holds the same pitch twice.

    **Wrong:** C5, E5 and C5 again in one chord.

    **Right:** C5 and E5. A true unison goes in two voices.

    **Why:** One key cannot be struck twice at once. The copy hardly shows on the page, but players and
    analyses count it.

    **Exceptions:** Notes on different strings or instruments, and unpitched notes with different heads.
    Notes whose `time-only` puts them on different times through a repeat.
    """

    name = "chord-duplicate"
    severity = Severity.WARNING

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for _, _, event, twin, _ in outcome.failed(Guard.NEW_IN_CHORD):
            if event and twin:
                spelling = f", as {twin.note.pitch}" if twin.note.pitch != event.note.pitch else ""
                message = f"{event.note.pitch} is already in this chord{spelling}."
                yield self.at(event, message, related=[("The same pitch", Place(twin.index))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, editor = site.measure, site.editor
        event, twin = measure.event(finding.place.item), measure.event(finding.related[0][1].item)
        yield Fix(
            f"Remove the second {event.note.pitch}", editor.remove(editor.item(event.index)), evidence=1
        )
        # The copy may be the one that carries the tie.
        if event.note.ties != twin.note.ties and event.note.ties:
            edits = editor.remove(editor.item(twin.index))
            if twin.chord:
                edits += editor.remove_all(editor.item(twin.chord[0].index), "chord")
            yield Fix(f"Remove the first {twin.note.pitch}", edits)
