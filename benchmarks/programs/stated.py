"""Reads the notes of a score as the standard describes, with none of our own code, so that it can judge ours too."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from lxml import etree

_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
# Programs count in floats or in ticks, so times that are closer than this are equal.
_CLOSE = 0.01


class Sounded(NamedTuple):
    """A note that has a pitch and is no grace note. Times are in quarters from the start of the score."""

    onset: float
    length: float
    key: int
    """The written pitch as a MIDI key."""


class Stated(NamedTuple):
    notes: list[Sounded]
    barlines: list[tuple[float, str]]
    """Where each measure starts, with its number."""
    tied_to: list[Sounded]
    """The notes that only continue another."""
    unjudged: set[float]
    """The onsets of drum strokes and microtones, to which each program gives a key of its own."""


def key_of(step: str, alter: float, octave: int) -> int:
    return 12 * (octave + 1) + _SEMITONES[step.upper()] + int(alter)


def stated(data: bytes) -> Stated:
    """Read a partwise score. A measure lasts as long as its longest part, and an empty one as its meter."""
    # MuseScore can export chord symbols that are not well-formed.
    root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, huge_tree=True, recover=True))
    parts = [list(_measures(part)) for part in root.iterfind("part")]
    result, start = Stated([], [], [], set()), Fraction(0)
    for index in range(max(map(len, parts), default=0)):
        column = [part[index] for part in parts if index < len(part)]
        result.barlines.append((float(start), column[0].number))
        for onset, length, key, is_tied_to in (note for measure in column for note in measure.notes):
            if key is None:
                result.unjudged.add(round(float(start + onset), 2))
            else:
                result.notes.append(note := Sounded(float(start + onset), float(length), key))
                result.tied_to.extend([note] * is_tied_to)
        start += max(measure.length for measure in column) or column[0].bar
    return result


class _Read(NamedTuple):
    number: str
    notes: list[tuple[Fraction, Fraction, int | None, bool]]
    length: Fraction
    bar: Fraction


def _measures(part):
    divisions, bar = Fraction(1), Fraction(4)
    for measure in part.iterfind("measure"):
        notes, cursor, onset, reach = [], Fraction(0), Fraction(0), Fraction(0)
        for child in measure.iterchildren("attributes", "note", "backup", "forward"):
            length = Fraction((child.findtext("duration") or "0").strip()) / divisions
            if child.tag == "attributes":
                divisions = Fraction((child.findtext("divisions") or str(divisions)).strip())
                if (time := child.find("time")) is not None and time.find("beats") is not None:
                    pairs = zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=True)
                    bar = sum(4 * sum(map(Fraction, a.text.split("+"))) / int(b.text) for a, b in pairs)
            elif child.tag != "note":
                cursor = max(cursor + (length if child.tag == "forward" else -length), 0)
            elif child.find("grace") is None:
                if child.find("chord") is None:
                    onset, cursor = cursor, cursor + length
                if child.find("rest") is None:
                    notes.append((onset, length, _key(child), child.find("tie[@type='stop']") is not None))
            reach = max(reach, cursor)
        yield _Read(measure.get("number"), notes, reach, bar)


def _key(note) -> int | None:
    pitch, alter = note.find("pitch"), float(note.findtext("pitch/alter") or 0)
    if pitch is None or alter % 1:
        return None
    return key_of(pitch.findtext("step").strip(), alter, int(pitch.findtext("octave")))


def unmatched(ours: list[Sounded], theirs: list[Sounded]) -> tuple[list[Sounded], list[Sounded]]:
    """Return the notes that only one of two readings has, each in the order of time."""
    mine, other = Counter(ours), Counter(theirs)
    lost, added = [], sorted((other - mine).elements())
    for note in sorted((mine - other).elements()):
        near = (each for each in added if each.key == note.key and abs(each.onset - note.onset) < _CLOSE)
        if twin := next((each for each in near if abs(each.length - note.length) < _CLOSE), None):
            added.remove(twin)
        else:
            lost.append(note)
    return lost, added


def heard(data: bytes) -> list[Sounded]:
    """Return the notes of a score with tied ones joined."""
    score = stated(data)
    tied_to, notes = Counter(score.tied_to), []
    ending: dict[tuple[float, int], int] = {}
    for note in sorted(score.notes):
        at = ending.pop((round(note.onset, 3), note.key), None) if tied_to[note] else None
        if at is None:
            at = len(notes)
            notes.append(note)
        else:
            tied_to[note] -= 1
            notes[at] = notes[at]._replace(length=notes[at].length + note.length)
        ending[round(note.onset + note.length, 3), note.key] = at
    return notes
