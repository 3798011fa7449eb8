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


def perform(revision: Revision, timing: Timing, tempi: Sequence[float]) -> Performance:
    """`tempi` are in quarters a minute, by measure. The last holds for the rest. Repeats are not taken."""
    performance, now = Performance([], [], [0.0]), 0.0
    ringing: dict[tuple[int, float | None], Tone] = {}
    count = max(map(len, revision.measures), default=0)
    for at in range(count):
        pace = 60 / tempi[min(at, len(tempi) - 1)] / QUARTER
        column = [
            (passage.part, measures[at], timing(measures[at]))
            for passage, measures in zip(revision.excerpt.passages, revision.measures, strict=True)
            if at < len(measures)
        ]
        for part, _, timed in column:
            for event, tone in _tones(timed, NoteId(part, revision.excerpt.start + at, 0), now, pace):
                _tie(event, tone, ringing)
                performance.tones.append(tone)
        first = column[0][1]
        length = min(max(timed.length for _, _, timed in column) or first.bar() or 0, _LONGEST)
        beats = _beats(first, length, is_last=at == count - 1)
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
            key = None if height is None else float(min(max(height, 0), 127))
            at = start + float(onset) * pace - early
            tone = Tone(measure._replace(item=event.index), at, length, key, length, note.silent)
            found.append((event, tone))
    found.reverse()
    return sorted(found, key=lambda pair: pair[1].at)


def _tie(event: Event, tone: Tone, ringing: dict[tuple[int, float | None], Tone]) -> None:
    ends, pitch = {tie.start for tie in event.note.ties if not tie.optional}, (tone.note.part, tone.key)
    struck = tone
    if False in ends and (earlier := ringing.pop(pitch, None)):
        struck, tone.held = earlier, 0
        struck.held = max(struck.held, tone.at + tone.length - struck.at)
    if True in ends:
        ringing[pitch] = struck


def _beats(measure: Measure, length: Time, is_last: bool) -> Iterator[tuple[Time, bool]]:
    """They keep to the meter, and end with the next downbeat, against which a wrong length is heard."""
    beat, bar = max(pulse(measure.meter()), QUARTER // 8), measure.bar()
    counts = -(-length // beat)
    if is_last and bar and not measure.content.implicit:
        counts = max(counts, min(bar, _LONGEST) // beat + 1)
    for count in range(counts):
        yield count * beat, not (count * beat % bar if bar else count)


def tempi(document: Document, start: int, stop: int) -> list[float]:
    """Of each of some measures: the last `<sound tempo>` that the first part has in it or before it."""
    chunks, slots = document.text.chunks, document.score.parts[0].slots

    def stated(index: int) -> float | None:
        text = chunks[slots[index].chunk] if index < len(slots) else ""
        found = _TEMPO.findall(text) if "tempo" in text else []
        return min(max(float(found[-1]), _SLOWEST), _FASTEST) if found and float(found[-1]) else None

    tempo = next(filter(None, map(stated, range(start, -1, -1))), _USUAL_TEMPO)
    return [tempo := stated(index) or tempo for index in range(start, stop)]
