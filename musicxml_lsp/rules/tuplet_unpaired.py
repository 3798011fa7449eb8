from collections.abc import Iterator

from ..edit.fix import Fix
from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Measure
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .brackets import add_end, other_ends


class TupletUnpaired(Rule):
    """A tuplet bracket has only one end.

    **Wrong:** `<tuplet type="start"/>` on the first note of a triplet, and nothing on the last.

    **Right:** `<tuplet type="stop"/>` on the last note, with the same `number`.

    **Why:** Programs that build tuplets from their brackets swallow the notes that follow, or lose the
    tuplet.

    **Exceptions:** Ratios with no bracket at all, a bracket over a barline, and start and stop on one
    note. Later tuplets are not affected. A bracket may stop in another voice or staff, if it then holds a
    full tuplet.
    """

    name = "tuplet-unpaired"
    severity = Severity.WARNING

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for guard, voice, _, _, tuplet in outcome.failed_guards:
            if tuplet and guard in (Guard.TUPLET_STARTED, Guard.TUPLET_ENDED):
                mark = tuplet.mark
                message = "This tuplet bracket " + (
                    "starts, but never stops." if mark.start else "stops, but never started."
                )
                place = Place(tuplet.item, mark.path, -tuplet.measures_back)
                yield RawFinding(self, message, place, None if voice.startswith("<") else voice, detail=mark)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, editor, mark = site.measure, site.editor, finding.detail
        event = measure.event(finding.place.item)
        for other, evidence in other_ends(site, event, mark):
            where = words.beat(other.onset, measure.meter(other.note.staff))
            title = (
                f"{'Stop' if mark.start else 'Start'} the bracket at the {words.sound(other.note)} on {where}"
            )
            yield Fix(title, add_end(site, other, mark, not mark.start), evidence=evidence)
        node = editor.item(event.index)
        yield Fix(
            "Remove this end of the bracket",
            editor.remove_notations(node, [node.nearest(mark.path)]),
            evidence=-2,
            sure=True,
        )
