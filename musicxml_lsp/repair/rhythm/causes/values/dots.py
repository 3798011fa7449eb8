"""A dot too many, or one too few."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Line
from musicxml_lsp.repair.rhythm.causes.lines import revalued, valued
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine


def false_dot(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A staccato or a speck was read as a dot.

    C5 eighth, D5 dotted eighth  →  C5 eighth, D5 eighth
    """
    for chord, value in valued(line):
        if value.dots:
            title = "Remove the dot{s} of {}" if value.dots == 1 else "Remove a dot of {}"
            yield revalued("false dot", title, chord, value._replace(dots=value.dots - 1))


def lost_dot(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A dot was overlooked.

    C5 quarter, D5 eighth  →  C5 dotted quarter, D5 eighth
    """
    for chord, value in valued(line):
        if value.dots < 2:
            yield revalued("lost dot", "Add a dot to {}", chord, value._replace(dots=value.dots + 1))
