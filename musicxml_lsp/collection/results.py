"""Findings as plain data, for reports and for programs."""

from dataclasses import dataclass
from typing import Literal

from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text


@dataclass(frozen=True, slots=True)
class Position:
    """A place in a text. The line and the column count from 1, and the column counts characters."""

    line: int
    column: int


@dataclass(frozen=True, slots=True)
class Range:
    """A stretch of text. Its `end` is just after the last character."""

    start: Position
    end: Position


@dataclass(frozen=True, slots=True)
class Related:
    message: str
    range: Range | None


@dataclass(frozen=True, slots=True)
class TextEdit:
    range: Range
    text: str


@dataclass(frozen=True, slots=True)
class FixTitle:
    """A fix, as a report lists it."""

    title: str
    safe: bool
    confidence: float
    """The chance that it restores what was meant."""
    reason: str | None
    edits: tuple[TextEdit, ...] | None
    """They are in the order of the text. A fix that reaches beyond its measure has None."""
    measured: bool
    """True if the confidence is a measured chance. If not, it only orders the fixes."""


@dataclass(frozen=True, slots=True)
class Finding:
    """The fields are those of the JSON report. What does not apply is None."""

    rule: str
    severity: Literal["error", "warning", "info"]
    message: str
    part: str | None = None
    measure: str | None = None
    measure_index: int | None = None
    voice: str | None = None
    range: Range | None = None
    related: tuple[Related, ...] = ()
    fixes: tuple[FixTitle, ...] = ()
    habit: str | None = None
    """A name that the findings of one habit share within a file."""


@dataclass(frozen=True, slots=True)
class FileResult:
    path: str
    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        """It has no error and no warning."""
        return all(finding.severity == "info" for finding in self.findings)


class ComparisonError(ValueError):
    """One side of a comparison cannot be read, or is not well-formed. The text names the side and the cause."""


@dataclass(frozen=True, slots=True)
class ChangeSide:
    """Where a change stands in the old or in the new score. What does not apply is None."""

    part: str | None
    measure: str | None
    measure_index: int | None
    range: Range | None


@dataclass(frozen=True, slots=True)
class Change:
    aspect: str
    message: str
    old: ChangeSide | None
    """None where the measure is on the other side only."""
    new: ChangeSide | None


@dataclass(frozen=True, slots=True)
class AppliedFix:
    rule: str
    title: str
    safe: bool
    confidence: float
    changes: tuple[Change, ...]
    """Empty for a fix that changes only how the file is written."""


def text_range(text: Text, span: Span) -> Range:
    (line, column), (last_line, last_column) = text.position(span.start), text.position(span.end)
    return Range(Position(line + 1, column + 1), Position(last_line + 1, last_column + 1))
