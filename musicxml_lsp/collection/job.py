"""One file to check, and how much is wanted of its findings."""

from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.check.settings import Settings

from .history.git import Committed

STANDARD_INPUT = Path("-")


class Job(NamedTuple):
    path: Path
    settings: Settings
    named: bool = True
    """It was asked for by name, not found in a folder."""
    fixes: bool = True
    excerpts: bool = False
    habits_once: bool = False
    """Of a habit, only the first finding is shown, so only that needs its fixes."""
    details: bool = True
    """Without them a finding has no related places and at most one fix, which has no edits."""
    fingerprints: bool = False
    earlier: Committed | None = None
    """The findings that this version had are left out."""
    data: bytes | None = None
    """The bytes of a score that is no file, such as standard input."""
