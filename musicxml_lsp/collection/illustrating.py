"""Checks one file for a page: each finding also gets its source lines, its engraved measure and its first fix."""

import atexit
import gzip
import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.engrave.drawing import Drawing, notice
from musicxml_lsp.engrave.engraver import NO_VEROVIO, Engraver, Engraving, EngravingFailed
from musicxml_lsp.engrave.figure import ROOMY, Picture, compose
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile

from .checking import Checked, check_file
from .documents.protocol import ScoreDocument
from .habits import stands_for
from .job import Job
from .results import Range, text_range

# These bound the time that one score can take.
MOST_PICTURES = 500
MOST_FAILURES_IN_A_ROW = 3

_LINE_END = re.compile(r"\r\n?|\n")
_LINES_AROUND, _MOST_LINES, _LINE_WIDTH = 3, 12, 160


class NumberedLine(NamedTuple):
    number: int
    before: str
    marked: str
    after: str


class Illustration(NamedTuple):
    lines: tuple[NumberedLine, ...] = ()
    picture: int | None = None
    """An index into the score's pictures."""
    fixed: int | None = None
    """The same, for its measure after its first fix."""


class Illustrated(NamedTuple):
    checked: Checked
    illustrations: tuple[Illustration, ...] = ()
    """One for each finding, or none at all."""
    pictures: bytes = b""
    """A JSON list of SVG texts, gzipped as one, since they repeat each other's glyphs."""
    is_complete: bool = True
    """The engraver has not failed."""


def illustrate_file(job: Job, data: bytes | None = None) -> Illustrated | None:
    """Check a file, and illustrate its findings. `data` is the file's bytes, where they have been read."""
    album = _Album(job.habits_once)
    if (checked := check_file(job, data, album.add)) is None:
        return None
    findings = checked.result.findings
    if all(finding.rule == UnreadableFile.name for finding in findings):
        return Illustrated(checked)
    drawn = iter(album.illustrations)
    illustrations = tuple(
        Illustration() if each.rule == UnreadableFile.name else next(drawn) for each in findings
    )
    packed = gzip.compress(json.dumps(list(album.pictures)).encode(), mtime=0) if album.pictures else b""
    return Illustrated(checked, illustrations, packed, not album.problems)


@dataclass
class _Album:
    """What has been drawn for the scores of one file."""

    habits_once: bool
    illustrations: list[Illustration] = field(default_factory=list)
    pictures: dict[str, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def add(self, document: ScoreDocument, found: Sequence[LocatedFinding]) -> None:
        found = [each for each in found if each.finding.rule.name != UnreadableFile.name]
        indices = {
            id(located): [self.pictures.setdefault(svg, len(self.pictures)) for svg in svgs]
            for located, svgs in _pictures(document, found, self.habits_once, self.problems)
        }
        lines = _LINE_END.split(str(document.text)) if found else []
        self.illustrations += (
            Illustration(_source(lines, text_range(document.text, each.span)), *indices.get(id(each), ()))
            for each in found
        )


def _source(lines: list[str], where: Range | None) -> tuple[NumberedLine, ...]:
    if where is None:
        return ()
    first = max(where.start.line - _LINES_AROUND, 1)
    last = min(where.end.line + _LINES_AROUND, first + _MOST_LINES - 1, len(lines))
    return tuple(_line(number, lines[number - 1], where) for number in range(first, last + 1))


def _line(number: int, text: str, where: Range) -> NumberedLine:
    start = end = 0
    if where.start.line <= number <= where.end.line:
        start = where.start.column - 1 if number == where.start.line else 0
        end = where.end.column - 1 if number == where.end.line else len(text)
    left = max(0, min(start - _LINE_WIDTH // 4, len(text) - _LINE_WIDTH))
    right = left + _LINE_WIDTH
    end = min(end, right)
    return NumberedLine(
        number,
        "…" * (left > 0) + text[left:start],
        text[start:end],
        text[end:right] + "…" * (right < len(text)),
    )


def _pictures(
    document: ScoreDocument, every: Sequence[LocatedFinding], habits_once: bool, problems: list[str]
) -> Iterator[tuple[LocatedFinding, list[str]]]:
    """Draw the measure of each finding that is shown, before and after its first fix. Failures go into `problems`."""
    measures: dict[Slot, list[LocatedFinding]] = {}
    for located, count in zip(every, stands_for(every), strict=True):
        if located.slot and (count or not habits_once):
            measures.setdefault(located.slot, []).append(located)
    failures, fixes_left = 0, MOST_PICTURES

    def engraved(job: Engraving) -> Drawing | None:
        nonlocal failures
        if failures >= MOST_FAILURES_IN_A_ROW:
            return None
        try:
            notes, failures = _engraver(os.getpid()).engrave(job), 0
        except EngravingFailed as failure:
            problems.append(str(failure))
            if str(failure) == NO_VEROVIO:
                return notice(NO_VEROVIO)
            notes, failures = None, failures + 1
        return notes

    for found in list(measures.values())[:MOST_PICTURES]:
        figure = _figure(document, found)
        notes = engraved(figure.job) if figure else None
        if figure is None or not (svg := compose(notes, figure.timeline, ROOMY)):
            continue
        fixed: dict[Engraving | None, str | None] = {None: None}
        for located in found:
            job = (
                _first_fix(document, located)
                if fixes_left and notes not in (None, notice(NO_VEROVIO))
                else None
            )
            if job and job not in fixed:
                fixed[job], fixes_left = compose(engraved(job), None, ROOMY), fixes_left - 1
            yield located, list(filter(None, [svg, fixed[job]]))


def _first_fix(document: ScoreDocument, located: LocatedFinding) -> Engraving | None:
    first = document.affordable_fixes(located, most=1)
    return document.engraving_after(located, first[0].fix) if first else None


def _figure(document: ScoreDocument, found: list[LocatedFinding]) -> Picture | None:
    """Return one figure for a measure's findings, with all their notes in red and the first of their timelines."""
    figures = [figure for located in found if (figure := document.figure(located))]
    if not figures:
        return None
    faulty = frozenset(note for figure in figures for note in figure.job.faulty)
    timeline = next((figure.timeline for figure in figures if figure.timeline), None)
    return Picture(figures[0].job._replace(faulty=faulty), timeline)


@cache
def _engraver(_process: int) -> Engraver:
    """Verovio starts once a process, not once a file. A forked worker must not share its parent's."""
    engraver = Engraver()
    atexit.register(engraver.close)
    return engraver
