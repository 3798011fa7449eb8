"""The last resort for a line that is too long."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Line
from musicxml_lsp.repair.rhythm.faulty_line import Case
from musicxml_lsp.repair.rhythm.suspicion import Suspicion

from .lines import cut_at


def overrun(line: Line, case: Case) -> Iterator[Suspicion]:
    """What lies beyond the barline does not belong to the measure.

    In 2/4: C5 quarter, D5 dotted half  →  C5 quarter, D5 quarter
    """
    edit = cut_at(line, case.limit) if case.limit else []
    if any(change.chord.tones for change in edit) and all(
        new.value or new.is_padding for change in edit for new in change.new or ()
    ):
        yield Suspicion("overrun", "Cut {} at the barline", edit)
