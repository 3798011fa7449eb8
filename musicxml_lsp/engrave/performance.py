"""Measures as tones and clicks on a clock, for an editor to play."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.interpreting import reread
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Attributes, Move, Note
from musicxml_lsp.score.layout import lay_out
from musicxml_lsp.score.meter.beats import pulse
from musicxml_lsp.score.time import QUARTER, Number, Time, divide

from .excerpts.excerpt import NoteId
from .revision import Revision

_TEMPO = re.compile(r"""<(?:\w+:)?sound\s[^<>]*?\btempo\s*=\s*["']\s*([0-9]{1,4}(?:\.[0-9]*)?)""")
_NO_MARKUP = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|<\?.*?(?:\?>|\Z)", re.DOTALL)
_USUAL_TEMPO, _SLOWEST, _FASTEST = 90.0, 20.0, 400.0
_GRACE_SECONDS = 0.06
# A wrong number may make a measure last for years.
_LONGEST = 256 * QUARTER


class Timed(NamedTuple):
    notes: list[tuple[Event, Time, Time]]
    """Each with its onset and its end."""
    length: Time


Timing = Callable[[Measure], Timed]


@dataclass(slots=True)
class Tone:
    """In seconds."""

    note: NoteId
    at: float
    length: float
    key: float | None
    """As in MIDI, at its sounding pitch. None for an unpitched note."""
    held: float
    """With the notes that are tied to it. 0 for one of those, which is not struck."""
    silent: bool
    bar: int = 0
    """The place of its measure among those that are played."""


class _OpenTie(NamedTuple):
    struck: Tone
    last: Tone
    """The latest of the notes that are tied to it, or itself."""
    voice: str


_Ringing = dict[tuple[int, float | None], list[_OpenTie]]
"""By part and key."""


class Performance(NamedTuple):
    tones: list[Tone]
    clicks: list[tuple[float, bool]]
    """Each beat, and whether the meter has a barline there."""
    barlines: list[float]
    """Where each measure starts, and last where all end."""


def as_written(measure: Measure) -> Timed:
    """Each note lasts its type, dots and ratio, as a musician would play it."""
    interpretation = measure.interpretation
    doubted = {event.index for event in measure.disagreeing} & interpretation.by_duration
    if doubted:

        def judge(index: int, declared: Number | None) -> Number:
            return measure.implied.get(index, declared) or measure.start.divisions or 1

        written = interpretation._replace(
            by_duration=interpretation.by_duration - doubted, moves_follow_durations=True
        )
        measure = reread(lay_out(measure.content, measure.start, judge), judge, written)
    return Timed([(event, event.onset, event.end) for event in measure.events], measure.length)


def as_timed(measure: Measure) -> Timed:
    """Each note and move lasts its duration, as most programs would play it."""
    events, divisions = {event.index: event for event in measure.events}, measure.start.divisions or 1
    notes: list[tuple[Event, Time, Time]] = []
    cursor: Time = 0
    onset: Time = 0
    length: Time = 0
    for index, item in enumerate(measure.content.items):
        if isinstance(item, Attributes):
            divisions = item.divisions or divisions
        elif isinstance(item, Note | Move):
            step = divide((item.duration or 0) * QUARTER, divisions)
            if isinstance(item, Move):
                cursor = max(cursor - step if item.backward else cursor + step, 0)
            else:
                if not item.chord:
                    onset, cursor = cursor, cursor + step
                notes.append((events[index], onset, onset + step))
            length = max(length, cursor)
    return Timed(notes, length)


class PlayedColumn(NamedTuple):
    """One measure of several parts, on one of the times that it is played."""

    measures: Sequence[tuple[NoteId, Measure]]
    """Each with the name that its first item would have."""
    tempo: float
    """In quarters a minute."""
    turn: int | None = None
    """Which time through its repeat this is. With None, the notes of every time are played."""


def perform(revision: Revision, timing: Timing, tempo: float) -> Performance:
    """Play the measures of a revision once, as they stand."""
    parts = list(zip(revision.excerpt.passages, revision.measures, strict=True))
    bars = [
        PlayedColumn(
            [(NoteId(p.part, revision.excerpt.start + at, 0), own[at]) for p, own in parts if at < len(own)],
            tempo,
        )
        for at in range(max(map(len, revision.measures), default=0))
    ]
    return perform_bars(bars, timing)


