"""Finds the note that may have lost its `<chord/>`."""

from collections.abc import Iterator
from itertools import pairwise

from ..edit.fix import Fix
from ..edit.xml import New
from ..readers.numbers import read_number
from ..score.events import Event, Shift
from ..score.time import Time, magnitude
from ..source.outline import Node
from .base import Site

_MOST_CANDIDATES = 3
# In tenths of a staff space. A second in a chord is set one note head aside.
_HEAD_WIDTH = 14


def lost_chords(site: Site, fault: Event | Shift, bar: Time) -> Iterator[Fix]:
    """Notes before a fault that could join the note before them, the likeliest first."""
    measure, editor = site.measure, site.editor
    stretch = measure.stretch(fault.index)
    excess = max(step.end for step in measure.steps() if step.index in stretch) - bar
    candidates = []
    for voice in measure.voices.values():
        for before, event in pairwise(voice):
            if event.index in stretch and _could_join(before, event) and event.length >= excess:
                evidence = _evidence(site, before, event) - 3 * (event.length != excess)
                if event.length == excess or evidence > 0:
                    candidates.append((evidence, event))
    for evidence, event in sorted(candidates, key=lambda pair: -pair[0])[:_MOST_CANDIDATES]:
        title = f"Join {event.note.pitch or 'the note'} to the note before it as a chord"
        yield Fix(title, editor.add(editor.item(event.index), New("chord")), evidence=evidence)


def _could_join(before: Event, event: Event) -> bool:
    return (
        event.index == before.notes[-1].index + 1
        and event.length == before.length > 0
        and not (before.note.rest or event.note.rest)
        and all(a.note.height != b.note.height or a.note.player for a in before.notes for b in event.notes)
    )


def _evidence(site: Site, before: Event, event: Event) -> int:
    """What the exporter left behind: positions, beams, stems and marks that only a first note has."""
    first, node = site.editor.item(before.index), site.editor.item(event.index)
    evidence = 0
    left, right = (read_number(note.get("default-x")) for note in (first, node))
    if left is not None and right is not None:
        evidence += 6 if left == right else 2 if magnitude(right - left) <= _HEAD_WIDTH else -6
    if before.note.beams and not event.note.beams:
        evidence += 4 if before.note.beams[0][1] != "end" else 1
    elif event.note.beams:
        evidence += (
            1 if event.note.beams == before.note.beams and event.note.beams[0][1] != "continue" else -4
        )
    evidence -= 3 * (_stem(first) != _stem(node))
    evidence -= 2 * bool(event.note.slurs or event.note.brackets or node.find("lyric"))
    # A chord is mostly written from its lowest note up, and has as many notes as its neighbours.
    top, bottom = before.notes[-1].note.height, event.note.height
    if top is not None and bottom is not None:
        evidence += 1 if 0 < bottom - top <= 12 else -1
    sizes = [len(other.notes) for other in site.measure.voices[event.voice] if other not in (before, event)]
    return evidence + (len(before.notes) + len(event.notes) in sizes)


def _stem(note: Node) -> str | None:
    stem = note.find("stem")
    return stem.value if stem else None
