"""What notes have in common that differ only in plain values: duration, voice, type, accidental, stem and staff.

The expressions here match only values that are valid wherever their element or attribute is. So where one
text of a pattern is valid, all are.
"""

import re
from dataclasses import fields
from operator import attrgetter
from sys import intern
from typing import NamedTuple

from ..score.items import Note
from ..score.values import TYPES
from .notes import written_value

_FIELDS = attrgetter(*(field.name for field in fields(Note)))
_SPACE = r"[ \t\r\n]*+"
_DECIMAL = r"-?[0-9]{1,6}+(?:\.[0-9]{1,6}+)?+"
# Every attribute or element with such a name is a position on the page, which no item holds.
_POSITION = re.compile(rf'="(?:(?<=-[xy]=")|(?<=-[xy]2=")){_DECIMAL}"')
_LAYOUT = re.compile(rf">(?:(?<=-margin>)|(?<=-distance>)){_DECIMAL}<")
_NOTE = re.compile(
    rf"""
    (?P<opening> [^<]*+ (?: <(?:chord|grace|cue|pitch|rest)\b[^<>]*/> {_SPACE} )*+ )
    (?: <(?P<placed>rest)> {_SPACE} <display-step>[A-G]</display-step> {_SPACE}
        <display-octave>[0-9]</display-octave> {_SPACE} </rest> {_SPACE} )?+
    (?: <duration>(?P<duration>[1-9][0-9]{{0,8}}+)</duration> {_SPACE} )?+
    (?P<ties> (?: <(?:tie|instrument)\b[^<>]*/> {_SPACE} )*+ )
    <voice>(?P<voice>[0-9]{{1,3}}+)</voice> {_SPACE}
    <type>(?P<type>{"|".join(TYPES)})</type> {_SPACE}
    (?P<dots> (?: <dot/> {_SPACE} )*+ )
    (?: <accidental>(?P<accidental>sharp|flat|natural|double-sharp|flat-flat)</accidental> {_SPACE} )?+
    (?P<ratio> <time-modification> [^<]*+ (?: <[a-z-]++>[^<]*+</[a-z-]++> [^<]*+ )*+ </time-modification> {_SPACE} )?+
    (?: <(?P<stem>stem)(?:\ default-y="{_DECIMAL}")?+>(?:up|down|none)</stem> {_SPACE} )?+
    (?: <staff>(?P<staff>[1-9])</staff> {_SPACE} )?+
    """,
    re.VERBOSE,
)
_VALUE_TAG = re.compile(r"<(?:duration|voice|type|accidental|staff)[\s/>]")


class Pattern(NamedTuple):
    key: tuple[object, ...]
    """Equal for notes that have the same children in the same places, and differ only in the other fields."""
    duration: str | None
    voice: str
    type: str
    accidental: str | None
    staff: str | None

    def filled(self, model: Note) -> Note:
        """The note with these values, given one with the same key that has no flaw."""
        assert model.value is not None
        note = copy_of(model)
        note.voice, note.accidental, note.staff = intern(self.voice), self.accidental, int(self.staff or 1)
        note.value, written = written_value(self.type, model.value.dots, model.value.ratio)
        if self.duration and not note.grace:
            note.duration, note.written = int(self.duration), written
        return note


def pattern_of(before: str, after: str) -> Pattern | None:
    """Given a note's text before and after its pitch. All of a rest's text is `before`."""
    text = f"{before}<pitch/>{after}" if after else before
    if not (match := _NOTE.match(text)) or _VALUE_TAG.search(text, match.end()):
        return None
    opening, placed, duration, ties, voice, note_type, dots, accidental, ratio, stem, staff = match.groups()
    rest = without_positions(text[match.end() :])
    key = not after, opening, placed, not duration, ties, dots, not accidental, ratio, stem, not staff, rest
    return Pattern(key, duration, voice, note_type, accidental, staff)


def without_positions(text: str) -> str:
    if "<print" in text:
        text = _LAYOUT.sub(">0<", text)
    return _POSITION.sub('="0"', text) if '="' in text else text


def copy_of(note: Note) -> Note:
    return Note(*_FIELDS(note))
