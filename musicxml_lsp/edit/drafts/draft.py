"""A measure as plain music: lines of chords, with the moves between them as gaps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from enum import Flag, auto
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from musicxml_lsp.score.events import Event, Measure, Shift
from musicxml_lsp.score.figures import Figure, Sound, Stroke, figure_from
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Value


class Contradiction(Flag):
    """How a chord or a gap contradicts itself, or is in doubt. The edit that decides it takes the mark away."""

    NONE = 0
    VALUE = auto()
    """Its duration and its written value disagree, or the notes of the chord do."""
    STRAY_CHORD = auto()
    """It has a `<chord/>` that makes no chord."""
    MOVE = auto()
    """The backup or forward that makes this gap lands in a wrong place."""
    FILLER = auto()
    """It looks like a rest that only fills up a misread measure."""
    COLUMN = auto()
    """It is drawn where the note before it is, and has no `<chord/>`."""
    LATE = auto()
    """A backup before it would make the measure right."""
    VOICE = auto()
    """Its voice differs from that of its line, and is busy at that time."""


class ChordTone(NamedTuple):
    """One `<note>`: as the file has it, unless an edit has given it another sound, beams or ties."""

    item: int | None
    """None for one that is still to be written."""
    note: Note
    stated: Time
    """The length that its duration gives."""
    exact: Time
    """The same without rounding."""
    piece_of: int | None = None
    """For a new one, the item of the note or rest that it continues."""
    heir_of: int | None = None
    """The item of a note that leaves its chord, and from which it gets what is meant for the whole chord."""


class Bracket(NamedTuple):
    start: bool
    number: str


@dataclass(slots=True, eq=False)
class Chord:
    """A note, a chord or a rest. With no tones, a gap. An edit replaces it, and never changes it."""

    tones: tuple[ChordTone, ...]
    length: Time
    value: Value | None = None
    voice: str = ""
    grace: bool = False
    brackets: tuple[Bracket, ...] = ()
    moves: tuple[Shift, ...] = ()
    """The backups and forwards that make a gap."""
    opens_line: bool = False
    """A gap that counts from the measure's start, and not from the chord before it."""
    contradiction: Contradiction = Contradiction.NONE
    unit: str | None = None
    """The type that its tuplet counts, where an edit has worked that out."""
    behind: int | None = None
    """The item behind which it is written, where it takes the place of another."""
    moved: bool = False
    """Its notes leave their place in the file."""

    def copy(self) -> "Chord":
        """To be changed before anything else sees it. The search makes many, and `replace` is slow."""
        return Chord(*_FIELDS(self))

    @property
    def note(self) -> Note:
        return self.tones[0].note

    @property
    def is_rest(self) -> bool:
        return bool(self.tones) and self.tones[0].note.rest

    @property
    def sounds(self) -> bool:
        return bool(self.tones) and not self.tones[0].note.rest

    @property
    def is_visible(self) -> bool:
        tones = self.tones
        return bool(tones) and (not tones[0].note.hidden or any(not tone.note.hidden for tone in tones[1:]))

    @property
    def is_padding(self) -> bool:
        """It only takes up time: a gap, or a rest that is hidden or has no written value."""
        return not self.tones or ((note := self.tones[0].note).rest and (note.hidden or self.value is None))

    @property
    def has_no_duration(self) -> bool:
        return self.sounds and not self.grace and all(tone.note.duration is None for tone in self.tones)

    @property
    def items(self) -> list[int]:
        if self.moves:
            return [shift.index for shift in self.moves]
        return [tone.item for tone in self.tones if tone.item is not None]


_FIELDS = attrgetter(*(field.name for field in fields(Chord)))
_LENGTH, _OPENS_LINE = attrgetter("length"), attrgetter("opens_line")

Line = tuple[Chord, ...]
"""From the measure's start on, each chord where the one before it ends."""
Draft = tuple[Chord, ...]
"""Lines in a row, in the order of the file."""


def lines_of(draft: Draft) -> list[Line]:
    if draft and not any(map(_OPENS_LINE, draft[1:])):
        return [draft]
    starts = [at for at, chord in enumerate(draft) if chord.opens_line or not at]
    return [draft[start:stop] for start, stop in zip(starts, [*starts[1:], len(draft)], strict=False)]


