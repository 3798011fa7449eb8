"""The little that a score and its reference are compared by: notes in time, measure by measure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Meter, Note, Sign
from musicxml_lsp.score.pitch.accidentals import Staves
from musicxml_lsp.score.pitch.spelling import fifths_of
from musicxml_lsp.score.play_order import FINAL, SECTION_END
from musicxml_lsp.score.time import Number, Time

Sound = tuple[Time, Time, Number]
"""An onset, a length and a height."""
Strand = tuple[int, int]
"""A part and one of its staves. In a MIDI file, a track and one of its channels."""


class Tone(NamedTuple):
    """A note or a rest. In a MIDI file, one that is held from an earlier measure has a negative onset."""

    onset: Time
    length: Time
    height: Number | None
    """The MIDI key that sounds, or None for a rest."""
    note: Note
    voice: str = ""
    staff: int = 1
    item: int | None = None

    @property
    def end(self) -> Time:
        return self.onset + self.length

    def is_tied(self, onward: bool) -> bool:
        return any(tie.start == onward and not tie.optional for tie in self.note.ties)


@dataclass(frozen=True, slots=True)
class Bar:
    """One measure of one part."""

    tones: Sequence[Tone] = ()
    length: Time = 0
    meter: Meter | None = None
    key: int | None = None
    """The number of sharps, where it is known."""
    clefs: tuple[tuple[int, str], ...] = ()
    has_repeat: bool = False
    """It has a repeat sign, an ending or a jump."""
    is_comparable: bool = True
    """False if it is broken XML, or has notes with no pitch."""
    is_sound: bool = True
    """False if its own lengths contradict each other or the meter."""
    transposition: Number = 0
    """The semitones by which it sounds higher than it is written."""


class Edition(NamedTuple):
    """A reference that has been read."""

    name: str
    parts: Sequence[Sequence[Bar]]
    is_played: bool = False
    """It is a MIDI file, so its tones have no written values, and last as long as they are held."""
    is_recognised: bool = False
    """It names a program for optical recognition as its software."""


def bar_of(measure: Measure) -> Bar:
    tones: list[Tone] = []
    is_comparable = not (measure.content.broken or measure.uncertain)
    for event in measure.events:
        note, height = event.note, None
        if not note.rest:
            if note.height is None or note.unpitched:
                is_comparable = False
                continue
            height = note.height + event.context.transposition(note.staff)
        tones.append(Tone(event.onset, event.length, height, note, event.voice, note.staff, event.index))
    context = Staves(measure).at(0) if measure.signs else measure.start
    flow = {name for placed in measure.signs if isinstance(placed.sign, Sign) for name in placed.sign.flow}
    limit = measure.limit()
    return Bar(
        tones,
        measure.length,
        measure.meter(),
        fifths_of(context.key_on(1)),
        context.clefs,
        repeats(flow),
        is_comparable,
        limit is None or measure.length <= limit,
        measure.end.transposition(1),
    )


def repeats(flow: Iterable[str]) -> bool:
    return any(sign not in (FINAL, SECTION_END) for sign in flow)


def sounds(tones: Iterable[Tone]) -> set[Sound]:
    """Return the notes that are seen and heard, each with its own length."""
    return {
        (tone.onset, tone.length, tone.height)
        for tone in tones
        if tone.height is not None and not (tone.note.hidden or tone.note.silent)
    }


def held_sounds(tones: Iterable[Tone]) -> set[Sound]:
    """Do the same, but take notes that are tied within the measure as one."""
    found: list[Sound] = []
    open_ties: dict[tuple[Time, Number], int] = {}
    for tone in sorted(tones, key=lambda tone: tone.onset):
        if tone.height is None or tone.note.hidden or tone.note.silent:
            continue
        at = open_ties.pop((tone.onset, tone.height), None) if tone.is_tied(onward=False) else None
        if at is None:
            at = len(found)
            found.append((tone.onset, tone.length, tone.height))
        else:
            found[at] = found[at][0], found[at][1] + tone.length, tone.height
        if tone.is_tied(onward=True):
            open_ties[tone.end, tone.height] = at
    return set(found)
