"""A measure laid out in time."""

from bisect import bisect_left
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple, TypeVar

from .items import Attributes, Content, Mark, Meter, Move, Note, Sign, Tuning
from .time import QUARTER, Number, Time, divide, in_divisions
from .values import Ratio

T = TypeVar("T")
_INDEX = attrgetter("index")
# Values by staff. A staff of None stands for all.
_ByStaff = tuple[tuple[int | None, T], ...]


class OpenBracket(NamedTuple):
    """A tuplet bracket that runs over a barline."""

    voice: str
    mark: Mark
    item: int
    measures_back: int
    elapsed: Time
    gap: Time
    ratio: Ratio | None


class Context(NamedTuple):
    """All that a measure needs to know of those before it."""

    divisions: Number | None = None
    declared: bool = False
    """The divisions are those of the file, not a value that the notes imply in their place."""
    undeclared: bool = True
    """The part has declared no divisions, and no duration has needed them yet."""
    meters: tuple[tuple[int | None, Meter | None], ...] = ()
    staves: int | None = 1
    transpositions: tuple[tuple[int | None, Number], ...] = ()
    key: str | None = None
    clefs: tuple[tuple[int, str], ...] = ()
    resting: int = 0
    """How many measures a multiple rest still covers, this one included."""
    brackets: tuple[OpenBracket, ...] = ()
    strings: bool = False
    """The part is for a string instrument."""
    assumed: Meter | None = None
    """The meter in which the measure is checked, where its time signature is wrong."""
    keys: tuple[tuple[int | None, str], ...] = ()
    """By staff. `key` is the one that was set last."""
    doublings: tuple[tuple[int | None, int], ...] = ()
    tunings: tuple[tuple[int, Tuning], ...] = ()

    def tuning(self, staff: int) -> Tuning:
        """Return the strings and the capo of a staff. A staff of notes goes by the tablature beside it."""
        own_first = [tuning for _, tuning in sorted(self.tunings, key=lambda each: each[0] != staff)]
        tuned = next((tuning for tuning in own_first if tuning.lines), Tuning())
        capos = (tuning.capo for tuning in own_first if tuning.capo is not None)
        return Tuning(tuned.lines, next(capos, 0))

    def key_on(self, staff: int) -> str | None:
        own = _on_staff(self.keys, staff)
        return self.key if own is None else own

    def is_tablature(self, staff: int) -> bool:
        return any(own == staff and clef.startswith("TAB") for own, clef in self.clefs)

    def meter(self, staff: int = 1) -> Meter | None:
        return self.assumed or _on_staff(self.meters, staff)

    def stated_meter(self, staff: int = 1) -> Meter | None:
        return _on_staff(self.meters, staff)

    def transposition(self, staff: int) -> Number:
        return _on_staff(self.transpositions, staff) or 0

    def doubling(self, staff: int) -> int:
        """Return how many semitones away a second instrument plays along, or 0 if none does."""
        return _on_staff(self.doublings, staff) or 0

    def after(self, attributes: Attributes) -> "Context":
        """Everything but the divisions, which the layout has to judge."""
        return self._replace(
            meters=_changed(self.meters, attributes.meters),
            staves=self.staves if attributes.staves is None else attributes.staves or None,
            transpositions=_changed(self.transpositions, attributes.transpositions),
            doublings=_changed(self.doublings, attributes.doublings),
            key=(attributes.keys[-1][1] if attributes.keys else None) or self.key,
            keys=_changed(self.keys, attributes.keys),
            resting=max((rest.measures for rest in attributes.multiple_rests), default=self.resting),
            clefs=tuple(sorted(dict(self.clefs + attributes.clefs).items())),
            tunings=_retuned(self.tunings, attributes.tunings) if attributes.tunings else self.tunings,
        )


def _retuned(
    tunings: tuple[tuple[int, Tuning], ...], changes: tuple[tuple[int, Tuning], ...]
) -> tuple[tuple[int, Tuning], ...]:
    by_staff = dict(tunings)
    for staff, change in changes:
        by_staff[staff] = by_staff.get(staff, Tuning()).after(change)
    return tuple(by_staff.items())


def _on_staff(values: _ByStaff[T], staff: int) -> T | None:
    if len(values) == 1 and values[0][0] is None:
        return values[0][1]
    by_staff = dict(values)
    return by_staff.get(staff, by_staff.get(None))


def _changed(values: _ByStaff[T], changes: _ByStaff[T]) -> _ByStaff[T]:
    for staff, value in changes:
        values = (*(entry for entry in values if staff not in (None, entry[0])), (staff, value))
    return values


