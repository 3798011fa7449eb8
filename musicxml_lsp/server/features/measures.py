"""A measure's elements beside its layout in time, as far as that is known."""

from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.interpreting import Interpreted, read
from musicxml_lsp.check.measures.slots import DivisionsJudge, Slot
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure, Shift
from musicxml_lsp.score.items import Content, Move, Note
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.outline import Node

# A parser may notice a slip only in the element after it.
_TRIES_BEFORE_BREAK = 2


class KnownMeasure(NamedTuple):
    slot: Slot
    element: Node
    """Its children are the measure's items, in order."""
    measure: Measure
    outcome: Outcome
    whole: bool
    """False in half-typed XML, where the layout ends at the break."""
    timed: int
    """How many items have an onset that is no guess."""

    def beat(self, event: Event) -> str | None:
        if event.index >= self.timed:
            return None
        beat = words.beat(event.onset, self.measure.meter(event.note.staff))
        return f"before {beat}" if event.note.grace else beat

    def starts_outside(self, event: Event) -> bool:
        """Tell whether it starts on the barline or after it. A grace note may stand there."""
        bar = self.measure.limit(event.note.staff)
        return bar is not None and (event.onset > bar or (event.onset == bar and event.length > 0))

    def course(self, shift: Shift) -> tuple[str, str] | None:
        """Say in words where a move starts and where it lands."""
        if shift.index >= self.timed or shift.move.duration is None:
            return None
        return self._place(shift.start, shift.move.staff), self._place(shift.end, shift.move.staff)

    def _place(self, time: Time, staff: int) -> str:
        bar = self.measure.bar(staff)
        if time < 0:
            return f"{words.length(-time)} before the measure"
        if bar is None or time < bar or (time > bar and self.measure.content.implicit):
            return words.beat(time, self.measure.meter(staff))
        return "the barline" if time == bar else f"{words.length(time - bar)} past the barline"


def known_measure(document: Document, slot: Slot | None) -> KnownMeasure | None:
    """Return the measure with its layout, or None if the check has not reached it since its last edit."""
    if slot is None or slot.result is None or slot.content is None:
        return None
    element, whole = document.element(slot), not slot.content.broken
    if whole:
        found: Interpreted | None = document.score.latest(slot)
        # An entity may stand for elements, which then have no place in the text.
        if len(element.children) != len(slot.content.items):
            return None
    else:
        found = _before_break(document, slot, element)
    if found is None or (whole and found.measure.content is not slot.content):
        return None
    return KnownMeasure(slot, element, *found, whole, _timed(found.measure))


def _before_break(document: Document, slot: Slot, element: Node) -> Interpreted | None:
    """Read the elements before the first broken XML as a measure of their own."""
    assert document.reader and slot.content and slot.result
    if not element.name:
        return None
    slip = min((flaw.span[0] for flaw in slot.content.flaws if flaw.span), default=0)
    intact = [child for child in element.children if child.end <= slip]
    for last in intact[: -_TRIES_BEFORE_BREAK - 1 : -1]:
        content = document.reader.read(f"{element.source[: last.end]}</{element.name}>")
        if not content.broken and len(content.items) == intact.index(last) + 1:
            break
    else:
        return None

    def content_of(other: Slot) -> Content:
        return content if other is slot else document.score.content(other)

    start = slot.result.start
    return read(content, start, DivisionsJudge(slot, start, content_of, lasting=False), last=False)


def _timed(measure: Measure) -> int:
    items = measure.content.items
    for index, item in enumerate(items if measure.uncertain else ()):
        if isinstance(item, Note | Move) and item.duration is None and not getattr(item, "written", None):
            return index + 1
    return len(items)


def elements_at(document: Document, offset: int) -> tuple[Slot | None, list[Node], int]:
    """The measure at an offset, the elements around it, and what to add to their offsets.

    The elements are outermost first. In a measure they start with that measure, and else with the root.
    """
    chunk, within = document.text.locate(offset)
    if (slot := document.slots[chunk]) is None:
        at = document.frame.offset(chunk, within)
        return None, document.frame.outline.around(at), offset - at
    element = document.element(slot)
    inside = element.start <= within < element.end
    return slot, [element, *element.around(within)] if inside else [], offset - within
