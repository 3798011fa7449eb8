"""Checks one file or text."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from math import floor
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Part
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.repair.measured import is_measured
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.source.disk.archive import is_archive
from musicxml_lsp.source.disk.files import SavedScore, ScoreFile, load, read
from musicxml_lsp.source.edits import Span, in_order
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.text import Text

from .documents.opening import open_document
from .documents.protocol import ScoreDocument
from .documents.texts import NotAScore
from .habits import stands_for
from .history.fingerprints import fingerprints
from .history.since import new_findings
from .job import Job, cause_of
from .memory import collector_paused
from .results import FileResult, Finding, FixTitle, Position, Range, Related, TextEdit, text_range

_EXCERPT_WIDTH = 120
_FILE_START = Range(Position(1, 1), Position(1, 1))


class SourceLine(NamedTuple):
    """The line on which a finding starts, cut to a readable width, and the marked part of it."""

    text: str
    start: int
    end: int


class Checked(NamedTuple):
    result: FileResult
    excerpts: tuple[SourceLine | None, ...] = ()
    failed: bool = False
    """The tool failed on this file. Its finding says how."""
    parts: tuple[tuple[str | None, str | None], ...] = ()
    """The id and the name of each. An opus has none."""
    in_archive: bool = False
    """The file is a zip archive, so the ranges of its findings are not places in the file itself."""
    measures: int = 0
    """How many its longest part has. In an opus, those of all scores are added up."""
    fingerprints: tuple[str, ...] = ()
    """There is one for each finding, if the job asks for them."""


Onlooker = Callable[[ScoreDocument, Sequence[LocatedFinding]], None]
"""It is shown each score of a file with its findings, before the score is closed."""


def unreadable(path: Path | str, message: str, settings: Settings, failed: bool = False) -> Checked:
    rule = RULES[UnreadableFile.name]
    if rule.name not in settings.enabled:
        return Checked(FileResult(str(path), ()))
    finding = Finding(rule.name, settings.severity(rule).value, message, range=_FILE_START)
    is_named_archive = str(path).lower().endswith(".mxl")
    return Checked(
        FileResult(str(path), (finding,)),
        (None,),
        failed,
        in_archive=is_named_archive,
        fingerprints=(rule.name + ":1",),
    )


def is_skipped(job: Job, error: Unreadable) -> bool:
    return isinstance(error, NotAScore) and not job.named and job.path.suffix.lower() == ".xml"


@collector_paused()
def check_file(job: Job, data: bytes | None = None, onlooker: Onlooker | None = None) -> Checked | None:
    """Check a file, or return None for other XML that was only found in a folder.

    `data` is the file's bytes, where they have been read.
    """
    try:
        data = job.data if data is None else data
        data = read(job.path) if data is None else data
        file = load(job.path, data)
        checked = gathered(job, file, [check_saved(job, file, score, onlooker) for score in file.scores])
    except Unreadable as error:
        if is_skipped(job, error):
            return None
        checked = unreadable(job.path, str(error), job.settings)
        if job.earlier and data == job.earlier.read():
            checked = Checked(FileResult(str(job.path), ()))
    return checked if data is None else checked._replace(in_archive=is_archive(data))


def gathered(job: Job, file: ScoreFile, results: Sequence[Checked]) -> Checked:
    """Join the results of a file's scores into one. In an opus, each message starts with its score's name."""
    if not file.is_opus:
        return results[0]
    named = [(score.member, checked) for score, checked in zip(file.scores, results, strict=True)]
    named += [(member, unreadable(job.path, problem, job.settings)) for member, problem in file.unread]
    findings = (
        replace(
            finding,
            message=f"{member}: {finding.message}",
            habit=finding.habit and f"{member}: {finding.habit}",
        )
        for member, checked in named
        for finding in checked.result.findings
    )
    excerpts = (excerpt for _, checked in named for excerpt in checked.excerpts)
    prints = tuple(each for _, checked in named for each in checked.fingerprints)
    measures = sum(checked.measures for checked in results)
    return Checked(
        FileResult(str(job.path), tuple(findings)), tuple(excerpts), measures=measures, fingerprints=prints
    )


def check_saved(job: Job, file: ScoreFile, score: SavedScore, onlooker: Onlooker | None = None) -> Checked:
    """Check one score of a file. Raises Unreadable, except in an opus, whose other scores are still to be checked."""
    try:
        document = open_document(job.path.name, score.text, job.settings, score.form)
    except Unreadable as error:
        if not file.is_opus:
            raise
        return unreadable(job.path, str(error), job.settings)
    with closing(document):
        found = document.findings(with_related=job.details)
        # They are made before the old findings go, since findings that are alike are numbered.
        member = score.member or "" if file.is_opus else ""
        prints = (
            dict(zip(map(id, found), fingerprints(document.score, found, member), strict=True))
            if job.fingerprints
            else {}
        )
        if job.earlier:
            found = new_findings(document, found, score, job.earlier, job.settings)
        is_hidden = [job.habits_once and not count for count in stands_for(found)]
        findings = (
            describe(document, each, job.fixes and not hidden, job.details)
            for each, hidden in zip(found, is_hidden, strict=True)
        )
        result = FileResult(str(job.path), tuple(findings))
        excerpts = (
            None if hidden else _excerpt(document.text, each.span)
            for each, hidden in zip(found, is_hidden, strict=True)
        )
        if onlooker:
            onlooker(document, found)
        return Checked(
            result,
            tuple(excerpts) if job.excerpts else (),
            parts=_named(document.score.parts),
            measures=max((len(part.slots) for part in document.score.parts), default=0),
            fingerprints=tuple(prints[id(each)] for each in found) if prints else (),
        )


def _named(parts: Iterable[Part]) -> tuple[tuple[str | None, str | None], ...]:
    return tuple((part.id, part.name) for part in parts)


def findings_of(document: ScoreDocument, in_full: bool = True) -> tuple[Finding, ...]:
    """Return a document's findings as plain data. Unless `in_full`, they have no fixes."""
    return tuple(describe(document, located, in_full) for located in document.findings(with_related=in_full))


