"""Makes the edits of fixes in a document."""

from collections.abc import Sequence

from ..analysis.document import Document
from ..analysis.slots import Slot
from ..rules.base import Rule
from ..source.edits import Edit, difference, differences, in_order
from ..source.text import edited_chunks
from .trial import try_edits


def apply(document: Document, edits: Sequence[Edit], in_frame: bool) -> set[Slot | None]:
    """Make the edits, and return the measures that they change."""
    text = document.text
    rehearsal = next((each for each in document.rehearsals if each.edits == tuple(edits)), None)
    edited = {} if in_frame else rehearsal.edited if rehearsal else edited_chunks(text, edits)
    touched = {document.slots[chunk] for chunk in edited}
    by_chunk = [
        difference(text.chunks[chunk], new).shifted(text.start(chunk)) for chunk, new in edited.items()
    ]
    arrangements = document.score.arrangements
    for edit in reversed(in_order(edits if in_frame else by_chunk)):
        document.edit(edit)
    if rehearsal and document.score.arrangements == arrangements:
        rehearsal.lend_to(document)
    document.score.refresh()
    return touched


def is_harmless(document: Document, rule: Rule, edits: Sequence[Edit]) -> bool:
    effect = try_edits(document, edits)
    if effect is None or effect.spoils:
        return False
    # A rescale that leaves one measure takes the finding on the divisions there, and so does not clear it.
    return effect.findings < 0 or (effect.findings == 0 and rule in effect.cleared)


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
