"""A note or a rest that lies across the point where two tuplets meet."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.brackets import unfull_brackets
from musicxml_lsp.edit.drafts.draft import Bracket, Chord, Line, end_of, timed
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import divide
from musicxml_lsp.score.values import Ratio, value_of


def straddling_note(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The end of one tuplet and the start of the next were written as one value.

    [C5 D5] quarter rest [E5], as triplet eighths  →  [C5 D5 eighth rest] [quarter rest, E5]
    """
    for first, second in pairwise(unfull_brackets(line, faulty.full) if faulty.has_wrong_bracket else ()):
        both = line[line.index(first.chords[0]) : line.index(second.chords[-1]) + 1]
        ratios = {chord.value and chord.value.ratio for chord in first.chords + second.chords if chord.length}
        if (
            len(ratios) == 1
            and (ratio := ratios.pop())
            and len(both) <= len(first.chords + second.chords) + 1
        ):
            yield from _split(both, ratio, Bracket(False, first.number), Bracket(True, second.number))


def _split(both: Line, ratio: Ratio, stop: Bracket, start: Bracket) -> Iterator[Correction]:
    middle = divide(end_of(both), 2)
    for onset, chord in timed(both):
        if not (chord.tones and onset < middle < onset + chord.length) or not _can_be_divided(chord):
            continue
        before, after = value_of(middle - onset, ratio), value_of(onset + chord.length - middle, ratio)
        if not (before and after) or max(before.dots, after.dots) > 1:
            continue
        head, tail = musical.divided(chord, before, after)
        opening = [Bracket(True, stop.number)] if chord is both[0] else []
        closing = [Bracket(False, start.number)] if chord is both[-1] else []
        pieces = replace(head, brackets=(*opening, stop)), replace(tail, brackets=(start, *closing))
        edit = [musical.Replacement(chord, pieces)]
        for other in both:
            outer = {stop if other is both[-1] else None, start if other is both[0] else None}
            kept = [end for end in other.brackets if end not in (stop, start) or end in outer]
            if other is not chord and len(kept) < len(other.brackets):
                edit += musical.set_brackets(other, kept)
        yield Correction("straddling note", "Split {} between the two brackets", edit, [chord])


def _can_be_divided(chord: Chord) -> bool:
    """The writer makes only visible rests and pitched notes."""
    notes = [tone.note for tone in chord.tones]
    return not any(
        note.hidden or note.cue or note.unpitched or not (note.rest or note.pitch) for note in notes
    )
