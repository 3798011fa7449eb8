"""The notes of a measure that sound other than they are drawn, and the keys that would suit its notes."""

from collections.abc import Iterable
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from musicxml_lsp.score.events import Context, Event, Measure
from musicxml_lsp.score.items import Attributes, Pitch
from musicxml_lsp.score.time import Number, Time

from .accidentals import ALTERS, Line, Staves, is_tied_over, octave_shifts, takes_signs
from .spelling import MOST_FIFTHS, fifths_of, key_of, place_among_fifths

# A key holds seven neighbours in the line of fifths.
_BREADTH = 6
_ONSET = attrgetter("onset")


class Unsigned(NamedTuple):
    """A note that lacks the sign for its pitch."""

    item: int
    voice: str | None
    pitch: Pitch
    read_as: Number
    """The alteration that a reader gives it."""
    sign: int | None
    """The earlier note whose sign says so. None if the key does."""
    fifths: int | None
    """Of its key."""
    followers: tuple[int, ...] = ()
    """The later notes of its pitch, for which its sign would hold."""


class Fit(NamedTuple):
    """The keys, by their fifths, under which some notes need no signs. There may be none."""

    lowest: int = -MOST_FIFTHS
    highest: int = MOST_FIFTHS

    def __bool__(self) -> bool:
        return self.lowest <= self.highest

    def __and__(self, other: "Fit") -> "Fit":
        return Fit(max(self.lowest, other.lowest), min(self.highest, other.highest))


def fit_of(pitches: Iterable[Pitch]) -> Fit:
    places = [place for pitch in pitches if (place := place_among_fifths(pitch)) is not None]
    return Fit() & Fit(max(places) - _BREADTH, min(places)) if places else Fit()


def suits(pitch: Pitch, fifths: int) -> bool:
    return key_of(str(fifths))[pitch.step] == pitch.alter


class Spelling(NamedTuple):
    """What one measure says about the accidentals and the keys of its score."""

    drawn: int
    """How many of its notes have a sign."""
    unsigned: tuple[Unsigned, ...]
    fits: dict[int, Fit]
    """For each key of its staves, what suits the notes that depend on it. Empty if a key changes on the way."""
    statement: int | None = None
    """The item that states a key."""
    shift: int = 0
    """How many sharps its transposition adds to the concert key."""
    leaning: tuple[int, int] = 0, 0
    """How many of its pitches suit only the key with that shift, and how many only the key itself."""


def shift_for(semitones: Number) -> int:
    """Return how many sharps a transposition adds to the concert key."""
    # A fifth is seven semitones, and seven fifths are one.
    return (5 - 7 * int(semitones)) % 12 - 5


def shifted(fifths: int, shift: int) -> int:
    """The key of a transposing part, respelt where it would pass seven sharps or flats."""
    fifths += shift
    return fifths - 12 if fifths > MOST_FIFTHS else fifths + 12 if fifths < -MOST_FIFTHS else fifths


def spelling_of(measure: Measure) -> Spelling:
    changes = [p for p in measure.signs if isinstance(p.sign, Attributes) and (p.sign.keys or p.sign.clefs)]
    staves = Staves(measure) if changes else None
    opening = staves.at(0) if staves else measure.start
    events = [event for event in measure.events if event.note.pitch and not event.note.unpitched]
    drawn = len([event for event in events if event.note.accidental])
    reader = _Reader(measure, opening, staves)
    reader.read(events)

    stating = [p for p in changes if isinstance(p.sign, Attributes) and p.sign.keys]
    keys = [opening.key_on(staff) for staff, _ in opening.keys if staff] + [opening.key_on(1)]
    is_steady = not any(0 < placed.onset < measure.length for placed in stating)
    fits = {
        fifths: fit_of(reader.under_key.get(key, ()))
        for key in (keys if is_steady else ())
        if (fifths := fifths_of(key)) is not None
    }
    statement = next((placed.item for placed in stating if not placed.onset), None)
    spelling = Spelling(drawn, reader.unsigned(), fits, statement)
    if (semitones := measure.end.transposition(1)) % 12 and semitones == int(semitones) and len(fits) == 1:
        shift, (fifths,) = shift_for(semitones), fits
        pitches = {event.note.pitch for event in events if event.note.pitch}
        sides = [suits(pitch, shifted(fifths, shift)) - suits(pitch, fifths) for pitch in pitches]
        return spelling._replace(shift=shift, leaning=(sides.count(1), sides.count(-1)))
    return spelling


def _in_order(events: list[Event]) -> list[Event]:
    """Grace notes come before their beat, and a sign holds for all that starts with its note."""
    graces, signed, plain = list[Event](), list[Event](), list[Event]()
    for event in events:
        note = event.note
        (graces if note.grace else signed if note.accidental else plain).append(event)
    return sorted(graces + signed + plain, key=_ONSET)


