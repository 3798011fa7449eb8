"""The picture of a finding in MEI or **kern."""

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.timed_causes import remark_of
from musicxml_lsp.check.timed_score import TimedCheck

from .blame import blamed_items
from .engraver import Engraving
from .excerpts.excerpt import NoteId
from .figure import Figure
from .timeline import timeline
from .transcription import transcribe


def timed_figure(check: TimedCheck, located: LocatedFinding) -> Figure | None:
    if (slot := located.slot) is None:
        return None
    score, finding = check.score, located.finding
    # A reader that names the wrong value has cleared the notes that it pushes past the barline.
    named = remark_of(located) and finding.place.item is not None
    items = {finding.place.item or 0} if named else blamed_items(check, located).get(slot, set())
    faulty = frozenset(str(NoteId(score.parts.index(slot.part), slot.index, item)) for item in items)
    lanes = timeline(score.site(slot).measure, items) if finding.rule.shows_timeline else None
    return Figure(Engraving(transcribe(check, slot), faulty=faulty), lanes)
