"""A run of measures, cut out of a document with all that it takes to engrave them elsewhere."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.score.events import Context
from musicxml_lsp.source.parsing import Prolog

_NOTE_ID = re.compile(r"note-([0-9]{1,9})-([0-9]{1,9})-([0-9]{1,9})")
_SIGN_ID = re.compile(r"sign-([0-9]{1,9})-([0-9]{1,9})-([0-9]{1,9})-([0-9]{1,9})")


class NoteId(NamedTuple):
    """A note's place: its part, its measure, and its index among that measure's children."""

    part: int
    measure: int
    item: int

    def __str__(self) -> str:
        return f"note-{self.part}-{self.measure}-{self.item}"

    @classmethod
    def parse(cls, text: str) -> "NoteId | None":
        match = _NOTE_ID.fullmatch(text)
        return cls(*map(int, match.groups())) if match else None


class SignId(NamedTuple):
    """The place of a slur, a wedge, a barline or the like: that of a measure's child, and an element in it."""

    part: int
    measure: int
    item: int
    within: int
    """In the order of the text, where the child itself is 0."""

    def __str__(self) -> str:
        return f"sign-{self.part}-{self.measure}-{self.item}-{self.within}"

    @classmethod
    def parse(cls, text: str) -> "SignId | None":
        match = _SIGN_ID.fullmatch(text)
        return cls(*map(int, match.groups())) if match else None


class Passage(NamedTuple):
    """One part's share of an excerpt."""

    part: int
    name: str
    context: Context
    """What is in force at its start."""
    opening: str
    """The part's first measure, which says what the context does not: how many lines a staff has."""
    measures: tuple[tuple[str | None, str], ...]
    """The number and the text of each."""


@dataclass(frozen=True, slots=True)
class Excerpt:
    """It shares the document's strings, so making and comparing one costs next to nothing."""

    prolog: Prolog = field(hash=False)
    start: int
    passages: tuple[Passage, ...]


def cut(document: Document, parts: Sequence[Part], start: int, stop: int, named: bool = False) -> Excerpt:
    """The measures from `start` to before `stop`, which must have been checked."""
    assert document.reader is not None
    chunks = document.text.chunks
    names = _part_names(document) if named else {}
    passages = []
    for part in parts:
        slots = part.slots[start:stop]
        if slots and (result := slots[0].result):
            passages.append(
                Passage(
                    document.score.parts.index(part),
                    names.get(part.id, ""),
                    result.start,
                    chunks[part.slots[0].chunk] if start else "",
                    tuple((slot.number, chunks[slot.chunk]) for slot in slots),
                )
            )
    return Excerpt(document.reader.prolog, start, tuple(passages))


def note_id(document: Document, slot: Slot, item: int) -> NoteId:
    return NoteId(document.score.parts.index(slot.part), slot.index, item)


def _part_names(document: Document) -> dict[str | None, str]:
    root = document.frame.root
    listed = root.iterfind("part-list/score-part") if root is not None else ()
    return {part.get("id"): part.findtext("part-name") or "" for part in listed}
