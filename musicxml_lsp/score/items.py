"""What a measure holds, one item for each child element, apart from where it stands in time.

An item depends on nothing outside its element, so equal elements share one item. None is changed
once it has been read.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from .time import Number, Time, decimal
from .values import Value

_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_SIGNS: dict[Number, str] = {0: "", 1: "♯", 2: "♯♯", -1: "♭", -2: "♭♭"}
STEPS = frozenset(_SEMITONES)


class FlawKind(Enum):
    UNUSABLE = "a value that the timeline needs is missing or unusable"
    OVER_LIMIT = "a limit is exceeded"
    MALFORMED = "the XML is not well-formed"
    INVALID = "an element breaks the schema"


class Flaw(NamedTuple):
    """Something that a reader could not read."""

    kind: FlawKind
    message: str
    path: str = ""
    span: tuple[int, int] | None = None
    item: int | None = None
    voice: str | None = None
    detail: Any = None
    """For a breach of the schema, its fault. The rule finds the words."""


class Pitch(NamedTuple):
    step: str
    alter: Number
    octave: int

    @property
    def height(self) -> Number:
        """The MIDI key, so that two spellings of one sound are equal."""
        return 12 * (self.octave + 1) + _SEMITONES[self.step] + self.alter

    def __str__(self) -> str:
        sign = _SIGNS[self.alter] if self.alter in _SIGNS else f"({decimal(self.alter) or self.alter})"
        return f"{self.step}{sign}{self.octave}"


class Mark(NamedTuple):
    """One end of a tie, a tuplet bracket, a slur, a line or a two-note tremolo."""

    kind: str
    start: bool
    number: str
    path: str
    optional: bool = False
    """It may pair, but need not: a tie left to ring, or a pedal sign with no line."""
    actual: int | None = None
    """The number that a tuplet bracket shows, where it states one."""
    heard: bool = True
    """For a tie, that the end has a `<tie>`."""
    drawn: bool = True
    """For a tie, that it has a `<tied>`."""
    doubled: bool = False
    """One of the two is written twice."""


class Signpost(NamedTuple):
    """A repeat sign, one end of an ending, or a jump, as it is written."""

    name: str
    """A sign of `play_order`."""
    path: str
    label: str | None = None
    """An ending's number, the name of a jump's target, or the passes of a sound."""
    times: int = 0
    """How often a backward repeat says that its section is played, where it does."""


class MultipleRest(NamedTuple):
    measures: int
    staff: int | None
    path: str


class IdReference(NamedTuple):
    """An attribute that names an instrument or a player of the part list."""

    name: str
    path: str
    attribute: str


class Fretting(NamedTuple):
    """Where a note is said to be played on a fretted instrument."""

    string: int | None
    frets: tuple[int, ...]
    """There should be only one."""
    is_free: bool
    """It is a harmonic, a bend, a slide or a dead note, so its fret need not give its pitch."""
    strings: tuple[int, ...] = ()
    """All that it names. With a fret there should be only one, while a bowed unison may take two."""


class Tuning(NamedTuple):
    """What `<staff-details>` says about the strings of a staff."""

    lines: tuple[tuple[int, Number], ...] = ()
    """Each line from the bottom, with the MIDI key of its open string."""
    capo: Number | None = None
    is_whole: bool = False
    """It states the number of lines, so earlier lines do not carry over."""

    @property
    def strings(self) -> dict[int, Number]:
        """The open strings, without the capo. Lines count from the bottom, and strings from the top."""
        return {self.lines[-1][0] + 1 - line: height for line, height in self.lines}

    def after(self, change: "Tuning") -> "Tuning":
        kept = () if change.lines and change.is_whole else self.lines
        lines = tuple(sorted(dict(kept + change.lines).items()))
        return Tuning(lines, self.capo if change.capo is None else change.capo)


class StaffNumber(NamedTuple):
    """An attribute that names a staff below the first, such as the `number` of a clef."""

    staff: int
    path: str
    attribute: str = "number"


class Meter(NamedTuple):
    length: Time
    beat: Time
    label: str
    other: "Meter | None" = None
    """The second of two interchangeable meters. A measure may be in either."""


@dataclass(slots=True, eq=False)
class Item:
    flaws: tuple[Flaw, ...] = ()


@dataclass(slots=True, eq=False)
class Note(Item):
    """A note or a rest. A grace note has a duration and a written length of 0."""

    rest: bool = False
    whole_measure: bool = False
    unpitched: bool = False
    chord: bool = False
    grace: bool = False
    cue: bool = False
    """It is drawn small."""
    silent: bool = False
    """It has `<cue/>`. A note that is only of cue size sounds."""
    hidden: bool = False
    in_tuplet: bool = False
    tremolo: bool = False
    """Half of a two-note tremolo."""
    player: str = ""
    """The string or the instrument, which tells unisons apart."""
    passes: frozenset[int] | None = None
    """The times through a repeat on which it is played. None for all."""
    ties: tuple[Mark, ...] = ()
    brackets: tuple[Mark, ...] = ()
    slurs: tuple[Mark, ...] = ()
    spanners: tuple[Mark, ...] = ()
    """The ends of its other marks that come in pairs, such as wavy lines, slides and two-note tremolos."""
    duration: Number | None = None
    value: Value | None = None
    written: Time | None = None
    voice: str | None = None
    staff: int = 1
    accidental: str | None = None
    beams: tuple[tuple[str, str], ...] = ()
    """Each beam's number and its value, such as `begin`."""
    fretting: Fretting | None = None
    has_lyric: bool = False
    repeated_verse: tuple[str | None, str | None, int] | None = None
    """The number and the name that two of its lyrics share, and the place of the second among its children."""
    references: tuple[IdReference, ...] = ()
    strokes: int = 0
    """Those of its tremolo. Of two notes that alternate, the first has them."""
    is_embellished: bool = False
    """It has a trill, a turn, an arpeggio or the like, so that it is not played as it is written."""
    # These two come last, because the cache of notes fills them in by position.
    pitch: Pitch | None = None
    height: Number | None = None

    @property
    def is_measure_rest(self) -> bool:
        """It is written as a rest that can stand for a whole measure."""
        return self.rest and (self.value is None or self.whole_measure or self.value.type == "whole")

    def meets(self, other: "Note") -> bool:
        """Both are played on some time through a repeat."""
        return self.passes is None or other.passes is None or not self.passes.isdisjoint(other.passes)


