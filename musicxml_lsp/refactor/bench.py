"""Makes an edit in steps, each on the checked result of the one before, and then restores the document."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.edit.drafts.draft import Draft
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.fix import nearby_edits
from musicxml_lsp.edit.writing.writer import Written, write
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit, Span, apply_edits, composed, in_order, reversal, shifted_by
from musicxml_lsp.source.text import Text


class Bench:
    def __init__(self, document: Document, span: Span, part: Part) -> None:
        self.document = document
        self._part = document.score.parts.index(part)
        self.span = span
        """The selection, in the text as it now stands."""
        self._original = Text(list(document.text.chunks))
        self.arrivals: dict[Slot, Callable[[SlotSite], dict[int, int]]] = {}
        """For each measure whose notes were written anew, a way to the present item of each old one."""
        self._made: list[Edit] = []
        self._last: Callable[[], Sequence[Edit]] = tuple
        self._sites: dict[Slot, SlotSite] = {}
        self._has_swept = False

    def site(self, slot: Slot) -> SlotSite:
        if slot not in self._sites:
            self._sites[slot] = self.document.score.site(slot)
        return self._sites[slot]

    def site_at(self, part: int, index: int) -> SlotSite:
        return self.site(self.document.score.parts[part].slots[index])

    def apply(self, edits: Iterable[Edit], sweeping: bool = False) -> None:
        """`sweeping` is for edits that add or remove many measures. Every measure that they change gets a new slot."""
        if edits := list(edits):
            self._made = composed(self._made, edits, self.document.text.between)
            self.span = _followed(self.span, edits)
            self._sites = {}
            self._has_swept |= sweeping
            _make(self.document, edits, sweeping)

    def write(self, site: SlotSite, old: Draft, new: Draft, also: Sequence[Time] = ()) -> None:
        """The divisions will count the times in `also` too."""
        edits = written(site, old, new, also).edits
        # A broken measure elsewhere keeps the divisions of the whole part from rising.
        self.apply(edits or nearby_edits(edits))

    def put_cursor(self, site: SlotSite, item: int | None) -> None:
        start = site.editor.base + site.editor.item(item).start
        self.span = Span(start, start)

    def enter(self, column: Sequence[SlotSite]) -> None:
        """Put the cursor on the first note of a measure, in the part where it was."""
        site = column[self._part]
        self.put_cursor(site, next((event.index for event in site.measure.events), None))

    def at_last(self, edits: Callable[[], Sequence[Edit]]) -> None:
        """Edits that reach far and that no step builds on. They spare the check of all that they touch."""
        self._last = edits

    def carry_out(self, steps: Callable[[], None]) -> tuple[list[Edit], Span]:
        """All the edits of the steps, and the selection after them. The document is left as it was."""
        try:
            steps()
            last = self._last()
            return composed(self._made, last, self.document.text.between), _followed(self.span, last)
        finally:
            _make(self.document, reversal(self._made, self._original.between), self._has_swept)


def written(site: SlotSite, old: Draft, new: Draft, also: Sequence[Time] = ()) -> Written:
    if result := write(site, old, new, also):
        return result
    raise Unfit("The divisions cannot count this, and they are missing or change within the measure.")


def _followed(span: Span, edits: Sequence[Edit]) -> Span:
    start = shifted_by(edits, span.start, leans_right=True)
    if span.start == span.end:
        # A cursor at the end of a note stays there, and one at its start stays with it.
        is_after = any(edit.start == span.start and edit.text[:1].isspace() for edit in edits)
        start = shifted_by(edits, span.start) if is_after else start
        return Span(start, start)
    return Span(start, max(start, shifted_by(edits, span.end)))


def _make(document: Document, edits: Sequence[Edit], as_one: bool) -> None:
    """Make one edit for each chunk, since each makes the document scan its chunk again.

    An edit that adds or removes a measure makes it sort all measures again, so many of those are made as one.
    """
    text, merged = document.text, []
    for _, group in groupby(in_order(edits), lambda edit: as_one or text.locate(edit.start)[0]):
        own = list(group)
        start, end = own[0].start, own[-1].end
        merged.append(
            Edit(start, end, apply_edits(text.between(start, end), (e.shifted(-start) for e in own)))
        )
    for edit in reversed(merged):
        document.edit(edit)
    document.score.refresh()