def with_line(draft: Draft, old: Line, new: Line) -> Draft:
    at = draft.index(old[0])
    return (*draft[:at], *new, *draft[at + len(old) :])


def end_of(chords: Iterable[Chord]) -> Time:
    end: Time = sum(map(_LENGTH, chords))
    return end


def solid_end(line: Line) -> Time:
    """Where its last note or visible rest ends."""
    stop = len(line)
    while stop and line[stop - 1].is_padding:
        stop -= 1
    return end_of(line[:stop])


def timed(draft: Draft) -> Iterator[tuple[Time, Chord]]:
    """Each chord with its onset."""
    onset: Time = 0
    for chord in draft:
        if chord.opens_line:
            onset = 0
        yield onset, chord
        onset += chord.length


def figure_of(line: Line) -> Figure:
    strokes: list[Stroke] = []
    voice = None
    sound: Sound | None
    for onset, chord in timed(line):
        if not (tones := chord.tones):
            continue
        note, voice = tones[0].note, chord.voice if voice is None else voice
        if not chord.length or (note.rest and chord.is_padding):
            continue
        if note.rest:
            sound = None
        elif len(tones) == 1:
            sound = (note.pitch,) if note.pitch else ()
        else:
            sound = tuple([tone.note.pitch for tone in tones if tone.note.pitch])
        strokes.append((onset, chord.length, chord.value, sound))
    return figure_from(voice or "", strokes)


def draft_of(measure: Measure) -> Draft:
    groups = [
        (is_move, list(steps)) for is_move, steps in groupby(measure.steps(), key=lambda s: type(s) is Shift)
    ]
    draft: list[Chord] = []
    before: Event | None = None
    for at, (is_move, steps) in enumerate(groups):
        if is_move:
            following = groups[at + 1][1][0] if at + 1 < len(groups) else None
            shifts = [step for step in steps if isinstance(step, Shift)]
            draft += _gaps(shifts, before, following if isinstance(following, Event) else None)
        else:
            heads = [step for step in steps if isinstance(step, Event)]
            draft += (_chord(measure, head) for head in heads)
            before = heads[-1]
    return tuple(draft) or (Chord((), 0, opens_line=True),)


def _chord(measure: Measure, head: Event) -> Chord:
    note = head.note
    if not (head.chord or note.brackets):
        return Chord((_tone(measure, head),), head.length, note.value, head.voice, note.grace)
    marks = dict.fromkeys(
        Bracket(mark.start, mark.number) for event in head.notes for mark in event.note.brackets
    )
    tones = tuple(_tone(measure, event) for event in head.notes)
    return Chord(tones, head.length, note.value, head.voice, note.grace, tuple(marks))


def _tone(measure: Measure, event: Event) -> ChordTone:
    length, stated = event.length, event.stated
    if stated is None or stated == length:
        return ChordTone(event.index, event.note, length, length)
    is_wrong = event in measure.disagreeing and not is_rounded(event)
    return ChordTone(event.index, event.note, stated, stated if is_wrong else length)


def _gaps(shifts: list[Shift], before: Event | None, after: Event | None) -> Iterator[Chord]:
    """The moves between two notes: a gap within a line, or the end of one line and the start of the next."""
    start, landing = shifts[0].start, max(shifts[-1].end, 0)
    first_back = next((at for at, shift in enumerate(shifts) if shift.end < shift.start), None)
    if before and (first_back is None or (after and _goes_on(before, after))):
        yield Chord((), landing - start, moves=tuple(shifts))
        return
    ending = shifts[: first_back or 0] if before else []
    if ending:
        yield Chord((), ending[-1].end - start, moves=tuple(ending))
    yield Chord((), landing, moves=tuple(shifts[len(ending) :]), opens_line=True)


def _goes_on(before: Event, after: Event) -> bool:
    """A voice that steps back into its last note is still one line."""
    if after.voice != before.voice:
        return False
    return after.onset > before.onset or (
        after.onset == before.onset and after.note.staff == before.note.staff
    )
