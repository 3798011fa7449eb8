"""One side of a comparison, in any format: what it says, where that stands in its text, and how it looks."""

from collections.abc import Collection, Container, Iterable
from typing import Protocol

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.texts import open_score, other_suffix
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.compare.particulars.header import with_part_entries
from musicxml_lsp.engrave.excerpts.excerpt import Excerpt, NoteId, SignId, cut
from musicxml_lsp.formats.timed import UnreadableAt
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.score.items import FlawKind
from musicxml_lsp.source.conflicts import conflicts_in, may_have_conflicts
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.outline import COMMENT, Node, outline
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
        _refuse_markers(text)
        if suffix := other_suffix(name, text):
            # Two MusicXML files are compared without the other formats' readers.
            from .whole_version import WholeVersion

            return WholeVersion.of_text(text, suffix, _NO_RULES)
        return MusicXMLVersion(well_formed(open_score(text, _NO_RULES)))
    except UnreadableAt as error:
        line = Text([text]).position(error.span.start)[0] + 1
        raise Unreadable(f"Line {line}: {error}" if error.span.end else str(error)) from error


def _refuse_markers(text: str) -> None:
    if may_have_conflicts(text):
        # In a comment, they are only text.
        bare = COMMENT.sub(lambda comment: " " * len(comment[0]), text)
        for conflict in conflicts_in(bare):
            message = "Git's conflict markers stand here. Resolve the conflict first."
            raise UnreadableAt(message, conflict.stretches[0].marker)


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
        facts = facts_of(self.document, with_layout, for_diff=True)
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
