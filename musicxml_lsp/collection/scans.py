"""Finds the files of a score's scan."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from musicxml_lsp.check.settings import Companion

from .companions import STEM, companions
from .settings_file import project_of

_BESIDE = (f"{STEM}.pdf", f"{STEM}.PDF")
_SUFFIXES = (
    ".pdf",
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".webp",
    ".bmp",
    ".gif",
    ".jp2",
    ".pbm",
    ".pgm",
    ".ppm",
)


def scan_of(score: Path, named: Sequence[str] = ()) -> tuple[Companion, ...]:
    """Return the files in the order of their pages. Raises SettingsError.

    They are those that are `named` from the working folder, or else by the setting, or else `NAME.pdf` beside the score.
    """
    project = project_of(score)
    patterns, folder = (named, Path()) if named else (project.scan, project.folder or Path())
    files = [file for pattern in patterns for file in _files(pattern, folder, score)]
    return tuple(files) or companions(_BESIDE, score.parent, score)[:1]


def _files(pattern: str, folder: Path, score: Path) -> Iterator[Companion]:
    """A folder stands for its pictures, and `*` in a file's name for any letters."""
    name = Path(pattern).name
    for found in companions([str(Path(pattern).parent) if "*" in name else pattern], folder, score):
        if not found.path.is_dir():
            yield found
            continue
        # Brackets and question marks are common in the names of scores, and stand for themselves.
        wanted = re.sub(r"[\[?]", r"[\g<0>]", name.replace(STEM, score.stem)) if "*" in name else "*"
        pages = []
        with suppress(OSError):
            pages = [
                each for each in found.path.iterdir() if _is_page(each) and fnmatchcase(each.name, wanted)
            ]
        if not pages and STEM not in pattern:
            yield Companion(found.path / wanted, ())
        yield from companions(map(str, sorted(pages, key=_by_numbers)), found.path, None)


def _is_page(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")


def _by_numbers(path: Path) -> str:
    """Page 2 comes before page 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.lower())
