"""Which notes and signs stand for a finding in a picture."""

from collections.abc import Sequence
from typing import Protocol

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.placing import owner
from musicxml_lsp.rules.meter.measure_overflow import MeasureOverflow
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Item, Move, Note

from .excerpts.excerpt import SignId, note_id
from .excerpts.signs import SIGNS


class HasScore(Protocol):
    """A score in any format."""

    score: CheckedScore


def blamed_items(document: HasScore, located: LocatedFinding) -> dict[Slot, set[int]]:
    """By measure, the elements that a finding points at or relates to. An overflow takes in all past the barline."""
    finding, items = located.finding, dict[Slot, set[int]]()
    if located.origin is None or located.slot is None:
        return items
    for place in (finding.place, *(place for _, place in finding.related)):
        if place.item is not None:
            items.setdefault(owner(located.origin, place), set()).add(place.item)
    if isinstance(finding.rule, MeasureOverflow):
        own = items.setdefault(located.slot, set())
        own |= _past_the_barline(document.score.site(located.slot).measure, own)
    return items


def blamed_ids(document: Document, located: LocatedFinding) -> dict[Slot, set[str]]:
    """The same as the ids of notes and signs."""
    finding, ids = located.finding, dict[Slot, set[str]]()
    if located.origin is None:
        return ids
    signs = set()
    for place in (finding.place, *(place for _, place in finding.related)):
        slot = owner(located.origin, place)
        if (
            place.item is not None
            and (within := _sign_at(document, slot, place.item, place.path)) is not None
        ):
            ids.setdefault(slot, set()).add(str(SignId(*note_id(document, slot, place.item), within)))
            signs.add((slot, place.item))
    for slot, indices in blamed_items(document, located).items():
        items = document.score.content(slot).items
        for index in (index for index in indices if index < len(items) and (slot, index) not in signs):
            note = index if isinstance(items[index], Note) else None
            if isinstance(items[index], Move) and (slot, index) == (located.slot, finding.place.item):
                note = _stand_in(items, index)
            if note is not None:
                ids.setdefault(slot, set()).add(str(note_id(document, slot, note)))
    return ids


def _sign_at(document: Document, slot: Slot, item: int, path: str) -> int | None:
    """Which element of a child stands for a place in it, unless the child is a note that does so itself."""
    if (child := document.element(slot).find(str(item))) is None:
        return None
    around = child.around(child.nearest(path).start)
    sign = next((node for node in around if node.name in SIGNS), None)
    if sign is None and child.name in ("direction", "barline", "sound"):
        sign = around[1] if len(around) > 1 and around[0].name == "direction-type" else child
    return None if sign is None else list(child.walk()).index(sign)


def _stand_in(items: Sequence[Item], move: int) -> int | None:
    """A move cannot be seen. The note that it places stands for it, or else the note before it."""
    for at in range(move + 1, len(items)):
        if isinstance(item := items[at], Note):
            return at
        if isinstance(item, Move) and item.backward:
            break
    nearest = (*range(move, -1, -1), *range(move, len(items)))
    return next((at for at in nearest if isinstance(items[at], Note)), None)


def _past_the_barline(measure: Measure, crossing: set[int]) -> set[int]:
    voices = {event.voice for event in measure.events if event.index in crossing}
    return {
        event.index
        for event in measure.events
        if event.voice in voices and event.end > (measure.bar(event.note.staff) or event.end)
    }
