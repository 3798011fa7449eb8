"""Keeps the list of what a repair has done, so that no change goes unseen."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.compare.change import ScoreChange, Side
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import Node, outline
from musicxml_lsp.source.text import Text

from .rivals import Ranked


class Sighting(NamedTuple):
    """Where a changed element stood just before or just after its fix: its measure, that measure's text, and its index.

    It is kept because later fixes may move the text.
    """

    slot: Slot
    text: str
    item: int | None


class Sighted(NamedTuple):
    change: ScoreChange
    old: Sighting | None
    new: Sighting | None = None


class Entry(NamedTuple):
    located: LocatedFinding
    ranked: Ranked
    changes: list[Sighted]
    was_broken: bool = False
    """It mended XML that was not well-formed, so no comparison can tell what it changed."""


class Record(Protocol):
    """What a repair has done, in any format."""

    entries: list[Entry]

    @property
    def original(self) -> Text: ...
    def before(self, side: Side, sighting: Sighting) -> tuple[Side, Span | None]: ...
    def after(self, side: Side, sighting: Sighting) -> tuple[Side, Span | None]: ...


class Ledger:
    """The record of a repair of MusicXML."""

    def __init__(self, document: Document) -> None:
        self.entries: list[Entry] = []
        self.original = Text(list(document.text.chunks))
        self._document = document
        self._at_first = {slot: (slot.chunk, slot.number, slot.index) for slot in document.slots if slot}
        self._outlines: dict[str, Node] = {}

    def before(self, side: Side, sighting: Sighting) -> tuple[Side, Span | None]:
        """Place a change in the text that the repair began with. A measure that an earlier fix has made has no span."""
        if sighting.slot not in self._at_first:
            return side, None
        chunk, number, index = self._at_first[sighting.slot]
        return side._replace(measure=number, measure_index=index), self._span(self.original, chunk, sighting)

    def after(self, side: Side, sighting: Sighting) -> tuple[Side, Span | None]:
        """Place a change in the text as it now stands. Later fixes may have added, removed or renumbered measures."""
        slots, slot = self._document.slots, sighting.slot
        if slot.chunk >= len(slots) or slots[slot.chunk] is not slot:
            return side, None
        span = self._span(self._document.text, slot.chunk, sighting)
        return side._replace(measure=slot.number, measure_index=slot.index), span

    def _span(self, text: Text, chunk: int, sighting: Sighting) -> Span:
        """That of the element, or of its whole measure if another fix has changed that too."""
        source = text.chunks[chunk]
        if source not in self._outlines:
            self._outlines = {**dict(list(self._outlines.items())[-1:]), source: outline(source)}
        node = self._outlines[source].nearest("0")
        if sighting.item is not None and source == sighting.text:
            node = node.nearest(str(sighting.item))
        return Span(node.start, node.end).shifted(text.start(chunk))


def sighted_before(document: Document, changes: Sequence[ScoreChange]) -> list[Sighted]:
    return [Sighted(change, _sighting(document, change.old, change.what.old_items)) for change in changes]


def sighted_after(document: Document, changes: Sequence[Sighted]) -> list[Sighted]:
    """Add the other side, once the edits have been made."""
    return [
        each._replace(new=_sighting(document, each.change.new, each.change.what.new_items))
        for each in changes
    ]


def _sighting(document: Document, side: Side | None, items: Sequence[int]) -> Sighting | None:
    if side is None or side.part is None or side.measure_index is None:
        return None
    slot = document.score.parts[side.part].slots[side.measure_index]
    return Sighting(slot, document.text.chunks[slot.chunk], min(items, default=None))
