"""Names what makes a fix less sure: signs around its finding that notes were misread or lost.

A beam with no end may be all that shows of a lost note, and ending the beam would hide that. `measured.toml` says how
much each such *circumstance* lowers the confidence.
"""

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.suppression import Suppressions
from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.rhythm.rhythm_unlikely import looks_misread
from musicxml_lsp.score.meter.metering import MeterRun

from .condition import Condition


def circumstance_of(document: Document, located: LocatedFinding, condition: Condition) -> str | None:
    slot, finding = located.slot, located.finding
    rule = finding.rule
    if slot is None or rule.about_reading or rule.has_outside_witness:
        return None
    if not rule.about_rhythm and any(other.rule.about_reading for other in slot.findings):
        return "a fault beside invalid XML"
    if not isinstance(finding.detail, MeterRun) and document.score.may_have_lost_notes(slot):
        return "a fault in a run of measures that may have lost notes"
    if not (rule.about_rhythm or rule.may_be_a_trace):
        return None
    # The other end of a beam, a tie or a bracket may have gone with its note.
    if rule.may_be_a_trace and any(
        other.rule.shows_lost_time and other.voice in (None, finding.voice)
        for other in rhythm_findings(document, slot)
    ):
        return "a mark in a voice that lacks time"
    if condition is Condition.SOUND:
        return None
    if rule.about_rhythm:
        return f"a rhythm in {condition.value}"
    site = document.score.site(slot)
    is_suspect = bool(rhythm_findings(document, slot)) or looks_misread(site.measure)
    return f"a mark in {'a suspect' if is_suspect else 'a plain'} measure of {condition.value}"


def rhythm_findings(document: Document, slot: Slot) -> list[RawFinding]:
    suppressions = Suppressions(document, slot)
    own = (
        finding for finding in slot.findings if finding.rule.about_rhythm and not finding.place.measures_on
    )
    return [finding for finding in own if not suppressions.silence(slot, finding)]
