"""The facts of an open document, and the changes that edits to its text would make."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from musicxml_lsp.compare.change import ScoreChange, Side
from musicxml_lsp.compare.changes import (
    header_changes,
    measure_changes,
    part_list_changes,
    renumbering,
    score_changes,
)
from musicxml_lsp.compare.facts import MeasureFacts, PartFacts, ScoreFacts
from musicxml_lsp.compare.from_musicxml import InForce, MusicXMLFacts, part_list_of
from musicxml_lsp.compare.guard import Keeping, Named
from musicxml_lsp.score.items import Attributes
from musicxml_lsp.source.chunks import CHUNK_TAGS, Chunk, ChunkKind, Scanner
from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.outline import COMMENT
from musicxml_lsp.source.parsing import Element, Malformed
from musicxml_lsp.source.text import edited_chunks

from .document import Document
from .measures.slots import Part, Slot

_WORD = re.compile(r"""[^\s<>/="']+""")


class Revised(NamedTuple):
    """One measure before and after edits."""

    slot: Slot
    part: int
    old: MeasureFacts
    new: MeasureFacts


def facts_of(document: Document, with_layout: bool = False, for_diff: bool = False) -> ScoreFacts:
    """The document need not have been checked. One that is no score has no facts."""
    if document.reader is None:
        return ScoreFacts([])
    reader, root = (
        MusicXMLFacts(document.reader.prolog, with_layout, for_diff),
        document.frame.root,
    )
    tags = _timewise_tags(document)
    parts = []
    for part in document.score.parts:
        measures, in_force = [], InForce()
        for index, slot in enumerate(part.slots):
            text = document.text.chunks[slot.chunk]
            measures.append(reader.measure(text, index, in_force, tags.get(slot.chunk)))
            in_force = reader.after(text, in_force)
        parts.append(PartFacts(part.id, part.name, measures))
    return ScoreFacts(parts, reader.header(root), part_list=part_list_of(root))


def changes_by(document: Document, edits: Sequence[Edit], named: Named = ()) -> list[ScoreChange]:
    """What the edits would change in a document that is up to date. It is left as it is.

    Where it is open which of several equal notes they remove, it is a `named` one. Edits to broken XML give no
    changes, since what it said before is unknown.
    """
    if (revised := revised_measures(document, edits)) is not None:
        return changes_in(document, revised, named)
    if document.frame.root is None or document.score.broken.intersection(_slots_under(document, edits)):
        return []
    if (in_header := _header_changes(document, edits)) is not None:
        return in_header
    with closing(Document(apply_edits(str(document.text), edits), document.settings)) as edited:
        return score_changes(facts_of(document), facts_of(edited))


def lost_words(document: Document, edits: Sequence[Edit], keeping: Keeping | None) -> list[str]:
    """The names, values and words that edits take out of the text, although they have promised to keep them.

    The facts cannot tell this, since an invalid element is also gone from them once it stands in its place.
    """
    if keeping not in (Keeping.EVERY_WORD, Keeping.A_COPY):
        return []
    cuts = [_words(document.text.between(edit.start, edit.end)) for edit in edits if edit.start < edit.end]
    if keeping is Keeping.A_COPY:
        left = " ".join(
            word for text in edited_chunks(document.text, edits).values() for word in _words(text)
        )
        return [word for cut in cuts if f" {' '.join(cut)} " not in f" {left} " for word in cut]
    written = Counter(word for edit in edits for word in _words(edit.text))
    return list(Counter(word for cut in cuts for word in cut) - written)


def _words(text: str) -> list[str]:
    return _WORD.findall(COMMENT.sub("", text))


def _slots_under(document: Document, edits: Sequence[Edit]) -> set[Slot | None]:
    return {
        document.slots[document.text.locate(at)[0]]
        for edit in edits
        for at in (edit.start, max(edit.end - 1, 0))
    }