@dataclass(slots=True, eq=False)
class Move(Item):
    backward: bool = False
    duration: Number | None = None
    staff: int = 1

    @property
    def name(self) -> str:
        return "backup" if self.backward else "forward"


@dataclass(slots=True, eq=False)
class Attributes(Item):
    declares_divisions: bool = False
    divisions: Number | None = None
    meters: tuple[tuple[int | None, Meter | None], ...] = ()
    """Each with its staff, or None for all staves. A meter of None is unmeasured."""
    staves: int | None = None
    transpositions: tuple[tuple[int | None, Number], ...] = ()
    doublings: tuple[tuple[int | None, int], ...] = ()
    """For each transposition, how many semitones away its `<double>` plays along, or 0."""
    keys: tuple[tuple[int | None, str], ...] = ()
    """Each with its staff: the fifths, or else the steps and their alterations in turn."""
    clefs: tuple[tuple[int, str], ...] = ()
    multiple_rests: tuple[MultipleRest, ...] = ()
    numbered: tuple[StaffNumber, ...] = ()
    tunings: tuple[tuple[int, Tuning], ...] = ()
    """Each with its staff."""
    stray_octaves: tuple[tuple[str, int, int], ...] = ()
    """For each `<key-octave>` that places a sign which its key lacks: the path, its number, and how many there are."""


@dataclass(slots=True, eq=False)
class Sign(Item):
    """A barline, a direction, a chord symbol or a sound, where it says anything that a rule looks at."""

    flow: frozenset[str] = frozenset()
    """The signs of `play_order`."""
    spanners: tuple[Mark, ...] = ()
    staff: int = 1
    offset: Number = 0
    sound_offset: Number = 0
    """That of the `<sound>` within a direction. It counts from where the direction is written."""
    signposts: tuple[Signpost, ...] = ()
    absent_string: tuple[str, int, int] | None = None
    """For a chord diagram that uses a string which it does not draw: the path, the string, and how many it draws."""
    retuned_string: tuple[str, int] | None = None
    """For a scordatura that tunes a string twice: the path of the second tuning, and the string."""
    references: tuple[IdReference, ...] = ()


@dataclass(slots=True, eq=False)
class StaffSpacing(Item):
    """A `<print>` that may set the distances of staves."""

    numbered: tuple[StaffNumber, ...] = ()


@dataclass(slots=True, eq=False)
class Break(StaffSpacing):
    """A line break, or a barline that is drawn in a special way. Either can split a measure in two."""

    at_start: bool = False


@dataclass(slots=True, eq=False)
class Unknown(Item):
    """An element with a duration and a name that we do not know, such as a misspelt note. It may take time."""


@dataclass(slots=True, eq=False)
class Content:
    """One measure of one part."""

    items: tuple[Item, ...] = ()
    number: str | None = None
    implicit: bool = False
    flaws: tuple[Flaw, ...] = ()
    """Its own, and those of its items."""
    broken: bool = False
    """It could not be parsed. Its items are only the attributes that could be saved."""
    non_controlling: bool = False
    """Its left barline is not that of the other parts."""
    ids: tuple[tuple[str, int], ...] = ()
    """Each `id` that must be unique in the file, with the offset of its value."""

    @property
    def notes(self) -> list[Note]:
        return [item for item in self.items if isinstance(item, Note)]

    def chord_at(self, item: int) -> range:
        """The items of the chord that holds a note. Any other item stands alone."""

        def joins(at: int) -> bool:
            return 0 < at < len(self.items) and isinstance(note := self.items[at], Note) and note.chord

        start, stop = item, item + 1
        while joins(start):
            start -= 1
        while joins(stop):
            stop += 1
        return range(start, stop)
