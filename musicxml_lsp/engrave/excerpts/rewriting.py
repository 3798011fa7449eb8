"""Turns an excerpt into a score of its own, in which every note shows and has an id."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.formats.musicxml.measures import read_item
from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.items import Content
from musicxml_lsp.score.layout import lay_out
from musicxml_lsp.source.parsing import Element, Malformed, Prolog

from .accidentals import draw_accidentals
from .attributes import opening_attributes
from .excerpt import Excerpt, NoteId, Passage
from .keys import KeyChange, keep_opening_keys, key_changes, keys_shown
from .signs import Unnamed, name_signs
from .spanners import close_spanners

# Verovio would hide the measures under these, or lay them out for the file's own paper.
_LAYOUT = ("print", "measure-style", "sound", "image", "link", "bookmark")
# Not all of `technical`: Verovio hangs on tablature with no frets.
_TEXT = ("lyric", "harmony", "figured-bass", "fingering", "dynamics")
_LINES = ("octave-shift", "wedge")
# A colour of the file's could pass for a finding, or vanish in a dark theme.
_STYLE = ("id", "color", "font-family", "font-size", "default-x", "default-y", "relative-x", "relative-y")


class Engravable(NamedTuple):
    xml: str
    hidden: set[str]
    """The ids of the notes and rests that the file hides."""
    unnamed: Unnamed
    key_changes: list[KeyChange]
    """They are not in the XML."""


def rewrite(
    excerpt: Excerpt,
    bare: bool,
    faulty: Collection[str] = (),
    in_words: Collection[str] = (),
    worded: bool = False,
) -> Engravable:
    """A `bare` score stands alone: it shows its meter, and no words unless `worded`. A broken measure is left empty.

    The signs `in_words` are those that Verovio did not draw.
    """
    root = etree.Element("score-partwise", version="4.0")
    part_list = etree.SubElement(root, "part-list")
    hidden: set[str] = set()
    unnamed = Unnamed()
    changes: list[KeyChange] = []
    staves = 0
    size = max(len(passage.measures) for passage in excerpt.passages)
    for passage in excerpt.passages:
        listed = etree.SubElement(part_list, "score-part", id=f"P{passage.part}")
        etree.SubElement(listed, "part-name").text = passage.name
        part = etree.SubElement(root, "part", id=f"P{passage.part}")
        for at in range(size):
            part.append(measure := _measure(excerpt, passage, at, hidden))
            name_signs(measure, passage.part, excerpt.start + at, faulty)
            if bare and not worded:
                _drop_directions(measure, faulty)
            unnamed.note(measure, faulty, in_words)
        opening = _parse(excerpt.prolog, passage.opening) if passage.opening else None
        part[0].insert(0, opening_attributes(passage, part[0], opening, restate_meter=bare))
        keys = keys_shown(measures := list(_laid_out(part)))
        draw_accidentals(part, measures, keys, hidden)
        keep_opening_keys(part, keys[0])
        changes += key_changes(part, keys, staves)
        staves += len(keys[0])
        close_spanners(part, faulty)
        _keep_words_behind_metronomes(part)
    etree.strip_elements(root, *_LAYOUT, *(_TEXT if bare and not worded else ()))
    return Engravable(etree.tostring(root, encoding="unicode"), hidden, unnamed, changes)


def _laid_out(part: Element) -> Iterator[Measure]:
    context = Context()
    for element in part:
        measure = lay_out(Content(tuple(map(read_item, element))), context, lambda _, declared: declared or 1)
        context = measure.end
        yield measure


def _drop_directions(measure: Element, faulty: Collection[str]) -> None:
    """All but the faulty ones, and those that are lines along the notes."""
    for direction in measure.findall("direction"):
        if not any(each.tag in _LINES or each.get("id") in faulty for each in direction.iter()):
            measure.remove(direction)


def _keep_words_behind_metronomes(part: Element) -> None:
    """Verovio puts all words of a tempo before its metronome mark, also a closing bracket."""
    for number in part.findall("measure/direction/direction-type/metronome/per-minute"):
        for later in list(next(number.iterancestors("direction-type")).itersiblings("direction-type")):
            if (words := later.findall("words")) and len(words) == len(later):
                number.text = "".join(each.text or "" for each in (number, *words))
                next(later.iterancestors()).remove(later)


def _parse(prolog: Prolog, text: str) -> Element | None:
    try:
        return next(reversed(prolog.parse_chunk(text)), None)
    except Malformed:
        return None


def _measure(excerpt: Excerpt, passage: Passage, at: int, hidden: set[str]) -> Element:
    index = excerpt.start + at
    # Verovio lines the parts up by their measure numbers, which a file need not keep in step.
    numbered = max(excerpt.passages, key=lambda other: len(other.measures)).measures
    measure = etree.Element("measure", number=numbered[at][0] or str(index + 1), id=f"measure-{index}")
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
    _tidy_chords(measure)
    return measure


def _tidy_chords(measure: Element) -> None:
    """Verovio drops a chord note that has no first note, and all that follows one with beams of its own."""
    head = None
    for child in measure.iterchildren("note", "backup", "forward"):
        chord, sounds = child.find("chord"), child.tag == "note" and child.find("rest") is None
        unwanted = []
        if chord is None or head is None or not sounds:
            head, unwanted = child if sounds else None, child.findall("chord")
        elif head.find("beam") is not None:
            unwanted = child.findall("beam")
        for element in unwanted:
            # It goes with the layout, later: the ids of signs count the elements before them.
            element.tag = "print"


def _reveal(note: Element) -> bool:
    was_hidden = note.attrib.pop("print-object", "") == "no"
    note.attrib.pop("print-spacing", "")
    if (head := note.find("notehead")) is not None and (head.text or "").strip() == "none":
        # As in `_tidy_chords`.
        head.tag = "print"
        was_hidden = True
    return was_hidden
