"""Neighbouring notes that are all twice or half as long as they should be."""

from collections.abc import Iterator

from ...edit import musical
from ...edit.draft import Line
from ...score.time import Time, magnitude
from ..case import Case
from ..suspicion import Suspicion
from .lines import lack, retyped, valued

_LONGEST = 8


def wrong_beam(line: Line, case: Case) -> Iterator[Suspicion]:
    """A beam was lost or gained, so it is one fault in several notes.

    C5 quarter, D5 eighth, E5 eighth  →  C5 quarter, D5 16th, E5 16th
    """
    chords, missing = list(valued(line)), lack(line, case)
    cause, more, title = ("lost beam", 1, "Halve {}") if missing < 0 else ("false beam", -1, "Double {}")
    for first in range(len(chords)):
        edit: musical.MusicalEdit = []
        changed: Time = 0
        for chord, value in chords[first : first + _LONGEST]:
            if (new := retyped(value, more)) is None or changed >= magnitude(missing):
                break
            edit = edit + musical.set_value(chord, new)
            changed += magnitude(new.length - chord.length)
            if len(edit) > 1 and changed == magnitude(missing):
                yield Suspicion(cause, title, edit)