class _Reader:
    """Reads a measure by every custom at once, and keeps the notes that none of them gets right."""

    def __init__(self, measure: Measure, opening: Context, staves: Staves | None) -> None:
        self.under_key: dict[str | None, set[Pitch]] = {}
        self._measure, self._opening, self._staves = measure, opening, staves
        self._found: dict[tuple[int, Pitch, int | None], list[Unsigned]] = {}
        self._signs: dict[Line, Event] = {}
        self._in_voice: dict[tuple[str, str, int], Number] = {}
        self._latest: dict[tuple[int, str], Number] = {}
        self._since: dict[tuple[int, str, Number], Time] = {}

    @cached_property
    def _shifts(self) -> list[Time]:
        return octave_shifts(self._measure)

    def read(self, events: list[Event]) -> None:
        opening = self._opening
        if self._staves is None and len(opening.keys) < 2:
            # Most steps have no sign in a measure and keep to the key, so the order of their notes is no matter.
            key = key_of(opening.key)
            pitches = {e.note.pitch for e in events if e.note.pitch}
            odd = {pitch.step for pitch in pitches if pitch.alter != key[pitch.step]}
            odd.update(
                [n.pitch.step for e in events if ((n := e.note).accidental or n.ties or n.hidden) and n.pitch]
            )
            self.under_key[opening.key] = {pitch for pitch in pitches if pitch.step not in odd}
            events = [e for e in events if e.note.pitch and e.note.pitch.step in odd] if odd else []
        if events:
            self._read_in_order(_in_order(events))

    def _read_in_order(self, events: list[Event]) -> None:
        signs, plain = self._signs, set[tuple[int, Pitch]]()
        for event in events:
            note, pitch = event.note, event.note.pitch
            assert pitch
            step, alter, octave = pitch
            if note.accidental or note.hidden or (note.ties and is_tied_over(note)):
                if note.accidental and not note.hidden:
                    signs[note.staff, step, octave] = event
                self._in_voice[event.voice, step, octave] = alter
                self._latest[note.staff, step] = alter
                self._since.setdefault((note.staff, step, alter), event.onset)
            elif sign := signs.get((note.staff, step, octave)):
                if sign.note.pitch != pitch:
                    self._under_sign(event, pitch, sign)
            elif (note.staff, pitch) not in plain and self._is_in_key(event, pitch) and not self._staves:
                plain.add((note.staff, pitch))

    def unsigned(self) -> tuple[Unsigned, ...]:
        rows = self._found.values()
        return tuple(first._replace(followers=tuple(each.item for each in rest)) for first, *rest in rows)

    def _is_in_key(self, event: Event, pitch: Pitch) -> bool:
        staff = event.note.staff
        context = self._staves.at(event.onset) if self._staves else self._opening
        key = context.key_on(staff)
        due = key_of(key)[pitch.step]
        if pitch.alter != due:
            # Older editions let a sign hold in other octaves, along a voice, and past the end of a tie.
            in_voice = self._in_voice.get((event.voice, pitch.step, pitch.octave))
            since = self._since.get((staff, pitch.step, pitch.alter), event.onset)
            if in_voice == pitch.alter or since < event.onset:
                return False
            if not self._note(event, pitch, due, None, context):
                return False
        self.under_key.setdefault(key, set()).add(pitch)
        return pitch.alter == due

    def _under_sign(self, event: Event, pitch: Pitch, sign: Event) -> None:
        assert sign.note.pitch
        context = self._staves.at(event.onset) if self._staves else self._opening
        key = key_of(context.key_on(event.note.staff))[pitch.step]
        readings = [self._in_voice.get((event.voice, pitch.step, pitch.octave), key)]
        readings.append(self._latest[event.note.staff, pitch.step])
        # The sign itself may be what is wrong, which is another rule's to say.
        readings.append(ALTERS.get(sign.note.accidental or "", sign.note.pitch.alter))
        # In one chord, a sign is for one of its notes alone.
        if sign.onset == event.onset and not sign.note.grace:
            return
        # A new key cancels a sign, and so may a new clef or an 8va.
        is_shifted = any(sign.onset < at <= event.onset for at in self._shifts)
        if is_shifted or (self._staves and self._staves.at(sign.onset) != context):
            readings.append(key)
        if pitch.alter not in readings:
            self._note(event, pitch, sign.note.pitch.alter, sign.index, context)

    def _note(self, event: Event, pitch: Pitch, due: Number, sign: int | None, context: Context) -> bool:
        """Keep a note that differs, unless it is a microtone or its staff shows no pitches."""
        staff = event.note.staff
        if -1 < pitch.alter - due < 1 or pitch.alter % 1 or not takes_signs(context, staff):
            return False
        found = Unsigned(event.index, event.voice_name, pitch, due, sign, fifths_of(context.key_on(staff)))
        self._found.setdefault((staff, pitch, sign), []).append(found)
        return True
