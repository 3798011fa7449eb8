"""Repairs one file."""

from collections import Counter
from contextlib import closing
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.located import count_findings
from ..repair.fixing import Choice, Tally, repair
from ..rules.base import Severity
from ..source.files import SavedScore, ScoreFile, load
from ..source.limits import Unreadable
from .checking import (
    Checked,
    check_file,
    check_saved,
    findings_of,
    gathered,
    is_skipped,
    open_score,
    unreadable,
)
from .job import Job
from .memory import collector_paused
from .other_formats import is_other_format
from .results import FileResult


class Change(NamedTuple):
    score: SavedScore
    text: str
    """What its text would become."""


class Repaired(NamedTuple):
    left: FileResult
    """The findings of the file as it now stands, or would stand."""
    fixed: Counter[str]
    changes: tuple[Change, ...] = ()
    """Where they were only to be shown."""
    problem: str | None = None
    """Why the file could not be written."""
    held_back: int = 0


def repair_document(text: str, document: Document, choice: Choice) -> tuple[Document, Tally]:
    """The repaired document, unless a fresh check finds it worse than the original."""
    before = _seriousness(document)
    tally = repair(document, choice)
    if str(document.text) == text:
        return document, tally
    fresh = document.afresh(document.settings)
    worse = not fresh.is_score or any(now > was for now, was in zip(_seriousness(fresh), before, strict=True))
    return (
        (Document(text, document.settings, form=document.form), Tally(Counter())) if worse else (fresh, tally)
    )


@collector_paused()
def repair_file(job: Job, choice: Choice, write: bool) -> Repaired | None:
    """None for other XML that was only found in a folder."""
    if is_other_format(job.path.name) and (checked := check_file(job)):
        return Repaired(checked.result, Counter())
    try:
        file = load(job.path)
        texts, left, tallies = zip(
            *(_repair_score(job, file, score, choice) for score in file.scores), strict=True
        )
    except Unreadable as error:
        if is_skipped(job, error):
            return None
        return Repaired(unreadable(job.path, str(error), job.settings).result, Counter())
    changes = tuple(
        Change(score, text) for score, text in zip(file.scores, texts, strict=True) if text != score.text
    )
    try:
        if changes and write:
            file.save(*texts)
        # A change that could not be written is not shown either.
        for score, text in () if write else changes:
            score.encode(text)
    except (OSError, Unreadable) as error:
        as_it_was = [check_saved(job._replace(fixes=False), file, score) for score in file.scores]
        problem = getattr(error, "strerror", None) or str(error)
        return Repaired(gathered(job, file, as_it_was).result, Counter(), problem=problem)
    fixed, held_back = (
        sum((tally.fixed for tally in tallies), Counter[str]()),
        sum(t.held_back for t in tallies),
    )
    return Repaired(gathered(job, file, left).result, fixed, () if write else changes, held_back=held_back)


def _repair_score(job: Job, file: ScoreFile, score: SavedScore, choice: Choice) -> tuple[str, Checked, Tally]:
    """Its new text, the findings that are left, and how many are gone."""
    try:
        document = open_score(score.text, job.settings, score.form)
    except Unreadable:
        return score.text, check_saved(job, file, score), Tally(Counter())
    with closing(document):
        repaired, tally = repair_document(score.text, document, choice)
        with closing(repaired):
            left = Checked(FileResult(str(job.path), findings_of(repaired, in_full=False)))
            return str(repaired.text), left, tally


def _seriousness(document: Document) -> tuple[int, int]:
    """How many syntax errors, and how many errors and warnings."""
    counts = count_findings(document).items()
    return (
        sum(count for rule, count in counts if rule.name == "xml-syntax"),
        sum(count for rule, count in counts if rule.severity is not Severity.INFO),
    )
