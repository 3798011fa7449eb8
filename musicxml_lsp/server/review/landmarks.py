"""Names a measure in a way that the editor can keep, and that still finds it once measures were added or removed."""

import json
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot


class Landmark(NamedTuple):
    part: int
    measure: int
    measures: int
    """How many its part had."""
    notes: str
    """A digest of its written notes."""

    @classmethod
    def of(cls, document: Document, slot: Slot) -> "Landmark":
        return cls(
            document.score.parts.index(slot.part), slot.index, len(slot.part.slots), _digest(document, slot)
        )

    @classmethod
    def parse(cls, text: object) -> "Landmark | None":
        """Return None for what is no landmark. The editor may have kept it from another release."""
        with suppress(TypeError, ValueError):
            part, measure, measures, notes = json.loads(str(text))
            return cls(int(part), int(measure), int(measures), str(notes))
        return None

    def __str__(self) -> str:
        return json.dumps(self)

    def unchanged(self, document: Document) -> Slot | None:
        """Find the measure, if it still has the same notes."""
        return next(
            (slot for slot in self._candidates(document) if _digest(document, slot) == self.notes), None
        )

    def changed_or_not(self, document: Document) -> Slot | None:
        candidates = self._candidates(document)
        return candidates[0] if len(candidates) == 1 else self.unchanged(document)

    def _candidates(self, document: Document) -> list[Slot]:
        """The measure has moved by no more than its part has grown or shrunk."""
        parts = document.score.parts
        slots = parts[self.part].slots if 0 <= self.part < len(parts) else []
        first, last = sorted((self.measure, self.measure + len(slots) - self.measures))
        return slots[max(first, 0) : max(last + 1, 0)]


def _digest(document: Document, slot: Slot) -> str:
    notes = [(note.pitch, note.value, note.chord, note.grace) for note in document.score.content(slot).notes]
    return sha256(repr(notes).encode()).hexdigest()[:12]
