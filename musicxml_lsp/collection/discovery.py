"""From the paths that were named to the files to check."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from .documents.suffixes import MUSICXML_SUFFIXES, OTHER_SUFFIXES
from .job import STANDARD_INPUT, Job
from .settings_file import Project, RuleSelection, project_of

SUFFIXES = (*MUSICXML_SUFFIXES, *OTHER_SUFFIXES)


def plan(paths: Iterable[Path], selection: RuleSelection) -> list[Job]:
    """Return a job for each file that its settings do not exclude. Raises SettingsError."""
    projects: dict[Path, Project] = {}
    jobs = []
    for path, named in find_scores(paths):
        if path.parent not in projects:
            projects[path.parent] = project_of(path)
        project = projects[path.parent]
        if path == STANDARD_INPUT or not project.excludes(path):
            jobs.append(Job(path, selection.applied(project.settings_for(path), path), named))
    return jobs


def find_scores(paths: Iterable[Path]) -> Iterator[tuple[Path, bool]]:
    """Find each score once, in a stable order, and tell whether it was named itself."""
    paths = list(paths)
    named = {os.path.realpath(path) for path in paths if not path.is_dir()}
    seen = set()
    for path in paths:
        for file in _search(path) if path.is_dir() else [path]:
            if (real := os.path.realpath(file)) not in seen:
                seen.add(real)
                yield file, real in named


def _search(folder: Path) -> list[Path]:
    found: list[Path] = []

    def unlisted(error: OSError) -> None:
        """A folder that cannot be listed is reported like a file that cannot be read."""
        found.append(Path(error.filename))

    for parent, folders, files in os.walk(folder, onerror=unlisted):
        # Hidden names are version control, environments, and the ._ files of macOS.
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [
            Path(parent, name)
            for name in files
            if name.lower().endswith(SUFFIXES) and not name.startswith("._")
        ]
    return sorted(found)
