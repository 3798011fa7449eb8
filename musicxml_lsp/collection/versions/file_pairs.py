"""Finds which files are to be compared with which: in two folders, or in a working tree and a git revision."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.collection.discovery import SUFFIXES, find_scores
from musicxml_lsp.collection.history.git import Committed, GitError, History
from musicxml_lsp.collection.settings_file import project_of
from musicxml_lsp.source.disk.files import read


class Origin(NamedTuple):
    """Where one side comes from."""

    label: str
    """What a report calls it."""
    path: Path
    """Its suffix tells the format. The file is read unless there is a `content`."""
    content: bytes | str | Committed | None = None

    @classmethod
    def of(cls, path: Path) -> "Origin":
        return cls(str(path), path)

    def read(self) -> bytes | str:
        """Raises Unreadable or GitError."""
        if isinstance(self.content, Committed):
            return self.content.read()
        return read(self.path) if self.content is None else self.content


class FilePair(NamedTuple):
    """A side is None for a file that is new or gone."""

    old: Origin | None
    new: Origin | None
    named: bool = True
    """It was asked for by name, not found in a folder."""

    @property
    def path(self) -> Path:
        return next(side.path for side in (self.new, self.old) if side)


def in_folders(old: Path, new: Path) -> list[FilePair]:
    """Pair scores by their paths. Of the rest, two pair if only their suffixes differ."""
    ours, theirs = ({path.relative_to(top): path for path in _scores_in(top)} for top in (old, new))
    left: dict[Path, list[Path]] = {}
    for name in sorted(theirs.keys() - ours.keys()):
        left.setdefault(name.with_suffix(""), []).append(name)
    pairs: dict[Path, FilePair] = {}
    for name, path in ours.items():
        others = [name] if name in theirs else left.get(name.with_suffix(""))
        pairs[name] = FilePair(Origin.of(path), Origin.of(theirs[others.pop(0)]) if others else None, False)
    for name in (name for names in left.values() for name in names):
        pairs[name] = FilePair(None, Origin.of(theirs[name]), False)
    return [pairs[name] for name in sorted(pairs)]


def _scores_in(folder: Path) -> Iterator[Path]:
    return (path for path, _ in find_scores([folder]) if not project_of(path).excludes(path))


def since(revision: str, paths: Iterable[Path]) -> list[FilePair]:
    """Pair the scores at and under some paths with their versions in git. Raises GitError.

    In a folder, those that git ignores or knows to be unchanged are left out, and so are links to files outside git.
    """
    history, pairs = History(revision), dict[Path, FilePair]()

    def committed(version: Committed | None) -> Origin | None:
        return version and Origin(f"{revision}:{version.name}", Path(version.name), version)

    for path in paths:
        is_named = not path.is_dir()
        gone = [each for each in history.commit_around(path).gone_from(path) if _is_a_score(each)]
        if not (gone or path.exists()):
            raise GitError(f"{path} does not exist, and was no score at {revision}.")
        for file in _scores_in(path) if path.is_dir() else [path] * path.exists():
            if not is_named and history.leads_outside(file):
                continue
            commit = history.commit_around(file)
            if is_named or commit.may_have_changed(file):
                pairs[file.resolve()] = FilePair(
                    committed(commit.version_of(file)), Origin.of(file), is_named
                )
        for version in gone:
            pairs[version.top / version.name] = FilePair(committed(version), None, is_named)
    return [pairs[path] for path in sorted(pairs)]


def _is_a_score(version: Committed) -> bool:
    path = version.top / version.name
    is_hidden = path.name.startswith("._") or any(
        name.startswith(".") for name in version.name.split("/")[:-1]
    )
    return version.name.lower().endswith(SUFFIXES) and not is_hidden and not project_of(path).excludes(path)
