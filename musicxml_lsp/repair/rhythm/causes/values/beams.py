"""Neighbouring notes that are all twice or half as long as they should be."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line
from musicxml_lsp.repair.rhythm.causes.lines import lack, retyped, valued
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import Time, magnitude
from musicxml_lsp.score.values import Value

_LONGEST = 8


def wrong_beam(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A beam was lost or gained, so it is one fault in several notes.

    C5 quarter, D5 eighth, E5 eighth  →  C5 quarter, D5 16th, E5 16th
    """
    chords, missing = list(valued(line)), lack(line, faulty)
    cause, more, title = ("lost beam", 1, "Halve {}") if missing < 0 else ("false beam", -1, "Double {}")
    wanted = magnitude(missing)
    for first in range(len(chords)):
        group: list[tuple[Chord, Value]] = []
        changed: Time = 0
        for chord, value in chords[first : first + _LONGEST]:
            if changed >= wanted or (new := retyped(value, more)) is None:
                break
            group.append((chord, new))
            changed += magnitude(new.length - chord.length)
        if len(group) > 1 and changed == wanted:
            yield Correction(cause, title, [change for each in group for change in musical.set_value(*each)])
