"""Turns tremolos into the notes that they stand for, and back. One edition abbreviates what another writes out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from musicxml_lsp.score.time import QUARTER, Time, divide
from musicxml_lsp.score.values import Value, value_of

from .tones import BareNote

_FEWEST, _MOST = 3, 64


def _chords(tones: Sequence[BareNote]) -> list[list[BareNote]]:
    """Group the tones of each chord, voice by voice in order of time."""
    ordered = sorted(tones, key=lambda tone: (tone.voice, tone.onset, bool(tone.length)))
    return [list(chord) for _, chord in groupby(ordered, lambda tone: (tone.voice, tone.onset, tone.length))]


def _plain(tone: BareNote, onset: Time, value: Value, strokes: int = 0, beam: str = "") -> BareNote:
    beams = tuple((str(level + 1), beam) for level in range(value.flags if beam else 0))
    note = replace(tone.note, value=value, strokes=strokes, tremolo=False, beams=beams, brackets=(), ties=())
    return tone._replace(onset=onset, length=value.length, note=note)


def alternating(tones: Sequence[BareNote]) -> list[BareNote]:
    """Write out each tremolo between two notes or chords."""
    chords, found = _chords(tones), []
    while chords:
        first = chords.pop(0)
        head = next((tone for tone in first if tone.note.tremolo and tone.note.strokes), None)
        if head and head.note.value and chords and chords[0][0].onset == head.end:
            step = divide(QUARTER, 2 ** min(head.note.strokes + head.note.value.flags, 8))
            if (value := value_of(step)) and not head.length % step and head.length <= _MOST * step:
                pair = first, chords.pop(0)
                steps = range(2 * head.length // step)
                beams = {0: "begin", steps[-1]: "end"}
                found += [
                    _plain(tone, head.onset + at * step, value, 0, beams.get(at, "continue"))
                    for at in steps
                    for tone in pair[at % 2]
                ]
                continue
        found += first
    return found


def abbreviated(tones: Sequence[BareNote], ours: Sequence[BareNote]) -> list[BareNote]:
    """Write a row of repeated notes as one with strokes, where our measure has such a long note in place of short ones.

    Recognition mostly reads the note and loses its strokes.
    """
    chords, found = _chords(tones), []
    own = [tone for tone in ours if tone.height is not None and tone.length and not tone.note.ties]
    while chords:
        first, count = chords[0][0], 1
        if (
            first.height is not None
            and 0 < first.length < QUARTER
            and all(t.length != first.length or t.height != first.height for t in own)
        ):
            row = _repetitions(chords)
            sizes = {
                tone.length // first.length
                for tone in own
                if tone.height in {each.height for each in chords[0]} and not tone.length % first.length
            }
            count = max((size for size in sizes if _FEWEST <= size <= row), default=1)
        value, short = value_of(count * first.length), value_of(first.length)
        if count > 1 and value and short and not short.dots and short.flags > value.flags:
            found += [_plain(tone, tone.onset, value, short.flags - value.flags) for tone in chords[0]]
        else:
            found += chords[0]
            count = 1
        del chords[:count]
    return found


def has_a_roll(tones: Sequence[BareNote], ours: Sequence[BareNote]) -> bool:
    """Tell whether some quick notes repeat, which we do not have in that place. They may be printed as a tremolo."""
    chords, own = _chords(tones), {tone[:3] for tone in ours}
    return any(
        first.height is not None
        and 0 < first.length < QUARTER
        and _repetitions(chords[at:]) >= _FEWEST
        and sum(chord[0][:3] not in own for chord in chords[at : at + _FEWEST]) > 1
        for at, (first, *_) in enumerate(chords)
    )


def _repetitions(chords: Sequence[Sequence[BareNote]]) -> int:
    first = chords[0]
    for at, chord in enumerate(chords):
        onset = first[0].onset + at * first[0].length
        if [t[:3] for t in chord] != [(onset, *t[1:3]) for t in first] or any(t.note.ties for t in chord):
            return at
    return len(chords)
