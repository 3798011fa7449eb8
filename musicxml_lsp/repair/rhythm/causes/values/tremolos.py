"""Two-note tremolos, whose notes each show the length of both."""

from collections.abc import Iterator
from itertools import pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.values import Ratio


def tremolo_without_ratio(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The standard gives each note half of its written value, by a ratio of 2:1.

    C5 whole, E5 whole, as a tremolo  →  the same, each in 2:1
    """
    edit: musical.MusicalEdit = []
    for first, second in pairwise(chord for chord in line if chord.tones and chord.length):
        if _has_end(first, start=True) and _has_end(second, start=False):
            if first.value and first.value == second.value and not first.value.ratio:
                edit += musical.set_ratio([first, second], Ratio(2, 1))
    if edit:
        reason = "The two notes of a tremolo share their written value."
        yield Correction("tremolo", "Give the tremolo of {} the ratio 2:1", edit, reason=reason)


def _has_end(chord: Chord, start: bool) -> bool:
    note = chord.note
    return note.tremolo and any((mark.kind, mark.start) == ("tremolo", start) for mark in note.spanners)
