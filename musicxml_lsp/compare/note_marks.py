"""Reads all that a MusicXML note says beside its time: its own fields, and each of its marks as a fact."""

from collections.abc import Iterator

from musicxml_lsp.formats.musicxml.notes import read_note
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.parsing import Element

from .elements import fact_of, layout_of, leaves, own_facts, own_text, spelt, timing_of
from .facts import Aspect, Fact
from .order import orders_among
from .remembering import by_its_text

_READ_AS_NOTE = frozenset(
    ("pitch", "unpitched", "rest", "chord", "duration", "voice", "type", "dot", "time-modification", "staff")
)
# The children of those that hold no text of their own.
_CHILDREN = {
    "pitch": ("step", "alter", "octave"),
    "unpitched": ("display-step", "display-octave"),
    "rest": ("display-step", "display-octave"),
    "time-modification": ("actual-notes", "normal-notes", "normal-type", "normal-dot"),
    "chord": (),
    "dot": (),
}


# The two sides of a fix share nearly all their notes.
@by_its_text
def note_with_marks(element: Element, unit: Time, with_layout: bool) -> tuple[Note, tuple[Fact, ...]]:
    """The marks are sorted. `unit` is the time of one division."""
    note = read_note(element)
    marks = [*_marks(element, note), *timing_of(element, unit), *(layout_of(element) if with_layout else ())]
    if len(marks) > 1:
        marks += orders_among(marks)
    return note, tuple(sorted(mark for mark in marks if with_layout or mark.aspect is not Aspect.LAYOUT))


def _marks(element: Element, note: Note) -> Iterator[Fact]:
    yield from own_facts(element, Aspect.MARK)
    last = {child.tag: child for child in element}
    verses: dict[object, list[str]] = {}
    for child in element:
        if child.tag == "lyric":
            yield _verse(child, verses)
        elif child.tag not in _READ_AS_NOTE:
            yield from leaves(child, Aspect.MARK)
        elif _is_unread(child, note) or (
            child is not last[child.tag] and spelt(child) != spelt(last[child.tag])
        ):
            yield fact_of(child, Aspect.PITCH if child.tag == "pitch" else Aspect.RHYTHM)
        elif child is last[child.tag] and (child.tag in _CHILDREN or len(child) or child.keys()):
            yield from _beside_its_field(child, note.value and note.value.type)


def _verse(lyric: Element, verses: dict[object, list[str]]) -> Fact:
    """Where no number or name tells lyrics apart, their order does. `verses` collects those that came before."""
    fact = fact_of(lyric, Aspect.LYRIC)
    alike = verses.setdefault((lyric.get("number", "1").strip(), lyric.get("name")), [])
    alike.append(fact.detail)
    line = list(dict.fromkeys(alike)).index(fact.detail)
    return fact._replace(name=f"{fact.name} in line {line + 1}") if line else fact


@by_its_text
def _beside_its_field(child: Element, note_type: str | None) -> tuple[Fact, ...]:
    """What a child says beyond the pitch, the value, the voice or the staff that is read from it."""
    tag = str(child.tag)
    facts = [
        fact._replace(aspect=Aspect.RHYTHM) if fact.subject == "measure" else fact
        for fact in own_facts(child, Aspect.MARK)
        if fact.subject != "text" or tag in _CHILDREN
    ]
    for inner in child:
        if inner.tag not in _CHILDREN.get(tag, ()):
            facts += leaves(inner, Aspect.MARK)
    if tag == "unpitched":
        facts.append(Fact(Aspect.PITCH, "unpitched", "unpitched sound"))
    elif tag == "rest" and (place := "".join(own_text(each) for each in child if each.tag in _CHILDREN[tag])):
        facts.append(Fact(Aspect.PITCH, "rest position", f"position {words.quoted(place)}"))
    elif tag == "time-modification" and note_type:
        unit = child.findtext("normal-type", note_type).strip() + "." * len(child.findall("normal-dot"))
        if unit != note_type:
            facts.append(Fact(Aspect.RHYTHM, "value", f"tuplet unit {words.quoted(unit)}"))
    return tuple(facts)


def _is_unread(child: Element, note: Note) -> bool:
    """Tell whether the note's own fields leave out something that this child says."""
    match child.tag:
        case "pitch":
            names = sorted(str(each.tag) for each in child)
            return note.pitch is None or names not in (["octave", "step"], ["alter", "octave", "step"])
        case "type" | "dot" | "time-modification":
            return note.value is None
    return False
