"""Repairs one file."""

from collections import Counter
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.located import locate
from ..repair.fixing import repair
from ..rules.base import Severity
from ..source.files import load
from ..source.limits import Unreadable
from .checking import Job, check_file, findings_of, is_skipped, open_score, unreadable
from .other_formats import is_other_format
from .results import FileResult


class Repaired(NamedTuple):
    left: FileResult
    """The findings of the file as it now stands, or would stand."""
    fixed: Counter[str]
    texts: tuple[str, str] | None = None
    """Before and after, where the change was only to be shown."""
    problem: str | None = None
    """Why the file could not be written."""


def repair_document(text: str, document: Document, unsafe: bool) -> tuple[Document, Counter[str]]:
    """The repaired document, unless a fresh check finds it worse than the original."""
    before = _seriousness(document)
    fixed = repair(document, unsafe)
    if (result := str(document.text)) == text:
        return document, fixed
    fresh = Document(result, document.settings)
    worse = not fresh.is_score or any(now > was for now, was in zip(_seriousness(fresh), before, strict=True))
    return (Document(text, document.settings), Counter()) if worse else (fresh, fixed)


def repair_file(job: Job, unsafe: bool, write: bool) -> Repaired | None:
    """None for other XML that was only found in a folder."""
    if is_other_format(job.path.name) and (checked := check_file(job)):
        return Repaired(checked.result, Counter())
    try:
        file = load(job.path)
        document = open_score(file.text, job.settings)
    except Unreadable as error:
        return (
            None
            if is_skipped(job, error)
            else Repaired(unreadable(job.path, str(error), job.settings).result, Counter())
        )
    original = file.text
    document, fixed = repair_document(original, document, unsafe)
    text, problem = str(document.text), None
    if write and text != original:
        try:
            file.save(text)
        except (OSError, Unreadable) as error:
            problem = getattr(error, "strerror", None) or str(error)
            document, fixed = Document(original, job.settings), Counter()
    left = FileResult(str(job.path), findings_of(document, with_fixes=False))
    return Repaired(left, fixed, None if write or text == original else (original, text), problem)


def _seriousness(document: Document) -> tuple[int, int]:
    """How many syntax errors, and how many errors and warnings."""
    rules = [found.finding.rule for found in locate(document)]
    return sum(rule.name == "xml-syntax" for rule in rules), sum(
        rule.severity is not Severity.INFO for rule in rules
    )
