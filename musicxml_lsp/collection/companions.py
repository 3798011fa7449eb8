"""Finds the files that go with a score, such as its references, from the paths that a setting or an option gives."""

import os
from collections.abc import Iterable
from pathlib import Path

from musicxml_lsp.check.settings import Companion

STEM = "{stem}"


def companions(patterns: Iterable[str], folder: Path, score: Path | None) -> tuple[Companion, ...]:
    """Return the files that paths from a folder name, where `{stem}` is the score's name without its suffix.

    A path with `{stem}` serves a whole collection, so a score that has no such file goes without. Any other path is
    kept although nothing is there, so that the check can say so. A score is never its own companion.
    """
    found: dict[str, Companion] = {}
    for pattern in patterns:
        named = pattern.replace(STEM, score.stem) if score else pattern
        path = Path(os.path.normpath((folder / os.path.expanduser(named)).absolute()))  # noqa: PTH111
        if (stamp := _stamp(path)) or named == pattern:
            found.setdefault(_real(path), Companion(path, stamp))
    if found and score:
        found.pop(_real(score), None)
    return tuple(found.values())


def _real(path: Path) -> str:
    return str(path) if "\0" in str(path) else os.path.realpath(path)


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
