"""What the other formats have in common: notes at their onsets. From those, a measure's items."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from musicxml_lsp.score.items import Attributes, Break, Content, Item, Mark, Meter, Move, Note, Sign
from musicxml_lsp.score.time import QUARTER, Number, Time, divide, in_divisions
from musicxml_lsp.source import limits
from musicxml_lsp.source.comments import Comment
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.limits import Unreadable

MAX_DOTS = 16
# Each new prime in a ratio makes every later onset longer to write. No music comes near this.
_FINEST = 10**100

_TIE_STOP, _TIE_START = Mark("tie", False, "", ""), Mark("tie", True, "", "")


@dataclass(slots=True, eq=False)
class TimedNote:
    note: Note
    onset: Time = 0
    """It is counted from the start of its measure."""
    span: Span | None = None
    value_span: Span | None = None
    """The text that states its written value: `4.` in a token, or what `dur` holds."""
    original: Span | None = None
    """If the note is a copy, this is where its original stands."""
    unit: Time = 1
    """What its duration counts in, in ticks."""
    pulse_spans: tuple[Span, ...] = ()
    """In MEI, these are the values of `dur.ppq` on the note and on its chord, which repeat its length in pulses."""
    pulse: Time | None = None
    """How many ticks such a pulse lasts."""

    @property
    def end(self) -> Time:
        return self.onset + (self.note.duration or 0) * self.unit


class RemarkKind(Enum):
    PAST_BARLINE = "a value is too long for its line, and takes its voice past the barline"
    OUT_OF_STEP = "a value makes its voice end apart from the others"
    LINE_APART = "the tokens of a line do not start together, and no one value explains it"
    SHORT_VOICE = "a staff or a layer ends before the others"
    WRONG_RATIO = "a tuplet states a ratio with which its measure does not add up"
    LOOSE_TIE = "a tie that is an element of its own lacks an end"
    UNCOUNTED = "a length is not written down"


class TimedCorrection(NamedTuple):
    """A fix that the format's own structure names."""

    title: str
    edits: tuple[Edit, ...]
    chance: float = 1
    """How likely it is to restore what was meant."""
    outcome: str | None = None
    """It says what changes, if the reader has already counted as if it had. No comparison can then tell."""


class Remark(NamedTuple):
    """A fault that shows only in the format's own structure, which the machine does not see."""

    kind: RemarkKind
    message: str
    span: Span
    note: TimedNote | None = None
    related: tuple[tuple[str, Span], ...] = ()
    correction: TimedCorrection | None = None


@dataclass(slots=True, eq=False)
class TimedMeasure:
    number: str | None = None
    meter: Meter | None = None
    notes: list[TimedNote] = field(default_factory=list)
    """Voice by voice, each in order of time. The notes of a chord follow its first."""
    span: Span | None = None
    implicit: bool = False
    flow: frozenset[str] = frozenset()
    divisions: Number = QUARTER
    """What the notes' durations count in."""
    length: Time = 0
    """It lasts at least this long, even if its notes end sooner."""
    free: bool = False
    """Its length is held neither against the meter nor against the other parts."""
    resting: bool = False
    """It has no notes, and is as long as the others."""
    fermata: bool = False
    key: str | None = None
    clefs: tuple[tuple[int, str], ...] = ()
    """One for each staff of the part. They and the key are written as in a `Context`."""
    remarks: tuple[Remark, ...] = ()


class TimedPart(NamedTuple):
    id: str | None
    measures: list[TimedMeasure]
    instrument: tuple[str, ...] = ()


class TimedScore(NamedTuple):
    parts: list[TimedPart]
    comments: Sequence[Comment] = ()
    """These are the comments that suppress findings."""
    format: str = ""
    """It is `MEI` or `**kern`, if the score was read from a text."""


class UnreadableAt(Unreadable):
    def __init__(self, message: str, span: Span) -> None:
        super().__init__(message)
        self.span = span


def meter_of(count: Number, unit: Number) -> Meter | None:
    if count <= 0 or unit <= 0:
        return None
    return Meter(divide(4 * QUARTER * count, unit), divide(4 * QUARTER, unit), f"{count}/{unit}")


def pulse(meter: Meter | None) -> Time:
    """What a player counts: a quarter at most, or three short beats, as in 6/8."""
    if meter is None or meter.beat >= QUARTER:
        return QUARTER
    return meter.beat if meter.length % (3 * meter.beat) else 3 * meter.beat


def whole_number(digits: str, span: Span) -> int:
    if len(digits) > limits.MAX_NUMBER_LENGTH:
        raise UnreadableAt(limits.NUMBER_TOO_LONG, span)
    return int(digits)


def check_fineness(time: Time, span: Span | None) -> None:
    if time.denominator > _FINEST:
        message = "The tuplets of this measure divide a quarter more finely than the limit of 100 digits."
        raise UnreadableAt(message, span or Span(0, 0))


def content_of(measure: TimedMeasure) -> tuple[Content, list[TimedNote | None]]:
    """The measure as MusicXML would hold it, and the note that each item is or leads to."""
    divisions, meter = measure.divisions, measure.meter
    items: list[Item] = [
        Attributes(declares_divisions=True, divisions=divisions, meters=((None, meter),)),
        Sign(flow=measure.flow),
    ]
    sources: list[TimedNote | None] = [None, None]
    cursor: Time = 0
    reached: Time = 0
    for timed in measure.notes:
        note = timed.note
        if not note.chord:
            if timed.onset != cursor:
                gap = in_divisions(timed.onset - cursor, divisions)
                # A move past the barline would take the blame from the voice, under a rule for MusicXML.
                late = gap > 0 and meter and timed.onset > meter.length
                items.append(
                    Note(duration=gap, voice=note.voice, staff=note.staff, rest=True, hidden=True)
                    if late
                    else Move(backward=gap < 0, duration=max(gap, -gap))
                )
                sources.append(timed)
            cursor = timed.end
            reached = max(reached, cursor)
        items.append(note)
        sources.append(timed)
    if (end := min(measure.length, meter.length) if meter else measure.length) > reached:
        items.append(Move(duration=in_divisions(end - cursor, divisions)))
        sources.append(None)
    if measure.fermata:
        items.append(Break())
        sources.append(None)
    return Content(tuple(items), measure.number, measure.implicit or measure.free), sources


def voices_of(measure: TimedMeasure) -> list[list[TimedNote]]:
    """The notes and rests that take time, with a chord given by its first note."""
    voices: dict[str | None, list[TimedNote]] = {}
    for timed in measure.notes:
        if not (timed.note.chord or timed.note.grace):
            voices.setdefault(timed.note.voice, []).append(timed)
    return list(voices.values())


def tie_marks(stops: bool, starts: bool) -> tuple[Mark, ...]:
    return (_TIE_STOP,) * stops + (_TIE_START,) * starts


def excuse_tie(note: Note, start: bool) -> None:
    """Mark one end of a tie as optional, since it has its other end where the play order would not look."""
    note.ties = tuple(tie._replace(optional=True) if tie.start == start else tie for tie in note.ties)
