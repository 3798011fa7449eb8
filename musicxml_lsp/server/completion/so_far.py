"""The music of a measure up to the cursor. The checker has none of it while the measure is unfinished."""

from dataclasses import dataclass

from ...analysis.document import Document
from ...analysis.slots import START
from ...readers.musicxml import read_item
from ...score.events import Context, Event, Interpretation
from ...score.items import Content, Move
from ...score.layout import lay_out
from ...score.time import Number, Time, in_divisions
from ...source.parsing import Malformed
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

    def count(self, time: Time) -> Number:
        return in_divisions(time, self.context.divisions or 1)


def so_far(document: Document, cursor: Cursor) -> SoFar | None:
    """Up to the measure's child that holds the cursor. The document must be up to date."""
    slot, reader = document.slots[cursor.chunk], document.reader
    if slot is None or slot.result is None or reader is None or len(cursor.nodes) < 2:
        return None
    stop = cursor.nodes[2].start if len(cursor.nodes) > 2 else cursor.at
    items = []
    for child in cursor.nodes[1].children:
        if child.start < stop:
            try:
                items.append(read_item(reader.prolog.parse_chunk(child.source[child.start : child.end])[0]))
            except Malformed:
                continue
    start = slot.result.start if slot.index else START
    implied = slot.result.end.divisions or 1
    # A move of nothing shows where the cursor stands. Other programs get there by the durations.
    content = Content((*items, Move(duration=0)))
    reading = Interpretation(by_duration=frozenset(range(len(items))))
    measure = lay_out(content, start, lambda _, declared: declared or implied, reading)
    last = measure.events[-1] if measure.events else None
    moves = [shift.move for shift in measure.shifts[:-1] if last and shift.index > last.index]
    if any(move.backward for move in moves):
        last = None
    return SoFar(measure.end, measure.shifts[-1].start, measure.events, last, not moves)
