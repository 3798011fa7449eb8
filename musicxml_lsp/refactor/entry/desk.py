"""Holds the selected note and the state while one key is worked out, and carries out that key's edits."""

from collections.abc import Callable
from typing import Any

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.carrying_out import carried_out_by
from musicxml_lsp.refactor.catalogue import plans_named
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.source.edits import Span

from .caret import Caret, advanced, caret_at
from .state import EntryState


class Desk:
    """A key may take several musical edits, such as a new measure and a note in it. Each passes the guard by itself."""

    def __init__(self, bench: Bench, state: EntryState) -> None:
        self._bench, self.document, self.state = bench, bench.document, state
        self.title = ""
        """What the key has done to the score."""

    @property
    def selected(self) -> tuple[SlotSite, Event | None]:
        """The note that holds the cursor, or else the next in its measure, or the last. An empty measure has none."""
        offset = self._bench.span.start
        slot = self.document.slots[self.document.text.locate(offset)[0]]
        assert slot is not None
        site = self._bench.site(slot)
        events, editor = site.measure.events, site.editor
        later = (event for event in events if offset < editor.base + editor.item(event.index).end)
        return site, next(later, events[-1] if events else None)

    @property
    def note(self) -> NoteAt:
        site, event = self.selected
        if event is None:
            raise Unfit("This measure has no notes yet.")
        return site, event

    @property
    def place(self) -> Caret:
        """Where the selected note starts."""
        return caret_at(self.document, *self.selected)

    @property
    def caret(self) -> Caret:
        """Where the next typed note starts."""
        site, event = self.selected
        caret = self.place
        # A grace note may stand at the end of its measure.
        if event and (self.state.after or (event.note.grace and self.state.writing)):
            caret = advanced(self.document, caret, site.measure.head(event).end)
        return caret._replace(voice=self.state.voice or caret.voice)

    def change(self, **fields: Any) -> None:
        self.state = self.state._replace(**fields)

    def select(self, site: SlotSite, event: Event | None) -> None:
        self._bench.span = _span_of(site, event)

    def select_at(self, caret: Caret, pitch: Pitch | None = None) -> None:
        """Select the chord at a place, by its note of this pitch if it has one."""
        site = self._bench.site_at(caret.part, caret.measure)
        if head := caret.event(site):
            self.select(site, next((event for event in head.notes if event.note.pitch == pitch), head))

    def carry_out(self, planned: Callable[[Selection], Plan], count: int | None = None) -> None:
        """Make an edit at the selected note. Raises Unfit."""

        def titled(selection: Selection) -> Plan:
            plan = planned(selection)
            self.title = plan.title
            return plan

        selection = Selection(self.document, _span_of(*self.selected), count)
        self._bench.apply(carried_out_by(selection, titled).edits)

    def edit(self, name: str, count: int | None = None) -> None:
        """Make an edit of the catalogue."""
        place, site, event = self.place, *self.note
        rank = site.measure.head(event).notes.index(event)
        self.carry_out(lambda selection: plans_named(selection, name)[0], count)
        site = self._bench.site_at(place.part, place.measure)
        if not event.note.grace and (head := place.event(site)):
            self.select(site, head.notes[min(rank, len(head.notes) - 1)])


def _span_of(site: SlotSite, event: Event | None) -> Span:
    if event is None:
        start = site.editor.base + site.editor.element.start
        return Span(start + 1, start + 1)
    node = site.editor.item(event.index)
    return Span(node.start, node.end).shifted(site.editor.base)