@dataclass(slots=True, eq=False)
class Event:
    """A note or a rest at its onset."""

    index: int
    note: Note
    onset: Time
    end: Time
    voice: str
    context: Context
    run: int
    """How many backups precede it."""
    chord: "list[Event] | None" = None
    """For the first note of a chord, the others."""
    evens_out: bool = False
    """Its duration is off by just what the rounded notes before it have gained or lost."""

    @property
    def length(self) -> Time:
        return self.end - self.onset

    @property
    def divisions(self) -> Number:
        return self.context.divisions or 1

    @property
    def stated(self) -> Time | None:
        """The length that its duration gives."""
        duration = self.note.duration
        return None if duration is None else divide(duration * QUARTER, self.context.divisions or 1)

    @property
    def notes(self) -> "list[Event]":
        return [self, *self.chord] if self.chord else [self]

    @property
    def voice_name(self) -> str | None:
        """The voice as the file names it. A line with no `<voice>` has no name."""
        return None if self.voice.startswith("<") else self.voice

    def count(self, time: Time) -> Number:
        return in_divisions(time, self.divisions)


@dataclass(slots=True, eq=False)
class Shift:
    """A backup or a forward, from where it starts to where it lands."""

    index: int
    move: Move
    start: Time
    end: Time
    context: Context
    excused: bool = False
    """It is off only through rounding, or through a wrong duration before it."""

    @property
    def stated(self) -> Time:
        """The step that its duration gives, negative for a backup."""
        step = divide((self.move.duration or 0) * QUARTER, self.context.divisions or 1)
        return -step if self.move.backward else step

    def count(self, time: Time) -> Number:
        return in_divisions(time, self.context.divisions or 1)


class Placed(NamedTuple):
    item: int
    sign: Sign | Attributes
    onset: Time
    context: Context
    """What is in force after it."""


class Interpretation(NamedTuple):
    """One way to settle what a measure leaves in doubt."""

    by_duration: frozenset[int] = frozenset()
    """Notes taken at their duration, against their written value."""
    joined: frozenset[int] = frozenset()
    """Doubtful chord notes taken as part of the chord."""
    moves_follow_durations: bool = False


@dataclass(slots=True, eq=False)
class Measure:
    content: Content
    start: Context
    end: Context
    interpretation: Interpretation
    events: list[Event] = field(default_factory=list)
    """Every note and rest, in the order of the file."""
    voices: dict[str, list[Event]] = field(default_factory=dict)
    """The events of each voice, with a chord given by its first note."""
    shifts: list[Shift] = field(default_factory=list)
    signs: list[Placed] = field(default_factory=list)
    disagreeing: list[Event] = field(default_factory=list)
    """Events whose duration is not their written value."""
    untyped: list[Event] = field(default_factory=list)
    """Events that have a duration and no written value."""
    stray_chords: list[tuple[Event, Event | None]] = field(default_factory=list)
    """Notes whose `<chord/>` makes no chord, each with the event before it."""
    fillers: list[Event] = field(default_factory=list)
    """Hidden rests that only make up for rounding. They take no time."""
    implied: dict[int, Number] = field(default_factory=dict)
    """By item, the divisions that the notes imply where the declared ones cannot be used."""
    first_undeclared: int | None = None
    length: Time = 0
    bars: dict[int | None, Time | None] = field(default_factory=dict)
    """Where the barline stands, for each staff that has a meter of its own and for the rest."""
    meters: Context = field(default_factory=Context)
    """The context whose meters govern this measure."""
    uncertain: bool = False
    """A length could not be read, so later onsets are guesses."""
    in_doubt: bool = False
    """Rounding leaves open where a move lands, so the onsets after it are only the likeliest."""

    def bar(self, staff: int = 1) -> Time | None:
        return self.bars.get(staff, self.bars.get(None))

    def meter(self, staff: int = 1) -> Meter | None:
        return self.meters.meter(staff)

    def limit(self, staff: int = 1) -> Time | None:
        """The barline, where nothing may cross it."""
        return None if self.content.implicit or self.uncertain else self.bar(staff)

    @property
    def longest_bar(self) -> Time | None:
        if len(self.bars) == 1:
            return next(iter(self.bars.values()))
        return max(filter(None, self.bars.values()), default=None)

    def steps(self) -> list[Event | Shift]:
        """All that moves the cursor, in the order of the file."""
        steps: list[Event | Shift] = [head for voice in self.voices.values() for head in voice]
        return sorted(steps + self.shifts, key=lambda step: step.index)

    def stretch(self, index: int) -> range:
        """The items around one, between the backups that return to the measure's start."""
        start, stop = 0, len(self.content.items)
        for shift in self.shifts:
            if shift.end <= 0 and shift.move.backward:
                if shift.index >= index:
                    return range(start, shift.index + 1)
                start = shift.index + 1
        return range(start, stop)

    def event(self, index: int | None) -> Event:
        at = bisect_left(self.events, index or 0, key=_INDEX)
        return next(event for event in self.events[at : at + 1] if event.index == index)

    def shift(self, index: int | None) -> Shift:
        return next(shift for shift in self.shifts if shift.index == index)

    def head(self, event: Event) -> Event:
        """The first note of an event's chord, or the event itself."""
        return next((head for head in self.voices.get(event.voice, ()) if event in head.notes), event)

    def context_at(self, index: int) -> Context:
        """What is in force at an item."""
        return next((placed.context for placed in reversed(self.signs) if placed.item <= index), self.start)
