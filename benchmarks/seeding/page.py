"""What a misread page shows besides its values: beams and positions."""

import random
from collections.abc import Iterator

from lxml import etree

from benchmarks.notes import Element

TYPES = ["breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th"]
# In tenths of a staff space, and as a share of the notes.
_JITTER, _WRONG_PITCHES = 3, 0.03


def strip_page(root: Element) -> None:
    etree.strip_attributes(root, "default-x")
    etree.strip_elements(root, "beam")


def smudge(root: Element, rng: random.Random) -> None:
    """A scan's positions are a little off, and some of its pitches are."""
    for note in root.iter("note"):
        if x := note.get("default-x"):
            note.set("default-x", f"{float(x) + rng.gauss(0, _JITTER):.1f}")
        if (step := note.find("pitch/step")) is not None and rng.random() < _WRONG_PITCHES:
            step.text = rng.choice("CDEFGAB")


def _flags(note: Element) -> int:
    name = note.findtext("type")
    return max(TYPES.index(name) - TYPES.index("quarter"), 0) if name in TYPES else 0


def _groups(notes: list[Element]) -> Iterator[list[Element]]:
    group: list[Element] = []
    for note in notes:
        primary = note.findtext("beam")
        if group and (primary == "begin" or not _flags(note)):
            yield group
            group = []
        if _flags(note) and (primary or (group and note.find("rest") is None)):
            group.append(note)
        if primary == "end":
            yield group
            group = []
    yield group


def redraw_beams(notes: list[Element]) -> None:
    """Make the beams of a voice agree with its values, so that they do not give the misreading away."""
    groups = [group for group in _groups(notes) if len(group) > 1]
    for note in notes:
        etree.strip_elements(note, "beam")
    for group in groups:
        flags = [0, *map(_flags, group), 0]
        for at, note in enumerate(group, 1):
            place = len(note) - len(note.xpath("notations | lyric | play"))
            for level in range(flags[at], 0, -1):
                left, right = flags[at - 1] >= level, flags[at + 1] >= level
                hook = "forward hook" if at == 1 else "backward hook"
                beam = etree.Element("beam", number=str(level))
                beam.text = ("continue" if right else "end") if left else "begin" if right else hook
                note.insert(place, beam)
