"""Reads all that a MusicXML note says beside its time: its own fields, and each of its marks as a fact."""

import re
from collections.abc import Iterator
from functools import lru_cache

from lxml import etree

from ..readers.notes import read_note
from ..score.items import Note
from ..score.time import Time
from ..source.parsing import Element
from .elements import fact_of, layout_of, leaves, own_facts, spelt, timing_of
from .facts import Aspect, Fact

_READ_AS_NOTE = frozenset(
    ("pitch", "unpitched", "rest", "chord", "duration", "voice", "type", "dot", "time-modification", "staff")
)
_POSITION = re.compile(rb' (?:default|relative)-[xy]="[-.0-9]*"(?=[^<>]*>)')


def note_with_marks(element: Element, unit: Time, with_layout: bool) -> tuple[Note, tuple[Fact, ...]]:
    """The marks are sorted. `unit` is the time of one division."""
    source = etree.tostring(element, with_tail=False)
    return _read(source if with_layout else _POSITION.sub(b"", source), unit, with_layout)


# The two sides of a fix share nearly all their notes, and reading those is most of what the guard costs.
@lru_cache(maxsize=4096)
def _read(source: bytes, unit: Time, with_layout: bool) -> tuple[Note, tuple[Fact, ...]]:
    note = read_note(element := etree.fromstring(source, etree.XMLParser(huge_tree=True)))
    marks = [*_marks(element, note), *timing_of(element, unit), *(layout_of(element) if with_layout else ())]
    return note, tuple(sorted(mark for mark in marks if with_layout or mark.aspect is not Aspect.LAYOUT))


def _marks(element: Element, note: Note) -> Iterator[Fact]:
    yield from own_facts(element, Aspect.MARK)
    last = {child.tag: child for child in element}
    for child in element:
        if child.tag not in _READ_AS_NOTE:
            yield from leaves(child, Aspect.MARK)
        elif _is_unread(child, note) or (
            child is not last[child.tag] and spelt(child) != spelt(last[child.tag])
        ):
            yield fact_of(child, Aspect.PITCH if child.tag == "pitch" else Aspect.RHYTHM)
        elif child.tag in ("rest", "type"):
            aspect = Aspect.RHYTHM if child.tag == "rest" else Aspect.MARK
            yield from (fact for fact in own_facts(child, aspect) if fact.subject != "text")


def _is_unread(child: Element, note: Note) -> bool:
    """Tell whether the note's own fields leave out something that this child says."""
    match child.tag:
        case "pitch":
            names = [each.tag for each in child]
            return note.pitch is None or names not in (["step", "octave"], ["step", "alter", "octave"])
        case "type" | "dot" | "time-modification":
            return note.value is None
    return False
