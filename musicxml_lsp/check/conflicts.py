"""Reports the open conflicts of a merge. One may reach through several measures, so they are sought in the whole text."""

from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.merge_conflict import MergeConflict, open_conflict
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.conflicts import Disputed, conflicts_in, may_have_conflicts
from musicxml_lsp.source.edits import Span

from .document import Document
from .measures.slots import Slot

_Found = list[tuple[Slot | None, RawFinding]]


def with_conflicts(document: Document, found: _Found) -> _Found:
    """Add a finding for each conflict. Git's markers break the XML, so what was found around them is left out."""
    if MergeConflict.name not in document.settings.enabled or not _may_have_one(document):
        return found
    text, slots = document.text, document.slots
    reported: _Found = []
    garbled: set[Slot | None] = set()
    for conflict in conflicts_in(str(text)):
        first = conflict.stretches[0]
        chunk, within = text.locate(first.marker.start)
        start = within if slots[chunk] else document.frame.offset(chunk, within)
        marker = Span(start, start + first.marker.end - first.marker.start)
        divisions = [_divisions_after(document, each) for each in conflict.stretches]
        reported.append((slots[chunk], open_conflict(RULES[MergeConflict.name], conflict, marker, divisions)))
        if conflict.is_from_git:
            garbled.update(slots[chunk : text.locate(first.whole.end - 1)[0] + 1])
    return reported + [(slot, finding) for slot, finding in found if slot not in garbled]


def _may_have_one(document: Document) -> bool:
    """It looks only where a marker can be, so that a keystroke does not cost a search of the whole text."""
    chunks, slots = document.text.chunks, (*document.commented, *document.score.broken)
    return may_have_conflicts(document.frame.text) or any(
        may_have_conflicts(chunks[slot.chunk]) for slot in slots
    )


def _divisions_after(document: Document, stretch: Disputed) -> Number | None:
    slot = document.slots[document.text.locate(max(stretch.ours.end - 1, 0))[0]]
    if slot is None or slot.result is None:
        return None
    # Where our version is empty, both comments stand before the next measure.
    is_within = stretch.ours.start < stretch.ours.end
    context = slot.result.end if is_within else slot.result.start
    return context.divisions if context.declared else None
