"""The findings at a place, without waiting for a long check."""

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.placing import span_of
from musicxml_lsp.check.suppression import Suppressions
from musicxml_lsp.collection.documents.protocol import ScoreDocument
from musicxml_lsp.server.session import Buffer
from musicxml_lsp.source.edits import Span


def findings_at(buffer: Buffer, checked: ScoreDocument, offset: int) -> list[LocatedFinding]:
    """Return the findings at a place, innermost first. During a check, give only those that the measure decides."""
    if checked.score.up_to_date:
        return checked.findings_within(Span(offset, offset))[::-1]
    document = buffer.document
    slot = document.slots[document.text.locate(offset)[0]]
    # An edit drops a measure's content. Its old result no longer fits its text.
    if slot is None or slot.result is None or slot.content is None:
        return []
    suppressions = Suppressions(document)
    found = [
        LocatedFinding(
            finding,
            document.settings.severity(finding.rule),
            span_of(document, slot, finding.place),
            origin=slot,
        )
        for finding in slot.result.findings
        if not finding.place.measures_on and not suppressions.silence(slot, finding)
    ]
    touching = [located for located in found if located.span.start <= offset <= located.span.end]
    return sorted(touching, key=lambda located: -located.span.start)
