"""`musicxml-lsp.toml`: the nearest one at or above a score serves the editor and the command line."""

import os
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from musicxml_lsp.check.settings import Settings, SettingsError, folded, known_rule, unknown
from musicxml_lsp.rules.base import RuleOptions, Severity
from musicxml_lsp.rules.programs.not_portable import NotPortable
from musicxml_lsp.rules.references.reference_mismatch import ReferenceMismatch
from musicxml_lsp.rules.targets import ALL, Program
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.score.values import TYPES
from musicxml_lsp.source.encoding import decode
from musicxml_lsp.source.limits import Unreadable

from .companions import companions

NAME = "musicxml-lsp.toml"
PathLike = str | os.PathLike[str]

_KEYS = (
    *("select", "extend-select", "ignore", "exclude", "min-rest", "strict-moves", "severity"),
    *("targets", "references", "scan"),
)


class RuleSelection(NamedTuple):
    """A change to the rules that run: first `select`, then `extend_select`, then `ignore`."""

    select: frozenset[str] | None = None
    extend_select: frozenset[str] = frozenset()
    ignore: frozenset[str] = frozenset()
    references: tuple[str, ...] | None = None
    """Paths from the working folder. They replace those of the settings file."""
    targets: tuple[Program, ...] | None = None
    """They replace those of the settings file, and turn on the rule that checks for them."""

    @classmethod
    def of(
        cls, select: Iterable[str] | None, extend_select: Iterable[str], ignore: Iterable[str]
    ) -> "RuleSelection":
        return cls(None if select is None else _rules(select), _rules(extend_select), _rules(ignore))

    def aimed_at(self, targets: Iterable[str] | None) -> "RuleSelection":
        if targets is None:
            return self
        return self._replace(
            targets=_programs(targets), extend_select=self.extend_select | {NotPortable.name}
        )

    def against(self, references: PathLike | Iterable[PathLike] | None) -> "RuleSelection":
        paths = [references] if isinstance(references, str | os.PathLike) else references
        if paths is None:
            return self
        files = tuple(os.fspath(path) for path in paths)
        asked = {ReferenceMismatch.name} if files else set()
        return self._replace(references=files, extend_select=self.extend_select | asked)

    def applied(self, settings: Settings, score: Path | None = None) -> Settings:
        if self.references is not None:
            settings = replace(settings, references=companions(self.references, Path(), score))
        if self.targets is not None:
            settings = replace(settings, options=settings.options._replace(targets=self.targets))
        # A file that cannot be read must not pass as clean just because other rules were picked.
        picked = settings.enabled if self.select is None else self.select | {UnreadableFile.name}
        idle = set() if settings.options.targets else {NotPortable.name}
        return replace(settings, enabled=(picked | self.extend_select) - self.ignore - idle)


@dataclass(frozen=True, slots=True)
class Project:
    settings: Settings = field(default_factory=Settings)
    folder: Path | None = None
    exclude: tuple[str, ...] = ()
    references: tuple[str, ...] = ()
    scan: tuple[str, ...] = ()

    def settings_for(self, score: Path) -> Settings:
        """Return the settings with the files that they name for this score, as those are on disk now."""
        if not self.references or self.folder is None:
            return self.settings
        return replace(self.settings, references=companions(self.references, self.folder, score))

    def excludes(self, score: Path) -> bool:
        """A pattern matches a path from the settings file's folder; one with no slash, any name in it."""
        if not self.exclude or self.folder is None:
            return False
        names = _absolute(score).relative_to(self.folder).parts
        paths = ["/".join(names[:count]) for count in range(1, len(names) + 1)]
        for pattern in self.exclude:
            anchored = pattern.removeprefix("./").strip("/")
            # `*` also matches slashes, and `**/` also no folder at all.
            forms = {anchored, anchored.replace("**/", "")}
            if any(
                fnmatchcase(text, form)
                for form in forms
                for text in (paths if "/" in pattern.rstrip("/") else names)
            ):
                return True
        return False


