"""MEI, **kern and the scores of partitura: which files they are, and the way to their check."""

from typing import TYPE_CHECKING

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.settings import Settings

if TYPE_CHECKING:
    from musicxml_lsp.check.timed_score import TimedCheck

SUFFIXES = (".mei", ".krn")


def is_other_format(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def whole_check(name: str, text: str, settings: Settings) -> "TimedCheck":
    # Imported here, so that a run on MusicXML does not load these readers.
    from musicxml_lsp.check.timed_score import KERN, MEI, check

    return check(text, MEI if name.lower().endswith(".mei") else KERN, settings)


def check_partitura(score: object, settings: Settings) -> list[LocatedFinding]:
    from musicxml_lsp.check.timed_score import PARTITURA, check

    return check(score, PARTITURA, settings).findings
