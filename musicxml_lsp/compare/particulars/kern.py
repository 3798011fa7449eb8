"""Reads the marks, signs, lyrics and reference records of a **kern text."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from musicxml_lsp.compare.facts import Aspect, Fact, SignFacts
from musicxml_lsp.compare.from_timed import Particulars
from musicxml_lsp.formats.kern.spines import Token, records
from musicxml_lsp.formats.timed import TimedMeasure, TimedNote, TimedScore
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.words import quoted

_REFERENCE = re.compile(r"^\ufeff?!!!([^:\r\n]++):([^\r\n]*+)", re.MULTILINE)
# What the checker reads of a note: its length, its pitch, its ties and that it is a grace note.
_READ = re.compile(r"[0-9%.a-gA-Gr#\[\]_qQ -]")
_SIGNIFIER = re.compile(r"([^\w\s]|\w)\1*")
_NAMES = {
    "(": "slur start",
    ")": "slur stop",
    "{": "phrase start",
    "}": "phrase stop",
    ";": "fermata",
    "'": "staccato",
    "`": "staccatissimo",
    "~": "tenuto",
    "^": "accent",
    "z": "sforzando",
    ":": "arpeggio",
    "t": "trill",
    "T": "trill",
    "m": "mordent",
    "M": "mordent",
    "w": "inverted mordent",
    "W": "inverted mordent",
    "S": "turn",
    "$": "inverted turn",
    "u": "down bow",
    "v": "up bow",
    ",": "breath mark",
    "y": "invisibility",
}
_BEAMS, _STEMS, _ACCIDENTALS = "LJKk", "/\\", "nX"
# These arrange the spines, or are read as the clef, the key or the meter.
_OF_THE_READER = re.compile(r"\*(?:[-+^vx]?$|\*|clef|k\[|M[0-9]|part|staff)")
_NOUNS = {
    "**dynam": "dynamic",
    "**harm": "chord symbol",
    "**mxhm": "chord symbol",
    "**fb": "figures",
    "**fing": "fingering",
}
_LYRICS = ("**text", "**silbe")


def kern_particulars(text: str, score: TimedScore, with_layout: bool) -> Particulars:
    found = Particulars()
    for key, value in _REFERENCE.findall(text):
        said = " ".join(value.split())
        found.header.append(Fact(Aspect.HEADER, key, f"record {key[:20]} {quoted(said)}", said))
    # Each note with its place in the text, of its part and of its measure.
    notes = sorted(
        (
            (timed.span.start, place, index, timed)
            for place, part in enumerate(score.parts)
            for index, measure in enumerate(part.measures)
            for timed in measure.notes
            if timed.span
        ),
        key=lambda each: each[0],
    )
    starts = [start for start, *_ in notes]
    for *_, timed in notes:
        found.marks[timed] = [
            mark for mark in _marks(text, timed) if with_layout or mark.aspect is not Aspect.LAYOUT
        ]
    lines = list(records(text)) if notes else []
    part_of_track = {
        token.spine.track: notes[at][1]
        for line in lines
        for token in line
        if (at := bisect_left(starts, token.span.start)) < len(notes) and starts[at] < token.span.end
    }
    for line in lines:
        # A sign stands with the next note. A barline ends the measure of the note before it.
        following = bisect_left(starts, line[0].span.start)
        is_ending = following == len(notes) or (following > 0 and line[0].text.startswith("="))
        *_, index, timed = notes[following - is_ending]
        place, seen = 0, set()
        for token in line:
            # Any other spine belongs to the staff on its left.
            place = part_of_track.get(token.spine.track, place)
            if (fact := _sign(token)) and (place, fact) not in seen:
                seen.add((place, fact))
                measure = score.parts[place].measures[index]
                time = _end(measure) if is_ending else timed.onset
                found.signs.setdefault(measure, []).append(SignFacts(time, None, fact, None))
    return found


def _end(measure: TimedMeasure) -> Time:
    return max([measure.length, *(timed.end for timed in measure.notes)])


def _marks(text: str, timed: TimedNote) -> Iterator[Fact]:
    assert timed.span
    for match in _SIGNIFIER.finditer(_READ.sub("", text[timed.span.start : timed.span.end])):
        signs, sign = match[0], match[1]
        if sign in _BEAMS:
            yield Fact(Aspect.BEAM, "beam", "beam", signs)
        elif sign in _STEMS:
            yield Fact(Aspect.LAYOUT, "stem", f"stem ({'up' if sign == '/' else 'down'})")
        elif sign in _ACCIDENTALS:
            yield Fact(Aspect.PITCH, "accidental", "written accidental", signs)
        else:
            name = _NAMES.get(sign, f"sign {quoted(signs)}")
            yield Fact(Aspect.MARK, name.split()[0], name, signs)


def _sign(token: Token) -> Fact | None:
    text, kind = token.text, token.spine.kind
    if text.startswith("="):
        style = re.sub(r"^=|[0-9]+[a-z]?", "", text)
        return (
            Fact(Aspect.SIGN, "bar-style", f"barline {quoted(style)}") if style and kind == "**kern" else None
        )
    if text.startswith("*"):
        return (
            None if _OF_THE_READER.match(text) else Fact(Aspect.SIGN, text[:3], f"sign {quoted(text)}", text)
        )
    if text == "." or kind == "**kern":
        return None
    if kind in _LYRICS:
        return Fact(Aspect.LYRIC, "lyric", f"lyric {quoted(text)}", text)
    return Fact(Aspect.SIGN, kind, f"{_NOUNS.get(kind, kind[:20])} {quoted(text)}", text)
