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
from musicxml_lsp.source.limits import Unreadable

from .applied import applied_fixes
from .checking import check_file, failure, findings_of, plain_finding, unreadable
from .discovery import plan
from .documents.musicxml import MusicXMLScore
from .documents.opening import open_score
from .job import Job
from .parallel import pool
from .repairing import repair_document
from .results import AppliedFix, FileResult, Finding
from .settings_file import PathLike, RuleSelection, project_of


@dataclass(frozen=True, slots=True)
class Repair:
    text: str
    fixed: dict[str, int]
    """By rule, how many findings are gone."""
    left: tuple[Finding, ...]
    applied: tuple[AppliedFix, ...] = ()
    """Each fix that was made, with what it changed."""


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
    text: str,
    *,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> tuple[Finding, ...]:
    """Return the findings of MusicXML text."""
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    settings = selection.applied(Settings())
    try:
        return findings_of(MusicXMLScore(open_score(text, settings)))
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
    text: str,
    *,
    unsafe: bool = False,
    min_confidence: float = CONFIDENT,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    targets: Iterable[str] | None = None,
    references: Iterable[PathLike] | None = None,
) -> Repair:
    """Apply the safe fixes to MusicXML text, and with `unsafe` also each first fix of `min_confidence` or more."""
    if not 0 <= min_confidence <= 1:
        raise SettingsError(f"min_confidence is a chance from 0 to 1, not {min_confidence}.")
    selection = RuleSelection.of(select, extend_select, ignore).aimed_at(targets).against(references)
    settings = selection.applied(Settings())
    try:
        document, tally = repair_document(
            text, MusicXMLScore(open_score(text, settings)), Choice(min_confidence if unsafe else None)
        )
    except Unreadable as error:
        return Repair(text, {}, unreadable("", str(error), settings).result.findings)
    applied = applied_fixes(tally.ledger, document.text)
    return Repair(str(document.text), dict(tally.fixed), findings_of(document), applied)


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
