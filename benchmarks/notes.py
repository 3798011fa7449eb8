"""The notes of a score, read with lxml alone, so that a repair is not judged by the code that made it."""

from fractions import Fraction
from typing import NamedTuple

from lxml import etree

Element = etree._Element
_MOST_DRIFT, _LEAST_LIKENESS = 12, 0.25
_SIGNS = {"1": "#", "-1": "b", "2": "##", "-2": "bb"}


class Note(NamedTuple):
    """Times are in quarters."""

    onset: Fraction
    length: Fraction
    pitch: str
    """Empty for a rest."""
    value: tuple[str, int, Fraction]
    """Type, dots, and what the tuplet ratio does to the length."""


class Measure(NamedTuple):
    notes: tuple[Note, ...]
    """With the rests that can be seen, in order of onset."""
    length: Fraction

    @property
    def rhythm(self) -> tuple[frozenset[tuple[Fraction, Fraction]], Fraction]:
        """When notes sound. Recognition also misreads pitches, which no repair of the rhythm claims to mend."""
        return frozenset(note[:2] for note in self.notes if note.pitch and note.length), self.length

    @property
    def pitches(self) -> tuple[str, ...]:
        return tuple(note.pitch for note in self.notes if note.pitch)


def _pitch(note: Element) -> str:
    if note.find("rest") is not None:
        return ""
    step, alter, octave = (
        (note.findtext(f"pitch/{name}") or "").strip() for name in ("step", "alter", "octave")
    )
    return step + _SIGNS.get(alter, "") + octave or "unpitched"


def _value(note: Element) -> tuple[str, int, Fraction]:
    normal, actual = (
        int(note.findtext(f"time-modification/{name}-notes") or 1) for name in ("normal", "actual")
    )
    return (note.findtext("type") or "").strip(), len(note.findall("dot")), Fraction(normal, actual or 1)


def read_measure(measure: Element, divisions: Fraction) -> tuple[Measure, Fraction]:
    """A measure, and the divisions at its end."""
    cursor = onset = end = Fraction(0)
    notes = []
    for child in measure.iterchildren("attributes", "note", "backup", "forward"):
        length = Fraction((child.findtext("duration") or "0").strip()) / divisions
        if child.tag == "attributes":
            divisions = Fraction((child.findtext("divisions") or "").strip() or divisions)
        elif child.tag != "note":
            cursor += length if child.tag == "forward" else -length
        else:
            if child.find("chord") is None:
                onset, cursor = cursor, cursor + length
            if (pitch := _pitch(child)) or child.get("print-object") != "no":
                notes.append(Note(onset, length, pitch, _value(child)))
        end = max(end, cursor)
    return Measure(tuple(sorted(notes)), end), divisions


def read_parts(root: Element) -> list[list[Measure]]:
    parts = []
    for part in root.iterfind("part"):
        divisions, measures = Fraction(1), []
        for element in part.iterfind("measure"):
            measure, divisions = read_measure(element, divisions)
            measures.append(measure)
        parts.append(measures)
    return parts


def parse(text: str) -> Element:
    parser = etree.XMLParser(encoding="utf-8", remove_comments=True, resolve_entities=False)
    return etree.fromstring(text.encode(), parser)


def align(read: list[list[Measure]], right: list[list[Measure]]) -> dict[int, int]:
    """For each measure that has one, its place in the right score. Recognition loses and adds measures."""
    ours, theirs = (
        [
            {(p, pitch) for p, measure in enumerate(column) for pitch in measure.pitches}
            for column in zip(*parts, strict=False)
        ]
        for parts in (read, right)
    )
    # By the lengths of two beginnings, their greatest likeness in pitches and the pairs that give it.
    best: dict[tuple[int, int], tuple[float, tuple]] = {}
    for a, one in enumerate(ours):
        for b in range(max(a - _MOST_DRIFT, 0), min(a + _MOST_DRIFT, len(theirs))):
            likeness = len(one & theirs[b]) / len(one | theirs[b]) if one or theirs[b] else 1
            total, pairs = best.get((a, b), (0, ()))
            choices = [best.get((a, b + 1), (0, ())), best.get((a + 1, b), (0, ()))]
            choices += [(total + likeness, (*pairs, (a, b)))] * (likeness >= _LEAST_LIKENESS)
            best[a + 1, b + 1] = max(choices, key=lambda choice: choice[0])
    return dict(max(best.values(), key=lambda choice: choice[0])[1])
