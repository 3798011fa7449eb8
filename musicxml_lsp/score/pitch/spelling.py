"""Pitches as a key spells them, and the accidentals that a measure must show."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.time import Number, Time

_SCALE = "CDEFGAB"
_SHARPS = "FCGDAEB"
ACCIDENTALS: dict[Number, str] = {
    0: "natural",
    1: "sharp",
    -1: "flat",
    2: "double-sharp",
    -2: "flat-flat",
    3: "triple-sharp",
    -3: "triple-flat",
    Fraction(1, 2): "quarter-sharp",
    Fraction(3, 2): "three-quarters-sharp",
    Fraction(-1, 2): "quarter-flat",
    Fraction(-3, 2): "three-quarters-flat",
}

MOST_FIFTHS = 7

Key = Mapping[str, Number]
"""The alteration of each step."""


@lru_cache(maxsize=64)
def key_of(signature: str | None) -> Key:
    """From a key as `Attributes` has it. One that cannot be read alters nothing."""
    words = (signature or "0").split()
    plain: dict[str, Number] = dict.fromkeys(_SCALE, 0)
    try:
        if len(words) == 1:
            fifths = int(words[0])
            return {step: (fifths - place + 6) // 7 for place, step in enumerate(_SHARPS)}
        # The way through a float bounds the size of the number, and its text keeps -0.2264 exact.
        alters = (Fraction(str(float(word))) for word in words[1::2])
        return plain | dict(zip(words[::2], alters, strict=True))
    except ValueError:
        return plain


@lru_cache(maxsize=64)
def fifths_of(signature: str | None) -> int | None:
    """The number of sharps, negative for flats. None for a key that lists its steps, or cannot be read."""
    try:
        return int(signature or "0")
    except ValueError:
        return None


@lru_cache(maxsize=1024)
def place_among_fifths(pitch: Pitch) -> int | None:
    """F is 0, C is 1 and F♯ is 7. None for a microtone."""
    return None if pitch.alter % 1 else _SHARPS.index(pitch.step) + 7 * int(pitch.alter)


def key_at(event: Event) -> Key:
    return key_of(event.context.key_on(event.note.staff))


def degree(pitch: Pitch) -> int:
    """Its line or space, counted from C0."""
    return 7 * pitch.octave + _SCALE.index(pitch.step)


def by_steps(pitch: Pitch, steps: int, key: Key) -> Pitch:
    octave, place = divmod(degree(pitch) + steps, 7)
    return Pitch(_SCALE[place], key[_SCALE[place]], octave)


def by_semitones(pitch: Pitch, semitones: int, key: Key) -> Pitch:
    """As the key has it, or else as a natural, or else sharp on the way up and flat on the way down."""
    near = (by_steps(pitch, steps, key) for steps in range(-2, 3))
    spellings = [each._replace(alter=each.alter + pitch.height + semitones - each.height) for each in near]
    return min(
        spellings,
        key=lambda each: (each.alter != key[each.step], abs(each.alter), -each.alter * semitones),
    )


def at_height(height: Number, key: Key) -> Pitch:
    """A MIDI key as the key has it, or else as a natural, or else as a sharp."""
    octave = int(height) // 12 - 1
    alters = {step: height - Pitch(step, 0, octave).height for step in _SCALE}
    step = min(alters, key=lambda step: (alters[step] != key[step], abs(alters[step]), -alters[step]))
    return Pitch(step, alters[step], octave)


def on_its_line(measure: Measure, event: Event) -> tuple[list[Event], list[Event]]:
    """The other notes on a note's line or space: those up to its onset, and the later ones, the nearest first."""
    line = _line(event)
    alike = sorted((e for e in measure.events if e is not event and line and _line(e) == line), key=_when)
    at = bisect_right(alike, _when(event), key=_when)
    return alike[:at][::-1], alike[at:]


def _line(event: Event) -> tuple[int, int] | None:
    note = event.note
    return None if note.pitch is None or note.unpitched or note.hidden else (note.staff, degree(note.pitch))


def _when(event: Event) -> tuple[Time, bool]:
    return event.onset, not event.note.grace


def accidentals_due(measure: Measure, key: Key | None = None) -> Iterator[tuple[Event, bool]]:
    """Each pitched note that is drawn, and whether its key and the notes before it call for an accidental."""
    in_force: dict[tuple[str | None, int, int], Number] = {}
    for event in sorted(measure.events, key=_when):
        note = event.note
        if note.pitch is None or (place := _line(event)) is None:
            continue
        if any(not tie.start for tie in note.ties):
            yield event, False
            continue
        line = event.context.key_on(note.staff), *place
        yield event, note.pitch.alter != in_force.get(line, (key or key_at(event))[note.pitch.step])
        in_force[line] = note.pitch.alter
