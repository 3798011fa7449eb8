"""The last resort for a line that is too long."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Line
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

from .lines import cut_at


def overrun(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """What lies beyond the barline does not belong to the measure.

    In 2/4: C5 quarter, D5 dotted half  →  C5 quarter, D5 quarter
    """
    edit = cut_at(line, faulty.limit) if faulty.limit else []
    if any(change.chord.tones for change in edit) and all(
        new.value or new.is_padding for change in edit for new in change.new or ()
    ):
        yield Correction("overrun", "Cut {} at the barline", edit)
