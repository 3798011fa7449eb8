"""Makes the edits of fixes in a document."""

from collections.abc import Sequence

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.source.edits import Edit, difference, differences, in_order
from musicxml_lsp.source.text import edited_chunks


def apply(document: Document, edits: Sequence[Edit], in_frame: bool) -> set[Slot | None]:
    """Make the edits, and return the measures that they change."""
    text = document.text
    edited = {} if in_frame else edited_chunks(text, edits)
    touched = {document.slots[chunk] for chunk in edited}
    by_chunk = [
        difference(text.chunks[chunk], new).shifted(text.start(chunk)) for chunk, new in edited.items()
    ]
    for edit in reversed(in_order(edits if in_frame else by_chunk)):
        document.edit(edit)
    document.score.refresh()
    return touched


def net_edits(old: Sequence[str], new: Sequence[str]) -> list[Edit]:
    """From the chunks of a text before and after a repair, the edits that it made."""
    if len(old) != len(new):
        return [difference("".join(old), "".join(new))]
    edits, offset = [], 0
    for was, now in zip(old, new, strict=True):
        if was != now:
            edits += [edit.shifted(offset) for edit in differences(was, now)]
        offset += len(was)
    return edits


def is_editable(document: Document, slot: Slot) -> bool:
    site = document.score.site(slot)
    # Entities can hold elements, which then have no place in the text.
    has_entities = document.reader and document.reader.prolog.entities
    return not site.summary.broken and not (
        has_entities and len(site.editor.element.children) != len(site.measure.content.items)
    )
