"""Repairs one file."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from musicxml_lsp.repair.rounds.listing import listed
from musicxml_lsp.repair.rounds.repairing import Choice, RepairReport
from musicxml_lsp.rules.base import Severity
from musicxml_lsp.rules.xml.xml_syntax import XmlSyntax
from musicxml_lsp.source.disk.files import SavedScore, ScoreFile, load
from musicxml_lsp.source.limits import Unreadable

from .applied import applied_fixes
from .checking import Checked, check_saved, findings_of, gathered, is_skipped, unreadable
from .documents.opening import open_document
from .documents.protocol import ScoreDocument
from .job import Job
from .memory import collector_paused
from .results import AppliedFix, FileResult


class NewText(NamedTuple):
    score: SavedScore
    text: str
    """What its text would become."""


class Repaired(NamedTuple):
    left: FileResult
    """The findings of the file as it now stands, or would stand."""
    fixed: Counter[str]
    changes: tuple[NewText, ...] = ()
    """Where they were only to be shown."""
    problem: str | None = None
    """Why the file could not be written."""
    held_back: int = 0
    lines: tuple[str, ...] = ()
    """What was done, in words."""
    applied: tuple[AppliedFix, ...] = ()
    """The same as data, where that was asked for."""
    is_changed: bool = False
    """True if the file was written, or would be. A fix can change it and leave as many findings."""
    output: bytes | None = None
    """The new bytes of a score that is no file, if it has changed."""


class _Done(NamedTuple):
    """The repair of one score of a file."""

    text: str
    left: Checked
    fixed: Counter[str]
    held_back: int = 0
    lines: tuple[str, ...] = ()
    applied: tuple[AppliedFix, ...] = ()


def repair_document(
    text: str, document: ScoreDocument, choice: Choice, is_cancelled: Callable[[], bool] = lambda: False
) -> tuple[ScoreDocument, RepairReport]:
    """Return the repaired document, or the original if a fresh check finds the repaired one worse.

    The command, the API and the editor's Fix All all repair through this function.
    """
    before = _seriousness(document)
    report = document.repair(choice, is_cancelled)
    if (repaired := str(document.text)) == text:
        return document, report
    fresh = document.reopened(repaired)
    (broken, faults), (was_broken, had_faults) = _seriousness(fresh), before
    if fresh.is_score and broken < was_broken and faults > had_faults:
        # Broken XML hides the faults of its measure, and mending it is not to blame for them.
        with closing(document.reopened(text)) as readable:
            readable.repair(choice._replace(only=XmlSyntax.name), is_cancelled)
            _, had_faults = _seriousness(readable)
    if fresh.is_score and broken <= was_broken and faults <= had_faults:
        return fresh, report
    report.ledger.entries.clear()
    return document.reopened(text), RepairReport(Counter(), 0, report.ledger)


@collector_paused()
def repair_file(job: Job, choice: Choice, write: bool, as_data: bool = False) -> Repaired | None:
    """Repair a file, or return None for other XML that was only found in a folder."""
    try:
        file = load(job.path, job.data)
        done = [_repair_score(job, file, score, choice, as_data) for score in file.scores]
    except Unreadable as error:
        if is_skipped(job, error):
            return None
        return Repaired(unreadable(job.path, str(error), job.settings).result, Counter())
    texts = [each.text for each in done]
    changes = tuple(
        NewText(score, text) for score, text in zip(file.scores, texts, strict=True) if text != score.text
    )
    output = None
    try:
        if changes and write and job.data is not None:
            output = file.packed(*texts)
        elif changes and write:
            file.save(*texts)
        # A change that could not be written is not shown either.
        for score, text in () if write else changes:
            score.encode(text)
    except (OSError, Unreadable) as error:
        as_it_was = [check_saved(job._replace(fixes=False), file, score) for score in file.scores]
        problem = getattr(error, "strerror", None) or str(error)
        return Repaired(gathered(job, file, as_it_was).result, Counter(), problem=problem)
    return Repaired(
        gathered(job, file, [each.left for each in done]).result,
        sum((each.fixed for each in done), Counter[str]()),
        () if write else changes,
        held_back=sum(each.held_back for each in done),
        lines=tuple(line for each in done for line in each.lines),
        applied=tuple(fix for each in done for fix in each.applied),
        is_changed=bool(changes),
        output=output,
    )


def _repair_score(job: Job, file: ScoreFile, score: SavedScore, choice: Choice, as_data: bool) -> _Done:
    try:
        document = open_document(job.path.name, score.text, job.settings, score.form)
    except Unreadable:
        return _Done(score.text, check_saved(job, file, score), Counter())
    with closing(document):
        repaired, (fixed, held_back, ledger) = repair_document(score.text, document, choice)
        with closing(repaired):
            left = Checked(FileResult(str(job.path), findings_of(repaired, in_full=False)))
            applied = applied_fixes(ledger, repaired.text) if as_data else ()
            return _Done(str(repaired.text), left, fixed, held_back, tuple(listed(ledger.entries)), applied)


def _seriousness(document: ScoreDocument) -> tuple[int, int]:
    """Count the syntax errors, and all errors and warnings.

    Those about divisions and rounding are left out: each measure that a rescale holds back gets its own divisions,
    and with them one more finding. So are those about other programs, which come to light as measures are mended.
    """
    found = document.count_findings().items()
    counts = [(rule, count) for rule, count in found if not (rule.has_safe_fix or rule.about_programs)]
    return (
        sum(count for rule, count in counts if isinstance(rule, XmlSyntax)),
        sum(count for rule, count in counts if rule.severity is not Severity.INFO),
    )
