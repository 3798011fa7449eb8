"""The functions of the public API."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from musicxml_lsp.check.settings import Settings, SettingsError
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import PARTITURA
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rounds.repairing import Choice
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.limits import Unreadable

from .applied import applied_fixes
from .checking import check_file, failure, findings_of, plain_finding, unreadable
from .discovery import plan
from .documents.opening import open_document
from .job import STANDARD_INPUT, Job
from .parallel import pool
from .repairing import repair_document, repair_file
from .results import AppliedFix, Change, FileResult, Finding
from .settings_file import PathLike, RuleSelection, project_of
from .versions.diffing import Wanted, chosen_aspects, compare_files
from .versions.file_pairs import FilePair, Origin


@dataclass(frozen=True, slots=True)
class Repair:
    text: str
    fixed: dict[str, int]
    """By rule, how many findings are gone."""
    left: tuple[Finding, ...]
    applied: tuple[AppliedFix, ...] = ()
    """Each fix that was made, with what it changed."""
    data: bytes | None = None
    """If bytes were given, the repaired file in the same encoding, and for `.mxl` the whole archive."""


def check_path(
    path: PathLike,
    *,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> tuple[Finding, ...]:
    """Return the findings of a file, under the nearest settings file. A file that cannot be read has a finding."""
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    settings = selection.applied(project_of(Path(path)).settings_for(Path(path)), Path(path))
    checked = check_file(Job(Path(path), settings))
    return checked.result.findings if checked else ()


def check_text(
    text: str | bytes,
    *,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> tuple[Finding, ...]:
    """Return the findings of MusicXML, MEI or **kern, given as text or as the bytes of a file."""
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    settings = selection.applied(Settings())
    if not isinstance(text, str):
        checked = check_file(Job(STANDARD_INPUT, settings, data=_bytes_of(text)))
        return checked.result.findings if checked else ()
    try:
        return findings_of(open_document("", text, settings))
    except Unreadable as error:
        return unreadable("", str(error), settings).result.findings


def check_score(
    score: object,
    *,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> tuple[Finding, ...]:
    """Return the findings of a partitura `Score` or `Part`. They have no range and no fixes."""
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    settings = selection.applied(Settings())
    return tuple(
        plain_finding(located, None) for located in WholeDocument(score, PARTITURA, settings).findings
    )


def repair_text(
    text: str | bytes,
    *,
    unsafe: bool = False,
    min_confidence: float = CONFIDENT,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> Repair:
    """Apply the safe fixes, and with `unsafe` also each first fix of `min_confidence` or more.

    It takes what `check_text` does.
    """
    if not 0 <= min_confidence <= 1:
        raise SettingsError(f"min_confidence is a chance from 0 to 1, not {min_confidence}.")
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    settings = selection.applied(Settings())
    choice = Choice(min_confidence if unsafe else None)
    if not isinstance(text, str):
        return _repair_bytes(_bytes_of(text), settings, choice)
    try:
        document, tally = repair_document(text, open_document("", text, settings), choice)
    except Unreadable as error:
        return Repair(text, {}, unreadable("", str(error), settings).result.findings)
    applied = applied_fixes(tally.ledger, document.text)
    return Repair(str(document.text), dict(tally.fixed), findings_of(document), applied)


def _repair_bytes(data: bytes, settings: Settings, choice: Choice) -> Repair:
    done = repair_file(Job(STANDARD_INPUT, settings, data=data), choice, write=True, as_data=True)
    assert done is not None
    if done.problem:
        raise ValueError(f"The repaired score cannot be saved. {done.problem}")
    data = done.output or data
    try:
        text = load(STANDARD_INPUT, data).text
    except Unreadable:
        text = ""
    left = check_file(Job(STANDARD_INPUT, settings, data=data))
    return Repair(text, dict(done.fixed), left.result.findings if left else (), done.applied, data)


def _bytes_of(given: object) -> bytes:
    if not isinstance(given, bytes | bytearray | memoryview):
        raise TypeError(
            f"A score must be given as str or bytes, not as {type(given).__name__}. "
            "For files there are check_path and compare_paths."
        )
    return bytes(given)


def compare_paths(
    old: PathLike, new: PathLike, *, select: Iterable[str] | None = None, ignore: Iterable[str] = ()
) -> tuple[Change, ...]:
    """Return the changes from one file to another, in any formats. Raises ComparisonError."""
    return _compare(Origin.of(Path(old)), Origin.of(Path(new)), select, ignore)


def compare_text(
    old: str | bytes, new: str | bytes, *, select: Iterable[str] | None = None, ignore: Iterable[str] = ()
) -> tuple[Change, ...]:
    """Return the changes from one score to another. Each is what `check_text` takes. Raises ComparisonError."""
    was, now = (
        Origin(label, STANDARD_INPUT, given if isinstance(given, str) else _bytes_of(given))
        for label, given in (("The old score", old), ("The new score", new))
    )
    return _compare(was, now, select, ignore)


def _compare(
    old: Origin, new: Origin, select: Iterable[str] | None, ignore: Iterable[str]
) -> tuple[Change, ...]:
    compared = compare_files(FilePair(old, new), Wanted(chosen_aspects(select, ignore)))
    return compared.changes if compared else ()


def check_paths(
    paths: Iterable[PathLike],
    *,
    executor: Executor | None = None,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> Iterator[FileResult]:
    """Yield a result for each score in files and folders, as they come. With no executor, this process checks them."""
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    jobs = plan(map(Path, named), selection)
    # A worker elsewhere may have another working directory.
    sent = [job._replace(path=job.path.absolute()) for job in jobs]

    def results() -> Iterator[FileResult]:
        for index, outcome in pool.run(check_file, sent, pool.cores() if executor else 1, executor):
            if checked := failure(jobs[index], outcome) if isinstance(outcome, Exception) else outcome:
                yield FileResult(str(jobs[index].path), checked.result.findings)

    return results()
