"""The music of a measure up to the cursor. The checker has none of it while the measure is unfinished."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import START, Slot
from musicxml_lsp.formats.musicxml.measures import read_item
from musicxml_lsp.score.events import Context, Event, Interpretation, Measure
from musicxml_lsp.score.items import Content, Item, Move, Note
from musicxml_lsp.score.layout import lay_out
from musicxml_lsp.score.pitch.accidentals import AccidentalsInForce, in_force
from musicxml_lsp.score.time import Number, Time, in_divisions
from musicxml_lsp.source.outline import Node
from musicxml_lsp.source.parsing import Malformed, Prolog

from .cursor import Cursor


@dataclass(slots=True)
class SoFar:
    context: Context
    onset: Time
    events: list[Event]
    last: Event | None
    """The latest note or rest, unless a backup has come since."""
    joinable: bool
    """No move stands between that note and the cursor."""
    ahead: list[Event]
    """The chords that follow the cursor, up to the next move. Their index counts the measure's children."""
    whole: Measure
    """With what follows the cursor, unless that stands inside a child."""
    index: int
    """How many of the measure's children precede a new note."""
    is_implicit: bool
    is_first: bool

    @property
    def barline(self) -> Time | None:
        """Where the measure is full. A pickup keeps the length that it has."""
        meter = self.context.meter(self.staff)
        return (
            self.whole.length if self.is_implicit and self.whole.length else meter.length if meter else None
        )

    @property
    def upbeat(self) -> Time:
        """How much of a full measure is missing before a pickup."""
        meter = self.context.meter(self.staff)
        return max(meter.length - self.whole.length, 0) if meter and self.is_first and self.is_implicit else 0

    @property
    def model(self) -> Note | None:
        """Return the note whose voice and staff a new note takes."""
        return self.last.note if self.last else next((event.note for event in self.ahead), None)

    @property
    def staff(self) -> int:
        """Return the staff of a new note. A new line goes to the first staff that has no notes yet."""
        if self.model:
            return self.model.staff
        used = {event.note.staff for event in self.whole.events}
        staves = range(1, (self.context.staves or 1) + 1)
        return next((staff for staff in staves if staff not in used), 1)

    def in_force(self, onset: Time) -> AccidentalsInForce:
        return in_force(self.whole, self.staff, onset, self.index)

    def count(self, time: Time) -> Number:
        return in_divisions(time, self.context.divisions or 1)


def so_far(document: Document, cursor: Cursor) -> SoFar | None:
    """Read the measure up to the child that holds the cursor. The document must be up to date."""
    slot, reader = document.slots[cursor.chunk], document.reader
    if slot is None or slot.result is None or reader is None or len(cursor.nodes) < 2:
        return None
    stop = cursor.nodes[2].start if len(cursor.nodes) > 2 else cursor.at
    children = cursor.nodes[1].children
    count = sum(child.start < stop for child in children)
    items = [_item(reader.prolog, child) for child in children[: None if len(cursor.nodes) == 2 else count]]
    last = items[count - 1] if count else None
    # A new note takes the place of a whole-measure rest, on whichever side of it the cursor is.
    if len(cursor.nodes) == 2 and isinstance(last, Note) and last.whole_measure:
        count -= 1
    # A move of nothing shows where the cursor stands. Other programs get there by the durations.
    measure = _laid_out(slot, [*items[:count], Move(duration=0)])
    event = measure.events[-1] if measure.events else None
    moves = [shift.move for shift in measure.shifts[:-1] if event and shift.index > event.index]
    whole = _laid_out(slot, items)
    later = (step for step in whole.steps() if step.index >= count)
    ahead = [
        step for step in takewhile(lambda step: isinstance(step, Event), later) if isinstance(step, Event)
    ]
    latest = None if any(move.backward for move in moves) else event
    is_implicit = slot.header[1] if slot.header else cursor.nodes[1].get("implicit") == "yes"
    onset = measure.shifts[-1].start
    return SoFar(
        measure.end,
        onset,
        measure.events,
        latest,
        not moves,
        ahead,
        whole,
        count,
        is_implicit,
        not slot.index,
    )


def in_force_at(document: Document, cursor: Cursor) -> AccidentalsInForce | None:
    """Say what is in force for the note at the cursor, whose pitch may be half typed.

    The document must be up to date.
    """
    slot, reader = document.slots[cursor.chunk], document.reader
    if slot is None or slot.result is None or reader is None:
        return None
    children, note = cursor.nodes[1].children, cursor.nodes[2]
    index = children.index(note)
    measure = _laid_out(slot, [_item(reader.prolog, child) for child in children])
    if event := next((event for event in measure.events if event.index == index), None):
        return in_force(measure, event.note.staff, event.onset, index)
    music = so_far(document, cursor)
    return music.in_force(music.onset) if music else None


def _laid_out(slot: Slot, items: Sequence[Item]) -> Measure:
    assert slot.result is not None
    start = slot.result.start if slot.index else START
    implied = slot.result.end.divisions or 1
    reading = Interpretation(by_duration=frozenset(range(len(items))))
    return lay_out(Content(tuple(items)), start, lambda _, declared: declared or implied, reading)


def _item(prolog: Prolog, node: Node) -> Item:
    try:
        return read_item(prolog.parse_chunk(node.source[node.start : node.end])[0])
    except Malformed:
        return Item()
