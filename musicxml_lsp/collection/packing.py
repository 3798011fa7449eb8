"""A file's result as lists, numbers and texts, and back."""

from pathlib import Path
from typing import Any

from .checking import Checked, SourceLine
from .results import FileResult, Finding, FixTitle, Position, Range, Related, TextEdit


def packed(checked: Checked | None) -> object:
    """Without the path: a copy of the file has the same findings."""
    return checked and (
        [_finding(each) for each in checked.result.findings],
        checked.excerpts,
        checked.parts,
        checked.in_archive,
    )


def unpacked(data: Any, path: Path) -> Checked | None:
    """Raises TypeError or ValueError for data of another shape."""
    if data is None:
        return None
    findings, excerpts, parts, in_archive = data
    return Checked(
        FileResult(str(path), tuple(map(_to_finding, findings))),
        tuple(each and SourceLine(*each) for each in excerpts),
        parts=tuple((part, name) for part, name in parts),
        in_archive=in_archive,
    )


def _finding(finding: Finding) -> object:
    return (
        finding.rule,
        finding.severity,
        finding.message,
        finding.part,
        finding.measure,
        finding.measure_index,
        finding.voice,
        finding.range and _range(finding.range),
        [(each.message, each.range and _range(each.range)) for each in finding.related],
        [_fix(fix) for fix in finding.fixes],
        finding.habit,
    )


def _to_finding(data: Any) -> Finding:
    rule, severity, message, part, measure, index, voice, where, related, fixes, habit = data
    return Finding(
        rule,
        severity,
        message,
        part,
        measure,
        index,
        voice,
        where and _to_range(where),
        tuple(Related(text, there and _to_range(there)) for text, there in related),
        tuple(map(_to_fix, fixes)),
        habit,
    )


def _fix(fix: FixTitle) -> object:
    edits = fix.edits and [(_range(edit.range), edit.text) for edit in fix.edits]
    return fix.title, fix.safe, fix.confidence, fix.reason, edits, fix.measured


def _to_fix(data: Any) -> FixTitle:
    title, safe, confidence, reason, edits, measured = data
    plain = None if edits is None else tuple(TextEdit(_to_range(where), text) for where, text in edits)
    return FixTitle(title, safe, confidence, reason, plain, measured)


def _range(where: Range) -> object:
    return where.start.line, where.start.column, where.end.line, where.end.column


def _to_range(data: Any) -> Range:
    line, column, end_line, end_column = data
    return Range(Position(line, column), Position(end_line, end_column))
