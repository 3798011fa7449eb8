"""A duration that is right, but that no one value can show."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Line, timed
from musicxml_lsp.repair.rhythm.causes.lines import named
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

_MOST_PIECES, _LARGEST_TUPLET = 8, 15


def lost_tie(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """Tied notes were written as one, with no type or with any.

    C5 whole note that lasts 5, at 4 divisions  →  C5 quarter, tied to a 16th
    """
    for onset, chord in timed(line):
        if Contradiction.VALUE not in chord.contradiction or not chord.tones or chord.brackets:
            continue
        stated = chord.tones[0].stated
        if any(tone.stated != stated or not (tone.note.rest or tone.note.pitch) for tone in chord.tones):
            continue
        if chord.value and (value_of(stated, chord.value.ratio) or not faulty.only_durations_fill):
            continue
        if values := _values(onset, stated, faulty.meter.beat if faulty.meter else QUARTER):
            pieces = f"{len(values)} {'rests' if chord.is_rest else 'tied notes'}"
            title = f"Write {{}} as {pieces if values[1:] else named(values[0], chord)}"
            yield Correction("lost tie", title, [musical.Replacement(chord, _pieces(chord, values))])


def _values(onset: Time, length: Time, beat: Time) -> list[Value] | None:
    """Cut a length into what completes a beat, whole beats and the remainder. Only the outer two may be tuplets."""
    lead = min(-onset % beat, length)
    tail = (length - lead) % beat
    values: list[Value] = []
    for part, step in ((lead, -1), (length - lead - tail, 1), (tail, 1)):
        if (own := _adding_up(part)) is None:
            return None
        values += own[::step]
    return values if len(values) <= _MOST_PIECES else None


def _adding_up(length: Time) -> list[Value] | None:
    """Return values from long to short, under the one ratio that the length calls for."""
    odd = Fraction(length, QUARTER).denominator
    odd //= odd & -odd
    if odd > _LARGEST_TUPLET:
        return None
    ratio = Ratio(odd, 1 << odd.bit_length() - 1) if odd > 1 else None
    values = []
    for value in (Value(name, dots, ratio) for name in list(TYPES)[2:] for dots in (1, 0)):
        if value.length <= length:
            values.append(value)
            length -= value.length
    return None if length else values


def _pieces(chord: Chord, values: list[Value]) -> tuple[Chord, ...]:
    pieces = [musical.with_value(chord, values[0])]
    for before, value in pairwise(values):
        pieces[-1:] = musical.divided(pieces[-1], before, value)
    return tuple(pieces)
