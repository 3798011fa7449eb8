"""Reads the facts of a MusicXML score.

Times are what the durations state, as a program would play them, and not what the checker takes them to mean.
So the comparison can judge the checker's own fixes.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from functools import lru_cache, partial
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.formats.musicxml.notes import read_note
from musicxml_lsp.formats.musicxml.numbers import read_count, read_number
from musicxml_lsp.formats.musicxml.signs import read_attributes
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Number, Time, divide
from musicxml_lsp.source import entities
from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.parsing import Element, Malformed, Prolog

from .defaults import even_out_measure, evened_out
from .elements import (
    ASPECTS,
    LAYOUT_ATTRIBUTES,
    LOUDNESS,
    fact_of,
    keep_sides_of_turns,
    layout_of,
    leaves,
    name_of,
    own_facts,
    timing_of,
)
from .facts import Aspect, Fact, Listed, MeasureFacts, Music, NoteFacts, SignFacts
from .note_marks import note_with_marks
from .order import READ_IN_A_ROW, SUCCESSIVE_SIGNS

_DECLARES = re.compile(r"<(?:divisions|time|staves)[\s>]")
_COUNT = re.compile(r"<(duration|offset)>(-?[0-9]{1,18})<")
_OTHER_COUNTS = ("<duration", "<offset", "divisions", "attack", "release", "make-time", "offset=", "&")
_HEADER_GROUPS = frozenset(("work", "identification", "encoding", "part-list"))
# A hidden rest with nothing but these is no more than a gap.
_OF_A_GAP = frozenset(
    (
        *("print-object", "measure", "cue", "size", "tuplet", "beam", "instrument", "stem", "layout"),
        *("type", "dot", "time-modification"),
        *("value", "rest position", "loudness"),
    )
)
_LAYOUT_DEFAULTS = frozenset(
    (
        *("scaling", "page-layout", "system-layout", "staff-layout", "appearance"),
        *("music-font", "word-font", "lyric-font", "lyric-language"),
    )
)
# With no number, these are for all staves, and not for the first.
_FOR_ALL_STAVES = frozenset(("key", "time", "transpose", "measure-style"))


class InForce(NamedTuple):
    """What earlier measures have declared."""

    divisions: Number | None = None
    meter: Meter | None = None
    staves: int = 1


class MusicXMLFacts(NamedTuple):
    """Reads the measures and the header of one document."""

    prolog: Prolog
    with_layout: bool = False
    for_diff: bool = False
    """Read it for a person, and not for the guard or the merge.

    A tuplet bracket on a hidden rest is then a sign, and no part of the gap that the rest stands for. A note's
    loudness is a mark, and a default that is spelt out says nothing.
    """

    def measure(
        self, text: str, index: int, before: InForce, tag: Element | None = None, may_be_rescaled: bool = True
    ) -> MeasureFacts:
        """Of one chunk. In a timewise score, `tag` is the `<measure>` around it.

        Turn `may_be_rescaled` off if its counterpart has the same divisions. That spares converting its durations.
        """
        start = Scanner(text).root()
        if tag is None and start:
            tag = self.parsed(start[0].removesuffix(">").removesuffix("/") + "/>")
        heading = () if tag is None else tuple(own_facts(tag, Aspect.MEASURE, known=("number",)))
        number = None if tag is None else tag.get("number", "").strip()
        body = text[start.end() if start else 0 :]
        source = _source(body, before.divisions) if may_be_rescaled else (body, before.divisions)
        if self.prolog.entities and "&" in body:
            source = source, entities.declarations(body, self.prolog.entities, False, excuse_unknown=False)
        return MeasureFacts(index, number, heading, partial(_music, self, text, before), source)

    def after(self, text: str, before: InForce) -> InForce:
        """What is in force at the end of a chunk."""
        if _DECLARES.search(text) or self.prolog.entities:
            element = self.parsed(text)
            for attributes in () if element is None else element.iterfind("attributes"):
                before = _declared(attributes, before)
        return before

    def header(self, root: Element | None, unless_in: Element | None = None) -> list[Fact]:
        """It leaves out the entries that another root has word for word, as a long part list mostly has."""
        same = Counter(map(_as_written, _entries(unless_in)))
        facts: list[Fact] = []
        for entry in _entries(root):
            aspect = ASPECTS.get(name_of(entry), Aspect.HEADER)
            if entry.tag in _HEADER_GROUPS:
                facts += own_facts(entry, aspect)
            elif same and same[written := _as_written(entry)] > 0:
                same[written] -= 1
            else:
                facts.append(fact_of(evened_out(entry) if self.for_diff else entry, aspect))
                settings = entry if entry.tag == "defaults" else ()
                facts += [
                    fact_of(each, Aspect.HEADER) for each in settings if each.tag not in _LAYOUT_DEFAULTS
                ]
        return [fact for fact in facts if self.with_layout or fact.aspect is not Aspect.LAYOUT]

    def parsed(self, text: str) -> Element | None:
        try:
            return next(reversed(self.prolog.parse_chunk(text)), None)
        except Malformed:
            return None


# The rival fixes for a finding are all compared with the same measures.
@lru_cache(maxsize=16)
def _music(reader: MusicXMLFacts, text: str, before: InForce) -> Music:
    if (element := reader.parsed(text)) is None:
        return Music(signs=[SignFacts(0, None, Fact(Aspect.MEASURE, "xml", "broken XML", text), None)])
    if "accidental-mark" in text:
        keep_sides_of_turns(element)
    if not reader.with_layout:
        # Without these, most notes and signs are like many others, and need not be read again.
        etree.strip_attributes(element, *LAYOUT_ATTRIBUTES)
    if reader.for_diff:
        even_out_measure(element, before.staves)
    else:
        # A played-in score has another loudness on each note, so that no two would be alike.
        for key in (key for key in LOUDNESS if key in text):
            for note in element.iterfind(f"note[@{key}]"):
                del note.attrib[key]
    return _Walk(element, before, reader).music()


def part_list_of(root: Element | None) -> list[Listed]:
    return [
        Listed(True, entry.get("id", "").strip())
        if entry.tag == "score-part"
        else Listed(False, f"{entry.get('type', '').strip()} {entry.get('number', '1').strip()}")
        for entry in (() if root is None else root.iterfind("part-list/*"))
        if entry.tag in ("score-part", "part-group")
    ]


def _source(body: str, divisions: Number | None) -> Hashable:
    """The text with its counts turned into time, so that new divisions alone do not make a measure differ."""
    pieces = _COUNT.split(body)
    rest = "".join(pieces[::3])
    if divisions is None or any(word in rest for word in _OTHER_COUNTS):
        return body, divisions
    unit = divide(QUARTER, divisions)
    return *pieces[::3], *pieces[1::3], *(int(count) * unit for count in pieces[2::3])


def _declared(attributes: Element, before: InForce) -> InForce:
    read = read_attributes(attributes)
    meter = read.meters[0][1] if read.meters else before.meter
    return InForce(read.divisions or before.divisions, meter, read.staves or before.staves)


def _entries(parent: Element | None) -> Iterator[Element]:
    """The elements of the header, down to those that are one fact each."""
    for child in () if parent is None else parent:
        if child.tag not in ("part", "measure"):
            yield child
        if child.tag in _HEADER_GROUPS:
            yield from _entries(child)


def _as_written(element: Element) -> bytes:
    return b"" if element.tag in _HEADER_GROUPS else etree.tostring(element, with_tail=False)


class _Walk:
    """Goes through a measure as a player's cursor does."""

    def __init__(self, element: Element, before: InForce, reader: MusicXMLFacts) -> None:
        self._element, self._in_force = element, before
        self._with_layout, self._for_diff = reader.with_layout, reader.for_diff
        self._notes: list[NoteFacts] = []
        self._signs: list[SignFacts] = []
        self._cursor: Time = 0
        self._length: Time = 0
        self._figured: Time = 0
        self._head: NoteFacts | None = None
        self._moves = 0
        self._unnamed_ends: list[Time] = []
        self._unit = self._unit_in_force()

    def music(self) -> Music:
        barlines, meter = [], self._in_force.meter
        for at, child in enumerate(self._element):
            match child.tag:
                case "note":
                    self._note(at, child)
                case "backup" | "forward":
                    step = (read_number(child.findtext("duration")) or 0) * self._unit
                    self._cursor = max(self._cursor + (step if child.tag == "forward" else -step), 0)
                    self._head = None
                    self._moves += 1
                    self._sign(at, child, self._cursor, ("duration", "voice", "staff"))
                case "attributes":
                    self._in_force = _declared(child, self._in_force)
                    self._unit = self._unit_in_force()
                    meter = meter if self._cursor else self._in_force.meter
                    self._sign(at, child, self._cursor, ("divisions",))
                case "barline":
                    barlines.append((at, child, self._cursor))
                case "direction":
                    self._sign(at, child, self._cursor, ("offset", "voice", "staff"))
                case "figured-bass":
                    # The figures of one note follow each other.
                    self._sign(at, child, self._cursor + self._figured, None)
                    self._figured += (read_number(child.findtext("duration")) or 0) * self._unit
                case _:
                    self._sign(at, child, self._cursor, None)
            self._length = max(self._length, self._cursor)
        for at, child, cursor in barlines:
            times = {"left": 0, "right": self._length}
            self._sign(at, child, times.get(_side(child), cursor), ())
        for fact in own_facts(self._element, Aspect.SIGN):
            if fact.subject == "text":
                self._signs.append(SignFacts(0, None, fact, None))
        return Music(with_leads(self._notes), self._signs, self._length, meter)

    def _unit_in_force(self) -> Time:
        """With no divisions declared, the first note that has both its lengths stands in for them."""
        if self._in_force.divisions:
            return divide(QUARTER, self._in_force.divisions)
        notes = map(read_note, self._element.iterfind("note"))
        both = (divide(note.written, note.duration) for note in notes if note.written and note.duration)
        return next(both, QUARTER)

    def _note(self, at: int, element: Element) -> None:
        note, marks = note_with_marks(element, self._unit, self._with_layout)
        length = (note.written or 0) if note.duration is None else note.duration * self._unit
        head = self._head if note.chord else None
        onset = head.onset if head else self._cursor
        voice = note.voice or (head.voice if head else self._unnamed_voice(onset, length))
        is_gap = note.rest and note.hidden and all(mark.subject in _OF_A_GAP for mark in marks)
        # Until the measure is read, the lead only tells grace notes from others, and their chords apart.
        lead = (head.lead if head and head.lead else -1 - at) if note.grace else 0
        facts = NoteFacts(
            voice, onset, lead, length, note.pitch, note.rest, note.value, note.staff, marks, at
        )
        if not is_gap:
            self._notes.append(facts)
        elif self._for_diff:
            brackets = (
                mark._replace(name=f"{mark.name} of the hidden rest")
                for mark in marks
                if mark.subject == "tuplet"
            )
            self._signs += [SignFacts(onset, note.staff, bracket, at, voice) for bracket in brackets]
        if head is None:
            self._head, self._cursor = facts, onset + length
            self._figured = self._figured if note.grace else 0

    def _unnamed_voice(self, onset: Time, length: Time) -> str:
        """With no `<voice>`, a note belongs to the first line that has room for it."""
        ends = self._unnamed_ends
        line = next((at for at, end in enumerate(ends) if end <= onset), len(ends))
        ends[line : line + 1] = [onset + length]
        return str(line + 1)

    def _sign(self, at: int, element: Element, time: Time, known: tuple[str, ...] | None) -> None:
        """`known` are the children that are read elsewhere, or None for an element that is one sign as a whole."""
        offset = read_number(element.findtext("offset")) or 0
        time += offset * self._unit
        voice = element.findtext("voice", "").strip() if element.tag == "direction" else ""
        heard = _heard(element) if offset else None
        staff = (read_count(element.findtext("staff")) or 1) if element.tag == "direction" else None
        facts = list(timing_of(element, self._unit, with_duration=element.tag == "figured-bass"))
        facts += (
            leaves(element, Aspect.SIGN) if known is None else own_facts(element, Aspect.SIGN, ("location",))
        )
        signs = [
            SignFacts(time, staff, fact, at, None, heard)
            for fact in (*facts, *(layout_of(element) if self._with_layout else ()))
        ]
        if element.tag in SUCCESSIVE_SIGNS:
            # With no note and no move between them, two stand before the same note.
            row = element.tag, read_count(element.findtext("staff")) or 1, len(self._notes), self._moves
            signs = [sign._replace(row=row) if sign.fact.subject == element.tag else sign for sign in signs]
        for child in () if known is None else (child for child in element if child.tag not in known):
            own = read_count(child.get("number", "1")) if child.tag == "clef" else staff
            if child.tag == "sound":
                # It means the same in a direction as by itself, where it has no staff and no voice.
                self._signs += [SignFacts(time, None, fact, at) for fact in leaves(child, Aspect.SIGN)]
                continue
            manner = heard
            if child.tag in _FOR_ALL_STAVES and self._in_force.staves > 1:
                manner = "for one staff" if child.get("number") else "for all staves"
            signs += [
                SignFacts(
                    time, own, fact, at, voice or None, manner, at if fact.subject in READ_IN_A_ROW else None
                )
                for fact in leaves(child, Aspect.SIGN)
            ]
        self._signs += [sign for sign in signs if self._with_layout or sign.fact.aspect is not Aspect.LAYOUT]


def _heard(element: Element) -> str:
    is_heard = any(offset.get("sound", "").strip() == "yes" for offset in element.iterfind("offset"))
    return f"played {'with' if is_heard else 'without'} its offset"


def _side(barline: Element) -> str:
    """Files leave it out on barlines of either side. One that only opens a section is then on the left."""
    kinds = {sign.get("direction") or sign.get("type") for sign in barline.iterchildren("repeat", "ending")}
    return barline.get("location", "left" if kinds and kinds <= {"forward", "start"} else "right").strip()


def with_leads(notes: list[NoteFacts]) -> list[NoteFacts]:
    """Number each run of grace notes up to its main note: -2, -1."""
    graces = sorted(
        (note for note in notes if note.lead), key=lambda note: (note.voice, note.onset, note.lead)
    )
    leads = {}
    for _, run in groupby(graces, key=lambda note: (note.voice, note.onset)):
        for count, (_, chord) in enumerate(groupby(run, key=lambda note: note.lead), 1):
            leads.update({note.item: -count for note in chord})
    return [note._replace(lead=leads[note.item]) if note.lead else note for note in notes]