def perform_bars(bars: Sequence[PlayedColumn], timing: Timing) -> Performance:
    performance, now = Performance([], [], [0.0]), 0.0
    ringing: _Ringing = {}
    for at, bar in enumerate(bars):
        pace = 60 / bar.tempo / QUARTER
        column = [(name, timing(measure)) for name, measure in bar.measures]
        for name, timed in column:
            for event, tone in _tones(timed, name, now, pace):
                passes = event.note.passes
                tone.bar = at
                tone.silent |= bool(bar.turn and passes and bar.turn not in passes)
                _tie(event, tone, ringing)
                performance.tones.append(tone)
        first = bar.measures[0][1]
        length = min(max(timed.length for _, timed in column) or first.bar() or 0, _LONGEST)
        beats = _beats(first, length, is_last=at == len(bars) - 1)
        performance.clicks.extend((now + float(time) * pace, is_strong) for time, is_strong in beats)
        now += float(length) * pace
        performance.barlines.append(now)
    return performance


def _tones(timed: Timed, measure: NoteId, start: float, pace: float) -> list[tuple[Event, Tone]]:
    """In the order of time. Grace notes are played quickly, before their onset."""
    found, graces = [], 0
    for event, onset, end in reversed(timed.notes):
        note = event.note
        if not note.grace:
            graces = 0
        early = (graces + 1) * _GRACE_SECONDS if note.grace else 0
        graces += note.grace and not note.chord
        if not note.rest and onset < _LONGEST:
            length = _GRACE_SECONDS if note.grace else float(min(max(end - onset, 0), _LONGEST)) * pace
            # The pitch of an unpitched note is only its place on the staff.
            pitch = None if note.unpitched else note.pitch
            height = pitch.height + event.context.transposition(note.staff) if pitch else None
            name, at = measure._replace(item=event.index), start + float(onset) * pace - early
            for away in {0, event.context.doubling(note.staff) if pitch else 0}:
                key = None if height is None else float(min(max(height + away, 0), 127))
                found.append((event, Tone(name, at, length, key, length, note.silent)))
    found.reverse()
    return sorted(found, key=lambda pair: pair[1].at)


def _tie(event: Event, tone: Tone, ringing: _Ringing) -> None:
    """A tie reaches no further than the next measure that is played. Of voices in unison, each keeps to its own."""

    def distance(tie: _OpenTie) -> tuple[bool, bool]:
        return abs(tie.last.at + tie.last.length - tone.at) > _GRACE_SECONDS / 2, tie.voice != event.voice

    if not (ends := {tie.start for tie in event.note.ties if not tie.optional}):
        return
    pitch, struck = (tone.note.part, tone.key), tone
    ties = ringing[pitch] = [tie for tie in ringing.get(pitch, ()) if tie.last.bar >= tone.bar - 1]
    if False in ends and ties:
        ties.remove(earlier := min(reversed(ties), key=distance))
        struck, tone.held = earlier.struck, 0
        struck.held = max(struck.held, tone.at + tone.length - struck.at)
    if True in ends:
        ties.append(_OpenTie(struck, tone, event.voice))


def _beats(measure: Measure, length: Time, is_last: bool) -> Iterator[tuple[Time, bool]]:
    """They keep to the meter, and end with the next downbeat, against which a wrong length is heard."""
    beat, bar = max(pulse(measure.meter()), QUARTER // 8), measure.bar()
    counts = -(-length // beat)
    if is_last and bar and not measure.content.implicit:
        counts = max(counts, min(bar, _LONGEST) // beat + 1)
    for count in range(counts):
        yield count * beat, not (count * beat % bar if bar else count)


def tempi(document: Document, start: int, stop: int) -> list[float]:
    """Return the tempo of each of some measures: the last `<sound tempo>` in it or before it, from the top part that has one."""

    def stated(index: int) -> float | None:
        parts = (part for part in document.score.parts if index < len(part.slots))
        for text in (document.text.chunks[part.slots[index].chunk] for part in parts):
            found = _TEMPO.findall(_NO_MARKUP.sub("", text)) if "tempo" in text else []
            if found and float(found[-1]):
                return min(max(float(found[-1]), _SLOWEST), _FASTEST)
        return None

    tempo = next(filter(None, map(stated, range(start, -1, -1))), _USUAL_TEMPO)
    return [tempo := stated(index) or tempo for index in range(start, stop)]
