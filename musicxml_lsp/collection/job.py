"""One file to check, how much is wanted of its findings, and why the work on it has failed."""

from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.check.settings import Settings

from .history.git import Committed, GitError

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


def cause_of(error: Exception) -> str:
    """Say what made the tool fail."""
    if isinstance(error, GitError):
        return str(error)
    return "it ran out of memory." if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
