"""What notes have in common that differ only in plain values: duration, voice, type, dots, accidental, stem, staff and beams.

The expressions here match only values that are valid wherever their element or attribute is, and only in their
valid order. So where one text of a pattern is valid, all are.
"""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache, partial
from operator import attrgetter
from sys import intern
from typing import NamedTuple, cast

from musicxml_lsp.score.items import Note
from musicxml_lsp.score.values import TYPES, Ratio

from .notes import with_beam, written_value

Shape = Callable[..., Note]
"""Makes a note of its pitch and height, or a rest of nothing."""

_NAMES = [field.name for field in fields(Note)]
_UP_TO_VALUES, _UP_TO_PITCH = (attrgetter(*_NAMES[: _NAMES.index(name)]) for name in ("duration", "pitch"))
_SPACE = r"[ \t\r\n]*+"
_DECIMAL = r"-?[0-9]{1,6}+(?:\.[0-9]{1,6}+)?+"
# Every attribute or element with such a name is a position on the page, which no item holds.
_POSITION = re.compile(rf'="(?:(?<=-[xy]=")|(?<=-[xy]2=")){_DECIMAL}"')
_LAYOUT = re.compile(rf">(?:(?<=-margin>)|(?<=-distance>)){_DECIMAL}<")
_VALUE_TAG = re.compile(r"<(?:duration|voice|type|dot|accidental|staff|beam)[\s/>]")
_BEAM = re.compile(r'"(.)">([^<]++)')
_NOTE = re.compile(
    rf"""
    (?P<opening> [^<]*+ (?: <(?:chord|grace|cue|pitch|rest)\b[^<>]*/> {_SPACE} )*+ )
    (?: <(?P<placed>rest)> {_SPACE} <display-step>[A-G]</display-step> {_SPACE}
        <display-octave>[0-9]</display-octave> {_SPACE} </rest> {_SPACE} )?+
    (?: <duration>(?P<duration>[1-9][0-9]{{0,8}}+)</duration> {_SPACE} )?+
    (?P<ties> (?: <(?:tie|instrument)\b[^<>]*/> {_SPACE} )*+ )
    <voice>(?P<voice>[0-9]{{1,3}}+)</voice> {_SPACE}
    <type(?P<size>\ size="cue")?+>(?P<type>{"|".join(TYPES)})</type> {_SPACE}
    (?P<dots> (?: <dot/> {_SPACE} ){{0,4}}+ )
    (?: <accidental(?:\ (?:parentheses|cautionary)="yes")?+>
        (?P<accidental>sharp|flat|natural|double-sharp|flat-flat)</accidental> {_SPACE} )?+
    (?P<ratio> <time-modification> [^<]*+ (?: <[a-z-]++>[^<]*+</[a-z-]++> [^<]*+ )*+ </time-modification> {_SPACE} )?+
    (?: <(?P<stem>stem)(?:\ default-y="{_DECIMAL}")?+>(?:up|down|none)</stem> {_SPACE} )?+
    (?: <staff>(?P<staff>[1-9])</staff> {_SPACE} )?+
    (?P<beams> (?: <beam\ number="[1-8]">(?:begin|continue|end|(?:for|back)ward\ hook)</beam> {_SPACE} ){{0,8}}+ )
    (?= <notations | <lyric | \Z )
    """,
    re.VERBOSE,
)


class Model(NamedTuple):
    """What the notes of one pattern share."""

    fields: tuple[object, ...]
    ratio: Ratio | None
    grace: bool


def shape_of(note: Note) -> Shape:
    return partial(Note, *_UP_TO_PITCH(note))


class Pattern(NamedTuple):
    key: tuple[object, ...]
    """Equal for notes that differ only in the other fields."""
    duration: str | None
    voice: str
    type: str
    dots: int
    accidental: str | None
    staff: str | None
    beams: tuple[tuple[str, str], ...]

    def model(self, note: Note) -> Model | None:
        """Given the note that its text was read as. Where nothing is validated, a value may also come too late."""
        if note.value is None or _VALUE_TAG.search(str(self.key[-1])):
            return None
        return Model(_UP_TO_VALUES(note), note.value.ratio, note.grace)

    def filled(self, model: Model) -> Shape:
        """The shape with these values, given a note with the same key that has no flaw."""
        _, duration, voice, note_type, dots, accidental, staff, beams = self
        value, written = written_value(note_type, dots, model.ratio)
        lengths = (int(duration), value, written) if duration and not model.grace else (0, value, 0)
        own: tuple[object, ...] = (*model.fields, *lengths, intern(voice), int(staff or 1), accidental, beams)
        return partial(cast(Shape, Note), *own)


def pattern_of(before: str, after: str) -> Pattern | None:
    """Given a note's text before and after its pitch. All of a rest's text is `before`."""
    text = f"{before}<pitch/>{after}" if after else before
    if not (match := _NOTE.match(text)):
        return None
    opening, placed, duration, ties, voice, size, kind, dots, accidental, ratio, stem, staff, beams = (
        match.groups()
    )
    dots, beams, place = dots.count("<"), _beams(beams), 0
    if rest := text[match.end() :]:
        rest = without_positions(rest)
        # A mark knows which child of its note it is in.
        place = dots + bool(accidental) + bool(stem) + bool(staff) + len(beams)
    key = not after, opening, placed, not duration, ties, size, ratio, place, rest
    return Pattern(key, duration, voice, kind, dots, accidental, staff, beams)


@lru_cache(maxsize=512)
def _beams(text: str) -> tuple[tuple[str, str], ...]:
    beams: tuple[tuple[str, str], ...] = ()
    for number, kind in _BEAM.findall(text):
        beams = with_beam(beams, number, kind)
    return beams


def without_positions(text: str) -> str:
    if "<print" in text:
        text = _LAYOUT.sub(">0<", text)
    return _POSITION.sub('="0"', text) if '="' in text else text
