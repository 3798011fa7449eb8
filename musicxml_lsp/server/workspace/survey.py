"""Which scores there are under some paths, and in what state."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.check.settings import Settings, SettingsError
from musicxml_lsp.collection.discovery import SUFFIXES, find_scores
from musicxml_lsp.collection.settings_file import Project, project_of

from .projects import with_chosen

MOST_SCORES = 2000
_ROOT = re.compile(rb"score-(part|time)wise")
_HEAD = 65_536


class Stamp(NamedTuple):
    """The state of a file and its settings. While this stays the same, so do the file's findings."""

    modified: int
    size: int
    inode: int
    settings: Settings


class Survey(NamedTuple):
    scores: dict[Path, Stamp]
    problems: set[str]
    """With settings files."""


def survey(paths: Iterable[Path]) -> Survey:
    """List the scores that `check` would find, up to one more than are ever checked. This call blocks."""
    found, projects = Survey({}, set()), dict[Path, Project]()
    for path, _ in find_scores(paths):
        if path.parent not in projects:
            try:
                projects[path.parent] = project_of(path)
            except SettingsError as error:
                found.problems.add(f"{error} The default settings are used meanwhile.")
                projects[path.parent] = Project()
        project = projects[path.parent]
        try:
            if not project.excludes(path) and _may_be_score(path):
                status = path.stat()
                found.scores[path] = Stamp(
                    status.st_mtime_ns,
                    status.st_size,
                    status.st_ino,
                    with_chosen(project.settings_for(path), path),
                )
        except OSError:
            continue
        if len(found.scores) > MOST_SCORES:
            break
    return found


def is_searched(path: Path, folder: Path) -> bool:
    """Tell whether a search of a folder would come to a path."""
    if not path.is_relative_to(folder):
        return False
    names = path.relative_to(folder).parts
    is_file = path.name.lower().endswith(SUFFIXES) and not path.name.startswith("._")
    return not any(name.startswith(".") for name in (names[:-1] if is_file else names))


def _may_be_score(path: Path) -> bool:
    """A workspace may hold thousands of other XML files, so their start decides."""
    if not path.name.lower().endswith(SUFFIXES) or not path.is_file():
        return False
    if path.suffix.lower() != ".xml":
        return True
    with path.open("rb") as file:
        return bool(_ROOT.search(file.read(_HEAD).replace(b"\0", b"")))