def _header_changes(document: Document, edits: Sequence[Edit]) -> list[ScoreChange] | None:
    """None unless all edits stand before the first part. It spares cutting the whole text anew."""
    frame = document.frame
    if not (document.reader and frame.groups) or any(edit.end > frame.groups[0].start for edit in edits):
        return None
    try:
        root = document.reader.prolog.parse_frame(apply_edits(frame.text, edits))
    except Malformed:
        return None
    reader = MusicXMLFacts(document.reader.prolog)
    return header_changes(
        reader.header(frame.root, unless_in=root), reader.header(root, unless_in=frame.root)
    ) + part_list_changes(part_list_of(frame.root), part_list_of(root))


def changes_in(document: Document, revised: Sequence[Revised], named: Named = ()) -> list[ScoreChange]:
    changes: list[ScoreChange] = []
    for slot, part, old, new in revised:
        sides = (
            Side(part, slot.part.id, old.number, old.index),
            Side(part, slot.part.id, new.number, new.index),
        )
        name = (slot.part.name or slot.part.id) if len(document.score.parts) > 1 else None
        items = {
            at for at in range(len(document.score.content(slot).items)) if (part, slot.index, at) in named
        }
        changes += [renumbering(*sides)] if old.number != new.number else []
        changes += measure_changes(old, new, sides, name, items)
    return changes


def revised_measures(document: Document, edits: Sequence[Edit]) -> list[Revised] | None:
    """The measures that edits touch, and those whose divisions they change. None if they reach beyond measures."""
    edited = edited_chunks(document.text, edits)
    grown = sum(len(text) - len(document.text.chunks[chunk]) for chunk, text in edited.items())
    is_cut_off = grown != sum(len(text) - (end - start) for start, end, text in edits)
    if document.reader is None or is_cut_off:
        return None
    by_part: dict[Part, dict[int, str]] = {}
    for chunk, text in edited.items():
        slot = document.slots[chunk]
        if (
            slot is None
            or slot in document.score.broken
            or Scanner(text).chunks(CHUNK_TAGS[document.reader.prolog.root])
            != [Chunk(ChunkKind.MEASURE, text)]
        ):
            return None
        by_part.setdefault(slot.part, {})[slot.index] = text
    reader = MusicXMLFacts(document.reader.prolog)
    return [each for part, texts in by_part.items() for each in _revised(document, reader, part, texts)]


def _revised(
    document: Document, reader: MusicXMLFacts, part: Part, texts: dict[int, str]
) -> Iterator[Revised]:
    place, index = document.score.parts.index(part), -1
    for first in sorted(texts):
        if first <= index:
            continue
        before = after = _in_force(document, part.slots[first])
        for index in range(first, len(part.slots)):
            slot = part.slots[index]
            old_text = document.text.chunks[slot.chunk]
            new_text = texts.get(index, old_text)
            is_rescaled = before.divisions != after.divisions
            old = reader.measure(old_text, index, before, may_be_rescaled=is_rescaled)
            new = reader.measure(new_text, index, after, may_be_rescaled=is_rescaled)
            if slot.header:
                old.number = new.number = slot.header[0]
            yield Revised(slot, place, old, new)
            before, after = reader.after(old_text, before), reader.after(new_text, after)
            if before.divisions == after.divisions:
                break


def _in_force(document: Document, slot: Slot) -> InForce:
    """The divisions as they are declared, which may not be those that the checker counts in."""
    assert slot.result is not None
    start, earlier = slot.result.start, slot.part.last_declaring(slot.index)
    divisions = start.divisions if start.declared else None
    while divisions is None and earlier:
        items = reversed(document.score.content(earlier).items)
        divisions = next(
            (each.divisions for each in items if isinstance(each, Attributes) and each.divisions), None
        )
        earlier = slot.part.last_declaring(earlier.index)
    return InForce(divisions, start.stated_meter(), start.staves or 1)


def _timewise_tags(document: Document) -> dict[int, Element]:
    """By chunk, the `<measure>` that stands around it."""
    root = document.frame.root
    if document.root != "score-timewise" or root is None:
        return {}
    groups = zip(document.frame.groups, root.iterfind("measure"), strict=False)
    return {chunk: tag for group, tag in groups for chunk in group.chunks}
