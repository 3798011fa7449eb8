"""One side of a comparison, in any format: what it says, where that stands in its text, and how it looks."""

from collections.abc import Collection, Container, Iterable
from functools import cached_property
from typing import Protocol

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import MEI
from musicxml_lsp.collection.documents.opening import format_of, open_score
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.compare.from_timed import timed_facts
from musicxml_lsp.compare.particulars.header import with_part_entries
from musicxml_lsp.compare.particulars.kern import kern_particulars
from musicxml_lsp.compare.particulars.mei import mei_particulars
from musicxml_lsp.engrave.excerpts.excerpt import Excerpt, NoteId, SignId, cut
from musicxml_lsp.engrave.transcription import transcribed
from musicxml_lsp.formats.timed import UnreadableAt
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.score.items import FlawKind
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.outline import Node, outline
from musicxml_lsp.source.parsing import Malformed
from musicxml_lsp.source.text import Text

# A comparison needs no rule. Pictures need the measures laid out, and that is quicker with none.
_NO_RULES = Settings(enabled=frozenset([UnreadableFile.name]))


class ScoreVersion(Protocol):
    """Parts, measures and items are counted as in a `Side` and a `Difference`."""

    @property
    def text(self) -> Text: ...

    def facts(self, with_layout: bool = False) -> ScoreFacts: ...

    def span(self, part: int, measure: int, items: Collection[int]) -> Span | None:
        """Return where the first of some items stands, or with none, where the measure does."""

    def excerpt(
        self, part: int, measure: int, items: Iterable[int], subjects: Container[str] = ()
    ) -> tuple[Excerpt, frozenset[str]]:
        """Cut a measure out for the engraver, and give the ids that some of its items will have.

        Of a key, a meter and a clef that are declared together, only those among the `subjects` count, if any is.
        """


def open_version(name: str, text: str) -> ScoreVersion:
    """Open a text in the format that its name or its content tells. Raises Unreadable unless it is well-formed."""
    try:
        if kind := format_of(name, text):
            document = WholeDocument(text, kind, _NO_RULES)
            for refusal in document.findings:
                raise UnreadableAt(refusal.finding.message, refusal.span)
            return WholeVersion(document)
        return MusicXMLVersion(well_formed(open_score(text, _NO_RULES)))
    except UnreadableAt as error:
        line = Text([text]).position(error.span.start)[0] + 1
        raise Unreadable(f"Line {line}: {error}" if error.span.end else str(error)) from error


def well_formed(document: Document) -> Document:
    """Return the document, or raise Unreadable with its first fault. What broken XML says is unknown."""
    if document.reader is None:
        raise Unreadable(document.refusal)
    faults = [
        (document.from_frame(flaw.span[0]) if flaw.span else 0, flaw.message)
        for flaw in document.frame.flaws
        if flaw.kind in (FlawKind.MALFORMED, FlawKind.OVER_LIMIT)
    ]
    for slot in filter(None, document.slots):
        try:
            document.reader.prolog.parse_chunk(document.text.chunks[slot.chunk])
        except Malformed as error:
            faults.append((document.text.start(slot.chunk) + error.span.start, error.message))
            break
    for offset, message in sorted(faults)[:1]:
        raise UnreadableAt(f"The XML is not well-formed. {message}", Span(offset, offset + 1))
    return document


class MusicXMLVersion:
    """Implements `ScoreVersion`. The document may be one that is open in an editor."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._outlined: tuple[Slot, Node] | None = None

    @property
    def text(self) -> Text:
        return self.document.text

    def facts(self, with_layout: bool = False) -> ScoreFacts:
        facts = facts_of(self.document, with_layout, with_hidden_tuplets=True)
        return with_part_entries(facts, self.document.frame.root)

    def span(self, part: int, measure: int, items: Collection[int]) -> Span:
        slot = self.document.score.parts[part].slots[measure]
        node = self._element(slot)
        node = (node.child(min(items)) if items else None) or node
        return Span(node.start, node.end).shifted(self.text.start(slot.chunk))

    def excerpt(
        self, part: int, measure: int, items: Iterable[int], subjects: Container[str] = ()
    ) -> tuple[Excerpt, frozenset[str]]:
        self.document.score.refresh()
        whole = self.document.score.parts[part]
        element, ids = self._element(whole.slots[measure]), set()
        for item in items:
            if (child := element.child(item)) and child.name == "note":
                ids.add(str(NoteId(part, measure, item)))
            elif child:
                nodes = list(enumerate(child.walk()))
                named = [at for at, node in nodes if child.name == "attributes" and node.name in subjects]
                ids |= {str(SignId(part, measure, item, at)) for at in named or range(len(nodes))}
        return cut(self.document, [whole], measure, measure + 1), frozenset(ids)

    def _element(self, slot: Slot) -> Node:
        """Changes come measure by measure, so only the latest outline is kept."""
        if self._outlined is None or self._outlined[0] is not slot:
            self._outlined = slot, outline(self.text.chunks[slot.chunk], well_formed=True).nearest("0")
        return self._outlined[1]


class WholeVersion:
    """Implements `ScoreVersion` for MEI and **kern."""

    def __init__(self, document: WholeDocument) -> None:
        self.document = document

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
