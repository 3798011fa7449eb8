"""The edits that go with a snippet: finer divisions that count it, and rests that give it their time."""

from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from math import lcm
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.writing.rescaling import scaled
from musicxml_lsp.edit.xml import Editor, New, numeral, space_before
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.outline import Node

from .so_far import SoFar

# In characters. Each offer carries its edits, so in a longer part the divisions rise for one measure.
_LONGEST_PART = 30_000


def is_short(document: Document, part: Part) -> bool:
    return sum(len(document.text.chunks[slot.chunk]) for slot in part.slots) <= _LONGEST_PART


class Made(NamedTuple):
    factor: int
    """By which the divisions rise."""
    rests: list[Value]
    """What is left of the rests that gave way. They follow the snippet."""
    edits: tuple[Edit, ...]


class RoomMaker:
    def __init__(self, document: Document, slot: Slot, music: SoFar, typed: Span) -> None:
        """`typed` is what the snippet replaces, with its `<`."""
        self._document, self._slot, self._music, self._typed = document, slot, music, typed
        self._editor = document.editor(slot)
        self._raised = cache(self._raise)

    def make(self, length: Time, unit: Time) -> Made | None:
        """Make room for notes that last `unit` each and `length` together. Return None if the divisions cannot rise."""
        gone, rests = self._giving(length)
        times = (unit, *(rest.length for rest in rests))
        factor = lcm(*(self._music.count(time).denominator for time in times))
        if (raised := self._raised(factor) if factor > 1 else []) is None:
            return None
        cuts = [self._outside(edit) for node in gone for edit in self._editor.remove(node)]
        kept = (edit for edit in raised if not any(cut.start <= edit.start < cut.end for cut in cuts))
        return Made(factor, rests, (*kept, *cuts))

    def _outside(self, cut: Edit) -> Edit:
        """A rest goes with the space before it, in which the cursor may stand."""
        return cut._replace(start=self._typed.end) if cut.start < self._typed.end < cut.end else cut

    def _giving(self, length: Time) -> tuple[list[Node], list[Value]]:
        """Return the rests that must go so that the line does not pass the barline, and what is left of them."""
        music = self._music
        end = music.onset + length + sum(event.length for event in music.ahead)
        needed = min(length, end - music.barline) if music.barline else 0
        gone: list[Node] = []
        for event in takewhile(lambda event: event.note.rest and not event.note.in_tuplet, music.ahead):
            # One more goes and comes back, so that the cursor ends before it.
            if (needed > 0 or (gone and not needed)) and not (node := self._editor.item(event.index)).find(
                "notations"
            ):
                gone.append(node)
                needed -= event.length
            else:
                break
        if needed > 0 or not gone:
            return [], []
        try:
            return gone, Room(self._document.score.site(self._slot)).values(music.onset + length, -needed)
        except Unfit:
            return [], []

    def _raise(self, factor: int) -> list[Edit] | None:
        document, slots = self._document, self._slot.part.slots
        reach = slots if is_short(document, self._slot.part) else [self._slot]
        results = [slot.result for slot in reach if slot.result]
        # A duration that is rounded would be off by more than a division.
        if len(results) < len(reach) or any(r.read and r.read.measure.disagreeing for r in results):
            return None
        editors = [document.editor(slot) for slot in reach]
        edits = [edit for editor in editors for edit in scaled(editor, editor.element, factor)]
        declared = list(self._declared(editors[0], (results[0].start.divisions or 1) * factor))
        for after in slots[reach[-1].index + 1 :][:1]:
            declared += self._declared(document.editor(after), results[-1].end.divisions or 1)
        if any(self._typed.start <= edit.start <= self._typed.end for edit in declared):
            return None
        return declared + edits

    def _declared(self, editor: Editor, divisions: Number) -> Iterator[Edit]:
        """Declare the new divisions, unless the measure starts with divisions of its own."""
        element, new = editor.element, New("divisions", numeral(divisions))
        cursor = self._typed.start - editor.base if editor.base == self._editor.base else element.end
        opening = takewhile(
            lambda n: n.name not in ("note", "backup", "forward") and n.start < cursor, element.children
        )
        blocks = [node for node in opening if node.name == "attributes"]
        if any(block.find("divisions") for block in blocks):
            return
        if blocks or element.inner_start == element.end:
            yield from (
                editor.add(blocks[0], new) if blocks else editor.fill(element, New("attributes", [new]))
            )
            return
        lead = space_before(editor.source, element.children[0].start) if element.children else ""
        at = element.inner_start
        yield from editor.replace(at, at, lead + editor.written(New("attributes", [new]), lead))
