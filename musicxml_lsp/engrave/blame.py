"""Which notes stand for a finding in a picture."""

from typing import Protocol

from ..analysis.checked_score import CheckedScore
from ..analysis.document import Document
from ..analysis.located import LocatedFinding
from ..analysis.placing import owner
from ..analysis.slots import Slot
from ..score.events import Measure
from ..score.items import Move, Note


class Checked(Protocol):
    """A score in any format."""

    score: CheckedScore


def blamed_items(document: Checked, located: LocatedFinding) -> dict[Slot, set[int]]:
    """By measure, the elements that a finding points at or relates to. An overflow takes in all past the barline."""
    finding, items = located.finding, dict[Slot, set[int]]()
    if located.origin is None or located.slot is None:
        return items
    for place in (finding.place, *(place for _, place in finding.related)):
        if place.item is not None:
            items.setdefault(owner(located.origin, place), set()).add(place.item)
    if finding.rule.name == "measure-overflow":
        own = items.setdefault(located.slot, set())
        own |= _past_the_barline(document.score.site(located.slot).measure, own)
    return items


def blamed_notes(document: Document, located: LocatedFinding) -> dict[Slot, set[int]]:
    """The same for notes alone. A move cannot be seen, so the note that follows it stands in."""
    notes: dict[Slot, set[int]] = {}
    for slot, indices in blamed_items(document, located).items():
        items = document.score.content(slot).items
        for index in indices:
            if index < len(items) and isinstance(items[index], Note | Move):
                nearest = (*range(index, len(items)), *range(index, -1, -1))
                if (note := next((at for at in nearest if isinstance(items[at], Note)), None)) is not None:
                    notes.setdefault(slot, set()).add(note)
    return notes


def _past_the_barline(measure: Measure, crossing: set[int]) -> set[int]:
    voices = {event.voice for event in measure.events if event.index in crossing}
    return {
        event.index
        for event in measure.events
        if event.voice in voices and event.end > (measure.bar(event.note.staff) or event.end)
    }
