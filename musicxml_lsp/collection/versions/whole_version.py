"""One side of a comparison in MEI or **kern."""

from collections.abc import Collection, Container, Iterable
from functools import cached_property

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN, MEI
from musicxml_lsp.collection.documents.suffixes import MEI_SUFFIX
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.compare.from_timed import timed_facts
from musicxml_lsp.compare.particulars.kern import kern_particulars
from musicxml_lsp.compare.particulars.mei import mei_particulars
from musicxml_lsp.engrave.excerpts.excerpt import Excerpt, NoteId
from musicxml_lsp.engrave.transcription import transcribed
from musicxml_lsp.formats.timed import UnreadableAt
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text


class WholeVersion:
    """Implements `ScoreVersion` for MEI and **kern."""

    def __init__(self, document: WholeDocument) -> None:
        self.document = document

    @classmethod
    def of_text(cls, text: str, suffix: str, settings: Settings) -> "WholeVersion":
        """Raises UnreadableAt."""
        document = WholeDocument(text, MEI if suffix == MEI_SUFFIX else KERN, settings)
        for refusal in document.findings:
            raise UnreadableAt(refusal.finding.message, refusal.span)
        return cls(document)

    @cached_property
    def text(self) -> Text:
        return self.document.lines

    def facts(self, with_layout: bool = False) -> ScoreFacts:
        timed = self.document.timed
        gather = mei_particulars if self.document.kind is MEI else kern_particulars
        return timed_facts(timed, gather(self.document.text, timed, with_layout))

    def span(self, part: int, measure: int, items: Collection[int]) -> Span | None:
        timed = self.document.timed.parts[part].measures[measure]
        named = [timed.notes[item].span for item in sorted(items) if item < len(timed.notes)]
        return next(filter(None, (*named, timed.span, *(note.span for note in timed.notes))), None)

    def excerpt(
        self, part: int, measure: int, items: Iterable[int], subjects: Container[str] = ()
    ) -> tuple[Excerpt, frozenset[str]]:
        slot = self.document.score.parts[part].slots[measure]
        notes, wanted = self.document.measures.timed(slot).notes, set(items)
        marked = {id(timed.note) for item, timed in enumerate(notes) if item in wanted}
        drawn = enumerate(self.document.score.content(slot).items)
        ids = (str(NoteId(part, measure, at)) for at, item in drawn if id(item) in marked)
        return transcribed(self.document, slot), frozenset(ids)