def project_of(score: Path) -> Project:
    """Read the settings file that is nearest to a score. Raises SettingsError."""
    for folder, file in _places(score.absolute()):
        try:
            data = file.read_bytes()
        except (FileNotFoundError, NotADirectoryError, ValueError):
            continue
        except OSError as error:
            if os.path.lexists(file):
                raise SettingsError(f"{file}: {error.strerror}.") from error
            continue
        return _parse(folder, data)
    return Project()


@lru_cache(maxsize=16)
def _places(score: Path) -> list[tuple[Path, Path]]:
    """List the folders above a score, each with its settings file. The server asks at every keystroke."""
    return [(folder, folder / NAME) for folder in _absolute(score).parents]


def _absolute(path: Path) -> Path:
    # Not `resolve`: a linked score belongs to the folder in which it is seen.
    return Path(os.path.normpath(path.absolute()))


@lru_cache(maxsize=64)
def _parse(folder: Path, data: bytes) -> Project:
    try:
        table = tomllib.loads(decode(data)[0])
        if "\ufffd" in str(table):
            raise SettingsError("A value has bytes that are not UTF-8. Save the file as UTF-8.")
        return _project(folder, table)
    except (SettingsError, tomllib.TOMLDecodeError, Unreadable) as error:
        raise SettingsError(f"{folder / NAME}: {error}") from error


def _project(folder: Path, table: dict[str, Any]) -> Project:
    for key in table.keys() - _KEYS:
        raise unknown("setting", key, _KEYS)
    min_rest, strict = table.get("min-rest", "128th"), table.get("strict-moves", False)
    if not isinstance(min_rest, str) or folded(min_rest) not in TYPES:
        raise unknown("note value for min-rest", str(min_rest), TYPES)
    if not isinstance(strict, bool):
        raise SettingsError("strict-moves must be true or false.")
    select = _texts(table, "select") if "select" in table else None
    references = tuple(map(str.strip, _texts(table, "references")))
    added = [*_texts(table, "extend-select"), *([ReferenceMismatch.name] if references else [])]
    selection = RuleSelection.of(select, added, _texts(table, "ignore")).aimed_at(_texts(table, "targets"))
    settings = Settings(
        options=RuleOptions(TYPES[folded(min_rest)], strict),
        severities=_severities(table.get("severity", {})),
    )
    scan = table.get("scan")
    return Project(
        selection.applied(settings),
        folder,
        exclude=tuple(map(str.strip, _texts(table, "exclude"))),
        references=references,
        scan=tuple(map(str.strip, [scan] if isinstance(scan, str) else _texts(table, "scan"))),
    )


def _texts(table: dict[str, Any], key: str) -> tuple[str, ...]:
    values = table.get(key, [])
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise SettingsError(f'{key} must be a list of texts, such as ["one", "two"].')
    return tuple(values)


def _rules(names: Iterable[str]) -> frozenset[str]:
    return frozenset(known_rule(name).name for name in ([names] if isinstance(names, str) else names))


def _programs(names: Iterable[str]) -> tuple[Program, ...]:
    chosen = [folded(name) for name in ([names] if isinstance(names, str) else names)]
    for name in chosen:
        if name not in (*Program, ALL):
            raise SettingsError(f'"{name}" is no target. The targets are {", ".join(Program)} and {ALL}.')
    return tuple(program for program in Program if program in chosen or ALL in chosen)


def _severities(table: object) -> tuple[tuple[str, Severity], ...]:
    if not isinstance(table, dict):
        raise SettingsError('[severity] must be a table, with lines such as tie-unpaired = "info".')
    for level in table.values():
        if folded(str(level)) not in list(Severity):
            raise unknown("severity", str(level), Severity)
    return tuple((known_rule(name).name, Severity(folded(level))) for name, level in table.items())
