"""A figure is one voice of one measure, reduced to what witnesses compare: its rhythm and its pitches."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import ne, sub
from typing import Any, NamedTuple

from .events import Event, Measure
from .items import Pitch
from .time import Time
from .values import Value

Rhythm = tuple[Time, ...]
"""Lengths from the measure's start on, negative for silence."""
Melody = tuple[int, ...]
"""The staff position of each note, or of a chord's top. A misread accidental does not change it."""
Sound = tuple[Pitch, ...]
Stroke = tuple[Time, Time, Value | None, Sound | None]
"""The onset, length and value of a note, or of a visible rest, which has no sound."""

_STEPS = {step: place for place, step in enumerate("CDEFGAB")}


class Figure(NamedTuple):
    rhythm: Rhythm
    melody: Melody
    values: tuple[Value | None, ...]
    sounds: tuple[Sound, ...]
    """Like the values, one for each length of the rhythm."""
    voice: str


@lru_cache(maxsize=4096)
def staff_position(sound: Sound) -> int:
    return max((7 * pitch.octave + _STEPS[pitch.step] for pitch in sound), default=0)


def figure_from(voice: str, strokes: Iterable[Stroke]) -> Figure:
    rows: list[tuple[Time, Value | None, Sound]] = []
    melody = []
    cursor: Time = 0
    for onset, length, value, sound in strokes:
        if onset > cursor:
            rows.append((cursor - onset, None, ()))
        if sound is None:
            rows.append((-length, value, ()))
        else:
            rows.append((length, value, sound))
            melody.append(staff_position(sound))
        cursor = onset + length
    rhythm, values, sounds = zip(*rows, strict=True) if rows else ((), (), ())
    return Figure(rhythm, tuple(melody), values, sounds, voice)


def _sound(head: Event) -> Sound | None:
    if head.chord:
        return tuple([event.note.pitch for event in (head, *head.chord) if event.note.pitch])
    note = head.note
    return None if note.rest else (note.pitch,) if note.pitch else ()


def figures_in(measure: Measure) -> list[Figure]:
    """Those of the voices that have notes."""
    figures = []
    for voice, heads in measure.voices.items():
        if heads[0].run == heads[-1].run or all(a.end <= b.onset for a, b in pairwise(heads)):
            strokes = [
                (head.onset, head.end - head.onset, head.note.value, _sound(head))
                for head in heads
                if head.end > head.onset
                and not (head.note.rest and (head.note.hidden or not head.note.value))
            ]
            figures.append(figure_from(voice, strokes))
    return [figure for figure in figures if figure.melody]


def starts(rhythm: Rhythm) -> Iterator[Time]:
    """The onset of each length, and then the end."""
    lengths: Iterable[Any] = map(abs, rhythm)
    return accumulate(lengths, initial=0)


def onsets(rhythm: Rhythm) -> Iterator[tuple[Time, Time]]:
    """Each length with its onset before it."""
    return zip(starts(rhythm), rhythm, strict=False)


def unevenness(row: Sequence[object]) -> int:
    """How often it changes. Even notes, or a scale, may well agree with others by chance."""
    return sum(map(ne, row, row[1:]))


def intervals(melody: Melody) -> Melody:
    return tuple(map(sub, melody[1:], melody))


def overlap(first: frozenset[object], second: frozenset[object]) -> float:
    return 2 * len(first & second) / (len(first) + len(second) or 1)
