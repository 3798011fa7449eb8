"""How a reader takes a note that has no sign: by the key, and by the earlier signs of its measure."""

from collections.abc import Iterable
from typing import NamedTuple

from musicxml_lsp.score.events import Context, Event, Measure
from musicxml_lsp.score.items import Attributes, Note, Pitch, Sign
from musicxml_lsp.score.time import Number, Time

from .spelling import ACCIDENTALS, Key, key_of

ALTERS: dict[str, Number] = {name: alter for alter, name in ACCIDENTALS.items()} | {
    "sharp-sharp": 2,
    "natural-sharp": 1,
    "natural-flat": -1,
}
"""What each sign of a fixed size stands for."""
_CLEFS_WITHOUT_SIGNS = ("percussion", "TAB", "jianpu")

Line = tuple[int, str, int]
"""A line or a space, for which a sign holds: the staff, the step and the octave."""


class Staves:
    """The key and the clef of each staff over the time of one measure.

    An event's own context follows the order of the file, in which a change comes before all of a later voice.
    """

    def __init__(self, measure: Measure) -> None:
        self._contexts: list[tuple[Time, Context]] = [(0, measure.start)]
        for placed in sorted(measure.signs, key=lambda placed: placed.onset):
            if isinstance(sign := placed.sign, Attributes) and (sign.keys or sign.clefs):
                self._contexts.append((placed.onset, self._contexts[-1][1].after(sign)))

    def at(self, onset: Time) -> Context:
        return next(
            (context for since, context in reversed(self._contexts) if since <= onset), self._contexts[0][1]
        )


def octave_shifts(measure: Measure) -> list[Time]:
    """Where an 8va or the like starts or stops, which moves the notes to other lines."""
    signs = ((placed.sign, placed.onset) for placed in measure.signs if isinstance(placed.sign, Sign))
    return [onset for sign, onset in signs if any(mark.kind == "octave-shift" for mark in sign.spanners)]


def takes_signs(context: Context, staff: int) -> bool:
    """Whether the staff shows pitches. Tablature and percussion do not."""
    return not any(each == staff and clef.startswith(_CLEFS_WITHOUT_SIGNS) for each, clef in context.clefs)


def says_otherwise(note: Note) -> bool:
    """Whether a note's own sign is a semitone or more from its pitch. Programs round microtones."""
    drawn = ALTERS.get(note.accidental or "")
    return bool(
        note.pitch and drawn is not None and not note.unpitched and not -1 < note.pitch.alter - drawn < 1
    )


def is_tied_over(note: Note) -> bool:
    return any(not tie.start for tie in note.ties)


class Pitched(NamedTuple):
    event: Event
    pitch: Pitch


def line_of(event: Event, pitch: Pitch) -> Line:
    return event.note.staff, pitch.step, pitch.octave


def in_time(events: Iterable[Event]) -> list[Pitched]:
    """The pitched notes in the order in which they are read. Grace notes come before the notes of their beat."""
    pitched = (Pitched(e, e.note.pitch) for e in events if e.note.pitch and not e.note.unpitched)
    return sorted(pitched, key=lambda each: (each.event.onset, not each.event.note.grace))


class AccidentalsInForce(NamedTuple):
    """What holds for a new note at one place of a staff."""

    key: Key
    earlier: dict[tuple[str, int], Number]
    """By step and octave, the alteration of the latest note."""

    def alter(self, pitch: Pitch) -> Number:
        return self.earlier.get((pitch.step, pitch.octave), self.key[pitch.step])

    def in_any_octave(self, step: str) -> set[Number]:
        return {self.key[step], *(alter for (each, _), alter in self.earlier.items() if each == step)}


def in_force(measure: Measure, staff: int, onset: Time, before: int) -> AccidentalsInForce:
    """For a note at an onset that stands before the item with this index. The notes of all voices count."""
    staves = Staves(measure)
    context = staves.at(onset)
    if not takes_signs(context, staff):
        return AccidentalsInForce(key_of(None), {})
    key, earlier = context.key_on(staff), {}
    for event, pitch in in_time(measure.events):
        note = event.note
        # A chord that follows in the new note's own line is about to be pushed back.
        is_earlier = event.onset < onset or (event.onset == onset and event.index < before)
        counts = note.staff == staff and not note.hidden and (note.accidental or not is_tied_over(note))
        if is_earlier and counts and staves.at(event.onset).key_on(staff) == key:
            earlier[pitch.step, pitch.octave] = pitch.alter
    return AccidentalsInForce(key_of(key), earlier)
