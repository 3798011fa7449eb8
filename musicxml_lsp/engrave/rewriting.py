"""Turns an excerpt into a score of its own, in which every note shows and has an id."""

from typing import NamedTuple

from lxml import etree

from ..source.parsing import Element, Malformed, Prolog
from .attributes import opening_attributes
from .excerpt import Excerpt, NoteId, Passage

# Verovio would hide the measures under these, or lay them out for the file's own paper.
_LAYOUT = ("print", "measure-style", "sound", "image", "link", "bookmark")
_TEXT = ("lyric", "harmony", "figured-bass", "technical", "dynamics")
# A colour of the file's could pass for a finding, or vanish in a dark theme.
_STYLE = ("id", "color", "font-family", "font-size", "default-x", "default-y", "relative-x", "relative-y")


class Rewritten(NamedTuple):
    xml: str
    hidden: set[str]
    """The ids of the notes and rests that the file hides."""


def rewrite(excerpt: Excerpt, bare: bool) -> Rewritten:
    """A `bare` score stands alone: it shows its meter, and no words. A broken measure is left empty."""
    root = etree.Element("score-partwise", version="4.0")
    part_list = etree.SubElement(root, "part-list")
    hidden: set[str] = set()
    size = max(len(passage.measures) for passage in excerpt.passages)
    for passage in excerpt.passages:
        listed = etree.SubElement(part_list, "score-part", id=f"P{passage.part}")
        etree.SubElement(listed, "part-name").text = passage.name
        part = etree.SubElement(root, "part", id=f"P{passage.part}")
        for at in range(size):
            part.append(_measure(excerpt, passage, at, hidden))
        opening = _parse(excerpt.prolog, passage.opening) if passage.opening else None
        part[0].insert(0, opening_attributes(passage, part[0], opening, restate_meter=bare))
        _close_spanners(part)
    etree.strip_elements(root, *_LAYOUT, *(_TEXT if bare else ()))
    if bare:
        for direction in list(root.iter("direction")):
            if direction.find("direction-type/octave-shift") is None:
                direction.tag = "print"
        etree.strip_elements(root, "print")
    return Rewritten(etree.tostring(root, encoding="unicode"), hidden)


def _parse(prolog: Prolog, text: str) -> Element | None:
    try:
        return next(reversed(prolog.parse_chunk(text)), None)
    except Malformed:
        return None


def _measure(excerpt: Excerpt, passage: Passage, at: int, hidden: set[str]) -> Element:
    index = excerpt.start + at
    # Verovio lines the parts up by their measure numbers, which a file need not keep in step.
    numbered = max(excerpt.passages, key=lambda other: len(other.measures)).measures
    measure = etree.Element("measure", number=numbered[at][0] or str(index + 1))
    source = _parse(excerpt.prolog, passage.measures[at][1]) if at < len(passage.measures) else None
    if source is None:
        return measure
    etree.strip_attributes(source, *_STYLE)
    measure.extend(list(source))
    for item, note in enumerate(measure):
        if note.tag == "note":
            note.set("id", name := str(NoteId(passage.part, index, item)))
            if _reveal(note):
                hidden.add(name)
    return measure


def _reveal(note: Element) -> bool:
    was_hidden = note.attrib.pop("print-object", "") == "no"
    note.attrib.pop("print-spacing", "")
    if (head := note.find("notehead")) is not None and (head.text or "").strip() == "none":
        note.remove(head)
        was_hidden = True
    return was_hidden


def _close_spanners(part: Element) -> None:
    """Ends what runs on past the excerpt. Verovio would move the notes under an 8va, and not draw it."""
    open_lines: dict[tuple[str, str], str] = {}
    for direction in part.iter("direction"):
        for line in direction.iter("octave-shift", "wedge"):
            key = str(line.tag), line.get("number", "1")
            if line.get("type") == "stop":
                if open_lines.pop(key, None) is None:
                    line.set("type", "continue")
            elif line.get("type") != "continue":
                open_lines[key] = direction.findtext("staff") or "1"
    for (name, number), staff in open_lines.items():
        direction = etree.SubElement(part[-1], "direction")
        etree.SubElement(etree.SubElement(direction, "direction-type"), name, type="stop", number=number)
        etree.SubElement(direction, "staff").text = staff

    open_ties: dict[tuple[str | None, ...], Element] = {}
    for note in part.iter("note"):
        pitch = tuple(map(note.findtext, ("pitch/step", "pitch/octave")))
        if note.find("notations/tied[@type='stop']") is not None:
            open_ties.pop(pitch, None)
        if (tie := note.find("notations/tied[@type='start']")) is not None:
            open_ties[pitch] = tie
    for tie in open_ties.values():
        tie.set("type", "let-ring")