def describe(
    document: ScoreDocument, located: LocatedFinding, with_fixes: bool, details: bool = True
) -> Finding:
    fixes = document.affordable_fixes(located, most=None if details else 1) if with_fixes else []
    plain = (
        _plain_fix(fix, confidence, _plain_edits(document.text, located, fix) if details else None)
        for fix, confidence in fixes
    )
    return plain_finding(located, document.text, plain)


def _plain_fix(fix: Fix, confidence: float, edits: tuple[TextEdit, ...] | None) -> FixTitle:
    return FixTitle(fix.title, fix.safe, rounded_down(confidence), fix.reason, edits, is_measured(fix.kind))


def rounded_down(confidence: float) -> float:
    """Round a confidence down, so that no fix seems to reach a bar that it misses."""
    return floor(confidence * 1000 + 1e-9) / 1000


def _plain_edits(text: Text, located: LocatedFinding, fix: Fix) -> tuple[TextEdit, ...] | None:
    if fix.reaches_far or not (edits := in_order(fix.edits)):
        return None
    if (slot := located.slot) and any(
        text.locate(edit.start)[0] != slot.chunk for edit in (edits[0], edits[-1])
    ):
        return None
    return tuple(TextEdit(text_range(text, Span(start, end)), new) for start, end, new in edits)


def plain_finding(located: LocatedFinding, text: Text | None, fixes: Iterable[FixTitle] = ()) -> Finding:
    """Turn a finding into plain data. In a score with no text it has no ranges."""
    finding, slot = located.finding, located.slot

    def where(span: Span) -> Range | None:
        return None if text is None else text_range(text, span)

    return Finding(
        finding.rule.name,
        located.severity.value,
        finding.message,
        slot.part.id if slot else None,
        slot.number if slot else None,
        slot.index if slot else None,
        finding.voice,
        where(located.span),
        tuple(Related(message, where(span)) for message, span in located.related),
        tuple(fixes),
        located.habit.name if located.habit else None,
    )


def _excerpt(text: Text, span: Span) -> SourceLine:
    line, column = text.position(span.start)
    start, end = span.start - column, text.line_end(line)
    if end - start > _EXCERPT_WIDTH:
        start = max(start, min(span.start - _EXCERPT_WIDTH // 4, end - _EXCERPT_WIDTH))
        end = min(end, start + _EXCERPT_WIDTH)
    return SourceLine(text.between(start, end), span.start - start, min(span.end, end) - start)


def failure(job: Job, error: Exception) -> Checked:
    """A fault of the tool is reported on its file, so that the file cannot pass as clean."""
    message = f"musicxml-lsp failed on this file: {cause_of(error)}"
    return unreadable(job.path, message, Settings(), failed=True)
