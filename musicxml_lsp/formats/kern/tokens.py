"""What one **kern token says, and how a written value is spelt in one."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from musicxml_lsp.formats.timed import MAX_DOTS, TimedNote, UnreadableAt, meter_of, tie_marks, whole_number
from musicxml_lsp.score.items import Meter, Note, Pitch
from musicxml_lsp.score.time import QUARTER, divide
from musicxml_lsp.score.values import TYPES, Ratio, Value
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source import limits
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.limits import Unreadable

from .spines import Token

METER = re.compile(r"\*M([0-9]++(?:\+[0-9]++)*+)/([0-9]+)(?:%([0-9]+))?")

_NOTE = re.compile(r"[^ ]+")
_LENGTH = re.compile(r"([0-9]+)(?:%([0-9]+))?\.*")
_PITCH = re.compile(r"(([a-gA-G])\2*)[^#n-]*(#+|-+)?")
# Chant is written in pitches alone. Other letters beside them make it a word, not a note.
_BARE = re.compile(r"[\W_]*+(?:([a-gA-G])\1*+n?|r++)[\W_LJKkXxy]*+")


class _TokenParts(NamedTuple):
    value: Value | None
    value_span: Span | None
    pitch: Pitch | None
    rest: bool


def read_chord(token: Token, cue: bool, cue_signs: str) -> list[TimedNote]:
    """The notes of a token, or its rest. A duration of None is not written down. Raises Unreadable."""
    grace = "q" in token.text or "Q" in token.text
    cue = cue or any(sign in token.text for sign in cue_signs)
    chord: list[TimedNote] = []
    for match in _NOTE.finditer(token.text):
        text, start = match[0], token.span.start + match.start()
        span = Span(start, start + len(text))
        try:
            value, value_span, pitch, rest = _spelling(text)
        except Unreadable as error:
            raise UnreadableAt(str(error), span) from None
        if chord:
            # A rest in a chord only tells where to draw it, or stands for a string that is not played.
            if rest or not (pitch or value):
                continue
            value = chord[0].note.value if grace or not value else value
            if chord[0].note.rest:
                value, chord = chord[0].note.value, []
        elif not (value or grace or _BARE.fullmatch(text)):
            raise UnreadableAt(f"{quoted(text)} is no note or rest: it has no duration.", span)
        length = 0 if grace else value.length if value else None
        note = Note(
            duration=length, value=value, written=length, pitch=pitch, height=pitch.height if pitch else None
        )
        note.rest, note.grace, note.cue, note.hidden = rest, grace, cue, "yy" in text
        note.chord, note.in_tuplet = bool(chord), bool(value and value.ratio)
        if pitch:
            note.ties = tie_marks("]" in text or "_" in text, "[" in text or "_" in text)
        chord.append(TimedNote(note, 0, span, value_span and value_span.shifted(start)))
    return chord


@lru_cache(maxsize=4096)
def _spelling(text: str) -> _TokenParts:
    length, letters, rest = _LENGTH.search(text), _PITCH.search(text), "r" in text
    pitch = None
    if letters and not rest:
        count, signs = len(letters[1]), letters[3] or ""
        octave = 3 + count if letters[2].islower() else 4 - count
        pitch = Pitch(letters[2].upper(), signs.count("#") - signs.count("-"), octave)
    if length is None:
        return _TokenParts(None, None, pitch, rest)
    return _TokenParts(_value(length, text.count(".")), Span(*length.span()), pitch, rest)


def _value(length: re.Match[str], dots: int) -> Value:
    """A length that is no power of two is a tuplet of the next longer type."""
    if dots > MAX_DOTS:
        raise Unreadable(f"No written value has {dots} dots.")
    plain = divide(4 * QUARTER, _reciprocal(length[1], length[2]))
    name = next((name for name in reversed(TYPES) if TYPES[name] >= plain), "maxima")
    ratio = Fraction(TYPES[name], plain)
    return Value(name, dots, None if ratio == 1 else Ratio(ratio.numerator, ratio.denominator))


def _reciprocal(digits: str, per: str | None) -> Fraction:
    """How many fit into a whole note. Each 0 doubles a whole note."""
    if max(len(digits), len(per or "")) > limits.MAX_NUMBER_LENGTH:
        raise Unreadable(limits.NUMBER_TOO_LONG)
    number, divisor = int(digits), int(per or "1")
    if not divisor:
        raise Unreadable("A duration cannot end in %0.")
    return Fraction(number, divisor) if number else Fraction(1, 2 ** len(digits))


def read_meter(signature: re.Match[str], span: Span) -> Meter | None:
    count = sum(whole_number(term, span) for term in signature[1].split("+"))
    try:
        meter = meter_of(count, _reciprocal(signature[2], signature[3]))
    except Unreadable as error:
        raise UnreadableAt(str(error), span) from None
    return meter._replace(label=signature[0][2:]) if meter else None


def spelt(value: Value) -> str:
    """Spell a value as **kern does, such as `4.`, `12`, `0` or `3%2`."""
    count, per = Fraction(4 * QUARTER, value._replace(dots=0).length).as_integer_ratio()
    if count == 1 and per in (2, 4, 8):
        return "0" * (per.bit_length() - 1) + "." * value.dots
    return f"{count}{f'%{per}' * (per > 1)}{'.' * value.dots}"


def respelt(text: str, timed: TimedNote, value: Value) -> list[Edit]:
    """Gives a note another value. Its dots may stand anywhere in it."""
    if not (timed.span and timed.value_span):
        return []
    start, end = timed.value_span
    # A note with two numbers is garbled, as `1e6e` is for `16ee`. A new value would only hide that.
    if _LENGTH.search(text, end, timed.span.end):
        return []
    stray = (at for at in range(*timed.span) if text[at] == "." and not start <= at < end)
    return [Edit(start, end, spelt(value)), *(Edit(at, at + 1, "") for at in stray)]
