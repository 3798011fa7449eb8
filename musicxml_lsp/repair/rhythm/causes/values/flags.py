"""A note that is twice or half as long as it should be."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Line
from musicxml_lsp.repair.rhythm.causes.lines import named, retyped, revalued, valued
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine


def wrong_flag(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A flag was lost or gained, or a full head was taken for a hollow one.

    C5 dotted quarter, D5 quarter  →  C5 dotted quarter, D5 eighth
    """
    for chord, value in valued(line):
        for cause, more in (("lost flag", 1), ("false flag", -1), ("two flags", 2), ("two flags", -2)):
            if new := retyped(value, more):
                yield revalued(cause, f"Make {{each}}{{}} {named(new, chord)}", chord, new)
