"""What the pitfalls know about other measures, and how long each program takes a measure to be."""

from collections import Counter
from typing import NamedTuple

from musicxml_lsp.score.events import Context, Event, Measure
from musicxml_lsp.score.items import Content, Sign
from musicxml_lsp.score.time import QUARTER, Time, divide

_WHOLE = 4 * QUARTER


class Counted(NamedTuple):
    """The length of a measure in one part."""

    stated: Time
    bar: Time
    """That of its meter. With no meter, programs assume 4/4."""
    by_music21: Time
    by_verovio: Time
    """It is 0 if Verovio finds only measure rests, which then last as long as the other parts, or as the meter."""
    resting: Time
    """How long Verovio takes its measure rests to be, if no part has anything else."""


class VoiceUse(NamedTuple):
    voice: str
    staff: int
    chords: int
    first: int
    """The item of its first note."""


class PortabilityDigest(NamedTuple):
    content: Content
    """Any edit makes a new one, so the pitfalls may look at the whole measure and at its text."""
    start: Context
    counted: Counted
    voices: tuple[VoiceUse, ...]


def digest_of(measure: Measure) -> PortabilityDigest:
    heads = [head for voice in measure.voices.values() for head in voice]
    counts = Counter((head.voice, head.note.staff) for head in heads)
    firsts = {(head.voice, head.note.staff): head.index for head in reversed(heads)}
    voices = tuple(VoiceUse(*key, count, firsts[key]) for key, count in counts.items())
    return PortabilityDigest(measure.content, measure.start, _counted(measure, heads), voices)


def sign_times(measure: Measure) -> dict[int, Time]:
    """Return, by item, the time of each sign that has an offset."""
    return {
        item: onset + divide(sign.offset * QUARTER, context.divisions or 1)
        for item, sign, onset, context in measure.signs
        if isinstance(sign, Sign) and sign.offset
    }


def measure_rest(line: list[Event]) -> Event | None:
    """Return the rest that stands for the whole measure in a voice. Only hidden rests may follow it."""
    first, *others = line
    is_alone = not first.onset and all(other.note.rest and other.note.hidden for other in others)
    note = first.note
    return (
        first if is_alone and note.rest and (note.is_measure_rest or note.written != first.length) else None
    )


def is_free_rest(event: Event) -> bool:
    """Tell whether Verovio gives a rest no length of its own. It is then a measure rest, or if hidden a gap."""
    note = event.note
    return note.rest and (note.value is None or (note.whole_measure and not note.hidden))


def _counted(measure: Measure, heads: list[Event]) -> Counted:
    """Neither program counts a forward that no note follows. Signs past the end are a pitfall of their own."""
    bar = measure.longest_bar or _WHOLE
    stretched = stretched_rest(measure)
    by_music21 = max((head.onset + bar if head is stretched else head.end for head in heads), default=bar)
    ends = (
        head.onset + (head.note.written or 0) if head.note.rest else head.end
        for head in heads
        if not is_free_rest(head)
    )
    has_measure_rest = any(is_free_rest(head) and not head.note.hidden for head in heads)
    resting = bar if has_measure_rest and not has_additive_meter(measure) else 0
    return Counted(measure.length, bar, by_music21, max(ends, default=0), resting)


def has_additive_meter(measure: Measure) -> bool:
    """Tell whether its meter is a sum, such as 3+2/8 or 3/8 + 1/4. Verovio then gives a measure rest no time."""
    meter = measure.meter()
    return meter is not None and "+" in meter.label


def stretched_rest(measure: Measure) -> Event | None:
    """Find the rest to which music21 gives the length of the meter, whatever its duration.

    That is the first rest, if it is marked as a measure rest. A whole or a breve rest also counts as one if a later
    rest is marked, or if there is nothing else but chords.
    """
    heads = [head for _, voice in sorted(measure.voices.items()) for head in voice]
    if not (rests := [head for head in heads if head.note.rest]):
        return None
    marked = [
        rest
        for rest in rests
        if rest.note.whole_measure and (rest.note.value is None or rest.note.value.type in ("whole", "breve"))
    ]
    first = rests[0]
    is_alone = len(rests) == 1 and all(head.chord or head is first for head in heads)
    is_whole = (first.note.written or first.length) in (_WHOLE, 2 * _WHOLE)
    return first if first in marked or (is_whole and (marked or is_alone)) else None
