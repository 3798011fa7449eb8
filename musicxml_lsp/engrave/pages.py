"""A score as pages. Each is a fixed run of measures, so an edit changes one page and moves no other."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.score.items import Note
from musicxml_lsp.source.edits import Span

from .blame import blamed_ids
from .excerpts.excerpt import Excerpt, NoteId, SignId, cut, note_id

_FEWEST_MEASURES = 4
# Each typed note engraves its page anew, which takes about a tenth of a second for so much XML.
_MOST_CHARACTERS = 60_000


class Highlight(NamedTuple):
    located: LocatedFinding
    ids: list[str]
    """Of notes and signs."""


class Pages:
    """Nothing here costs more than the measures of a page and its neighbours."""

    def __init__(self, document: Document) -> None:
        self._document, self._parts = document, document.score.parts
        self._measures = max((len(part.slots) for part in self._parts), default=0)
        self.size = 16 if len(self._parts) <= 2 else 8 if len(self._parts) <= 8 else _FEWEST_MEASURES
        while self.size > _FEWEST_MEASURES and self._characters(self.size) > _MOST_CHARACTERS:
            self.size //= 2

    def __len__(self) -> int:
        return -(-self._measures // self.size)

    def _characters(self, size: int) -> int:
        """Of an average page of so many measures."""
        return len(self._document.text) * size // max(self._measures, size)

    def page_of(self, note: NoteId) -> int:
        return note.measure // self.size

    def excerpt(self, page: int) -> Excerpt:
        named = not page and len(self._parts) > 1
        return cut(self._document, self._parts, page * self.size, (page + 1) * self.size, named)

    def half_typed(self, page: int) -> bool:
        """Broken XML empties a measure of this page, or leaves it open which measures are on it."""
        score = self._document.score
        if self._document.frame.root is None or score.unsure:
            return True
        return any(slot in score.broken for slot in self._slots(page, page + 1))

    def marks(self, page: int) -> Iterator[Highlight]:
        """A finding that blames no note or sign, such as a short measure, marks all the notes of its measure."""
        document = self._document
        # A bracket over a barline is reported by a later measure than the one in which it stands.
        near = [(slot, finding) for slot in self._slots(page, page + 2) for finding in slot.findings]
        for located in locate(document, near) if near else ():
            if (slot := located.slot) and slot.index // self.size == page:
                yield Highlight(located, sorted(blamed_ids(document, located).get(slot) or self._notes(slot)))

    def note_at(self, offset: int) -> NoteId | None:
        """The note that holds an offset. Elsewhere in a measure, the next note or else the last."""
        document = self._document
        chunk, within = document.text.locate(offset)
        if (slot := document.slots[chunk]) is None:
            return None
        notes = [
            (item, node) for item, node in enumerate(document.element(slot).children) if node.name == "note"
        ]
        item = next((item for item, node in notes if within <= node.end), notes[-1][0] if notes else None)
        return None if item is None else note_id(document, slot, item)

    def source(self, name: str) -> Span | None:
        """Where the element of a note or a sign stands, if there still is one with this id."""
        place = NoteId.parse(name) or SignId.parse(name)
        if not place or place.part >= len(self._parts) or place.measure >= len(self._parts[place.part].slots):
            return None
        slot = self._parts[place.part].slots[place.measure]
        node = self._document.element(slot).find(str(place.item))
        if node and isinstance(place, SignId):
            node = next(islice(node.walk(), place.within, None), None)
        if node is None or (node.name == "note") != isinstance(place, NoteId):
            return None
        return Span(node.start, node.end).shifted(self._document.text.start(slot.chunk))

    def _slots(self, first: int, stop: int) -> Iterator[Slot]:
        for part in self._parts:
            yield from part.slots[first * self.size : stop * self.size]

    def _notes(self, slot: Slot) -> list[str]:
        items = enumerate(self._document.score.content(slot).items)
        return [str(note_id(self._document, slot, at)) for at, item in items if isinstance(item, Note)]
