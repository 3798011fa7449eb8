"""Reads what git has kept of a file. It only ever reads, and starts git with no shell."""

import os
import subprocess
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import NamedTuple

# A hook inherits these, and git would then take the folder in which it starts for the top of the repository.
_OF_A_HOOK = ("GIT_DIR", "GIT_WORK_TREE")
_PLAIN_FILE = b"100"


class GitError(Exception):
    """The text tells the user why git has no answer."""


class Committed(NamedTuple):
    """One file in one commit. What it names never changes, so it can be part of a cache's key."""

    top: Path
    commit: str
    name: str
    """Its path from the top of the repository."""

    def read(self) -> bytes:
        """Return the bytes that a checkout would give, so also those of a file in Git LFS. Raises GitError."""
        return _git(self.top, "cat-file", "--filters", f"{self.commit}:{self.name}")


class Commit:
    """The files of a repository at one revision."""

    def __init__(self, top: Path, revision: str) -> None:
        self.top = top
        self._names: set[str] = set()
        self._id = _commit_id(top, revision)
        for entry in _git(top, "ls-tree", "-r", "-z", self._id).split(b"\0") if self._id else ():
            if entry.startswith(_PLAIN_FILE):
                self._names.add(os.fsdecode(entry.partition(b"\t")[2]))

    def version_of(self, path: Path) -> Committed | None:
        """Find a file, under its old name if git knows it as renamed. Return None if it is new since then."""
        name = path.resolve().relative_to(self.top).as_posix()
        old = name if name in self._names else self._touched.get(name, name)
        return Committed(self.top, self._id, old) if old in self._names else None

    def gone_from(self, path: Path) -> list[Committed]:
        """List the files at or under a path that were deleted since, and not renamed."""
        under = path.resolve()
        lost = [name for name in sorted(self._names) if (self.top / name).is_relative_to(under)]
        lost = [name for name in lost if not (self.top / name).exists()]
        renamed = {old for new, old in self._touched.items() if new != old}
        return [Committed(self.top, self._id, name) for name in lost if name not in renamed]

    def may_have_changed(self, path: Path) -> bool:
        """Return False for a file that git ignores, or knows to be as it was."""
        name = path.resolve().relative_to(self.top).as_posix()
        if name in self._names or name in self._touched:
            return name in self._touched
        return name not in self._ignored and not any(
            f"{each}/" in self._ignored for each in PurePosixPath(name).parents
        )

    @cached_property
    def _touched(self) -> dict[str, str]:
        """For each tracked file that may have changed, its name in the commit."""
        options = "--name-status", "-z", "--find-renames"
        listed = _git(self.top, "diff-index", *options, self._id, "--") if self._id else b""
        fields, touched = iter(os.fsdecode(listed).split("\0")[:-1]), {}
        for status in fields:
            old = next(fields)
            touched[next(fields) if status.startswith("R") else old] = old
        return touched

    @cached_property
    def _ignored(self) -> set[str]:
        listed = _git(
            self.top, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"
        )
        return set(os.fsdecode(listed).split("\0")[:-1])


class History:
    """One revision, such as `HEAD` or `main~2`, in whichever repository a file lies."""

    def __init__(self, revision: str) -> None:
        self.revision = revision
        self._by_folder: dict[Path, Commit] = {}

    def commit_around(self, path: Path) -> Commit:
        """The path may have been deleted. Raises GitError."""
        real = path.resolve()
        folder = next(each for each in (real, *real.parents) if each.is_dir())
        if folder not in self._by_folder:
            try:
                top = Path(os.fsdecode(_git(folder, "rev-parse", "--show-toplevel")).removesuffix("\n"))
            except GitError as error:
                if "not a git repository" in str(error):
                    raise GitError(f"{path} is not in a git repository.") from error
                raise
            top = top.resolve()
            self._by_folder[top] = self._by_folder.get(top) or Commit(top, self.revision)
            self._by_folder[folder] = self._by_folder[top]
        return self._by_folder[folder]

    def version_of(self, path: Path) -> Committed | None:
        """Return None for a file that is new since the revision. Raises GitError."""
        return None if self.leads_outside(path) else self.commit_around(path).version_of(path)

    def leads_outside(self, path: Path) -> bool:
        """Tell whether a link in a repository leads to a file in none, of which git has no version. Raises GitError."""
        if not path.is_symlink():
            return False
        try:
            self.commit_around(path)
        except GitError:
            # If git has no answer for the link's own folder either, the link is not the cause.
            self.commit_around(path.parent)
            return True
        return False


def _commit_id(top: Path, revision: str) -> str:
    """Before the first commit `HEAD` holds no files, and its id is empty."""
    try:
        found = _git(top, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    except GitError as error:
        if revision == "HEAD":
            return ""
        is_shallow = _git(top, "rev-parse", "--is-shallow-repository").strip() == b"true"
        advice = " This clone is shallow: fetch more of its history." * is_shallow
        raise GitError(f'Git knows no revision "{revision}" in {top}.{advice}') from error
    return found.decode().strip()


def _git(folder: Path, *arguments: str) -> bytes:
    environment = {name: value for name, value in os.environ.items() if name not in _OF_A_HOOK}
    try:
        done = subprocess.run(
            ["git", "-C", folder, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=environment | {"LC_ALL": "C", "GIT_OPTIONAL_LOCKS": "0"},
        )
    except FileNotFoundError as error:
        raise GitError("Comparing with a revision needs git, which is not on the PATH.") from error
    if done.returncode:
        raise GitError(f"Git says: {' '.join(done.stderr.decode(errors='replace').split())}")
    return done.stdout
