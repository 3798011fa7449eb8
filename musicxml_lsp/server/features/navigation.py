"""Between places in the text and places in the music, for a status bar and for "Go to Measure".

Both requests take a `textDocument` and a `position`. `musicxml/placeAt` answers with the `measure` there
and, on a note or a move, its `beat` and `voice`. `musicxml/findMeasure` also takes a `number`, and answers
with the position of the next such measure in the cursor's part. Either answer may be null.
"""

from typing import Any, TypedDict

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.time import Time
from musicxml_lsp.server.protocol.positions import to_offset, to_position
from musicxml_lsp.server.session import Session

PLACE_AT = "musicxml/placeAt"
FIND_MEASURE = "musicxml/findMeasure"


class MusicalPosition(TypedDict):
    measure: str
    beat: str | None
    """In words: `beat 2½`."""
    voice: str | None


def register(server: Session) -> None:
    @server.feature(PLACE_AT)
    async def place_at(params: Any) -> MusicalPosition | None:
        buffer = await server.checked_score(params.textDocument.uri)
        return _place_at(buffer.document, _cursor(buffer.document, params)) if buffer else None

    @server.feature(FIND_MEASURE)
    async def find_measure(params: Any) -> types.Position | None:
        buffer = await server.checked_score(params.textDocument.uri)
        if buffer is None:
            return None
        document = buffer.document
        slot = _find_measure(document, _cursor(document, params), str(params.number).strip())
        if slot is None:
            return None
        return to_position(document.text, document.text.start(slot.chunk) + document.element(slot).start)


def _cursor(document: Document, params: Any) -> int:
    return to_offset(document.text, types.Position(params.position.line, params.position.character))


def _slot_at(document: Document, offset: int) -> Slot | None:
    slot = document.slots[document.text.locate(offset)[0]]
    # A measure outside every part is never checked.
    return slot if slot and slot.result else None


def _number(slot: Slot) -> str:
    return (slot.number or "").strip() or str(slot.index + 1)


def _place_at(document: Document, offset: int) -> MusicalPosition | None:
    slot = _slot_at(document, offset)
    if slot is None:
        return None
    measure = document.score.site(slot).measure
    place = MusicalPosition(measure=_number(slot), beat=None, voice=None)
    if measure.content.broken:
        return place
    within = offset - document.text.start(slot.chunk)
    element = document.element(slot)
    # The cursor is often in the indentation, which therefore counts for the element that follows it.
    # Behind an end tag it stays with that element, unless the next one starts there.
    reaching = [index for index, child in enumerate(element.children) if within <= child.end]
    if reaching and within >= element.inner_start:
        item = next((index for index in reaching if element.children[index].start == within), reaching[0])
        place["beat"], place["voice"] = _beat_and_voice(measure, item)
    return place


def _beat_and_voice(measure: Measure, item: int) -> tuple[str | None, str | None]:
    def beat(time: Time, staff: int = 1) -> str | None:
        return None if measure.uncertain or time < 0 else words.beat(time, measure.meter(staff))

    for event in measure.events:
        if event.index == item:
            return beat(event.onset, event.note.staff), event.voice_name
    for shift in measure.shifts:
        if shift.index == item:
            return beat(shift.end, shift.move.staff), None
    return next((beat(placed.onset) for placed in measure.signs if placed.item == item), None), None


def _find_measure(document: Document, offset: int, number: str) -> Slot | None:
    """Find a measure. Numbers start again with each movement, so the search starts after the cursor and wraps round."""
    if here := _slot_at(document, offset):
        slots, start = here.part.slots, here.index + 1
    else:
        chunk = document.text.locate(offset)[0]
        parts = [part.slots for part in document.score.parts if part.slots]
        slots, start = (
            next((slots for slots in parts if slots[-1].chunk > chunk), parts[-1] if parts else []),
            0,
        )
    return next((slot for slot in slots[start:] + slots[:start] if _number(slot) == number), None)
