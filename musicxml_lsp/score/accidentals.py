"""How a reader takes a note that has no sign: by the key, and by the earlier signs of its measure."""

from collections.abc import Iterable
from typing import NamedTuple

from .events import Context, Event, Measure
from .items import Attributes, Note, Pitch
from .spelling import Key, key_of
from .time import Number, Time

_CLEFS_WITHOUT_SIGNS = ("percussion", "TAB", "jianpu")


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


def takes_signs(context: Context, staff: int) -> bool:
    """Whether the staff shows pitches. Tablature and percussion do not."""
    return not any(each == staff and clef.startswith(_CLEFS_WITHOUT_SIGNS) for each, clef in context.clefs)


def is_tied_over(note: Note) -> bool:
    return any(not tie.start for tie in note.ties)


def in_time(events: Iterable[Event]) -> list[Event]:
    """The pitched notes in the order in which they are read. Grace notes come before the notes of their beat."""
    pitched = (event for event in events if event.note.pitch and not event.note.unpitched)
    return sorted(pitched, key=lambda event: (event.onset, not event.note.grace))


class InForce(NamedTuple):
    """What holds for a new note at one place of a staff."""

    key: Key
    earlier: dict[tuple[str, int], Number]
    """By step and octave, the alteration of the latest note."""

    def alter(self, pitch: Pitch) -> Number:
        return self.earlier.get((pitch.step, pitch.octave), self.key[pitch.step])

    def in_any_octave(self, step: str) -> set[Number]:
        return {self.key[step], *(alter for (each, _), alter in self.earlier.items() if each == step)}


def in_force(measure: Measure, staff: int, onset: Time, before: int) -> InForce:
    """For a note at an onset that stands before the item with this index. The notes of all voices count."""
    staves = Staves(measure)
    context = staves.at(onset)
    if not takes_signs(context, staff):
        return InForce(key_of(None), {})
    key, earlier = context.key_on(staff), {}
    for event in in_time(measure.events):
        note = event.note
        # A chord that follows in the new note's own line is about to be pushed back.
        is_earlier = event.onset < onset or (event.onset == onset and event.index < before)
        counts = note.staff == staff and not note.hidden and (note.accidental or not is_tied_over(note))
        if note.pitch and is_earlier and counts and staves.at(event.onset).key_on(staff) == key:
            earlier[note.pitch.step, note.pitch.octave] = note.pitch.alter
    return InForce(key_of(key), earlier)
