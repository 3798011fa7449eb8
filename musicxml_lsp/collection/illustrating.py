"""Checks one file for a page: each finding also gets its source lines, its engraved measure and its first fix."""

import atexit
import gzip
import json
import os
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.located import LocatedFinding, locate
from ..analysis.slots import Slot
from ..engrave.changes import fix_engraving
from ..engrave.drawing import Drawing, notice
from ..engrave.engraver import NO_VEROVIO, Engraver, Engraving, EngravingFailed
from ..engrave.figure import ROOMY, Figure, compose, finding_figure
from ..repair.ranking import first_fix
from ..source.files import load
from ..source.limits import Unreadable
from .checking import Checked, check_file, check_saved, open_score, text_range
from .habits import stands_for
from .job import Job
from .results import Range

# These bound the time that one score can take.
MOST_PICTURES = 500
MOST_FAILURES_IN_A_ROW = 3

_LINE_END = re.compile(r"\r\n?|\n")
_LINES_AROUND, _MOST_LINES, _LINE_WIDTH = 3, 12, 160


class SourceLine(NamedTuple):
    number: int
    before: str
    marked: str
    after: str


class Illustration(NamedTuple):
    lines: tuple[SourceLine, ...] = ()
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
    """`data` is the file's bytes, where they have been read."""
    checked = check_file(job, data)
    if checked is None:
        return None
    findings = checked.result.findings
    if all(finding.rule == "unreadable-file" for finding in findings):
        return Illustrated(checked)
    try:
        file = load(job.path, data)
    except Unreadable:
        return Illustrated(checked)
    pictures: dict[str, int] = {}
    illustrations: list[Illustration] = []
    problems: list[str] = []
    for score in file.scores:
        own = (
            check_saved(job._replace(fixes=False), file, score).result.findings if file.is_opus else findings
        )
        drawn: dict[tuple[Range | None, str], Illustration] = {}
        # Only MusicXML is engraved. Reading it a second time costs little beside that.
        with suppress(Unreadable), closing(open_score(score.text, job.settings)) as document:
            for located, svgs in _pictures(document, job.habits_once, problems):
                indices = [pictures.setdefault(svg, len(pictures)) for svg in svgs]
                key = text_range(document.text, located.span), located.finding.rule.name
                drawn[key] = Illustration((), *indices)
        lines = _LINE_END.split(score.text)
        illustrations += (
            drawn.get((each.range, each.rule), Illustration())._replace(lines=_source(lines, each.range))
            for each in own
        )
    # What is left is about the scores of an opus that cannot be read.
    illustrations += [Illustration()] * (len(findings) - len(illustrations))
    packed = gzip.compress(json.dumps(list(pictures)).encode(), mtime=0) if pictures else b""
    return Illustrated(checked, tuple(illustrations), packed, not problems)


def _source(lines: list[str], where: Range | None) -> tuple[SourceLine, ...]:
    if where is None:
        return ()
    first = max(where.start.line - _LINES_AROUND, 1)
    last = min(where.end.line + _LINES_AROUND, first + _MOST_LINES - 1, len(lines))
    return tuple(_line(number, lines[number - 1], where) for number in range(first, last + 1))


def _line(number: int, text: str, where: Range) -> SourceLine:
    start = end = 0
    if where.start.line <= number <= where.end.line:
        start = where.start.column - 1 if number == where.start.line else 0
        end = where.end.column - 1 if number == where.end.line else len(text)
    left = max(0, min(start - _LINE_WIDTH // 4, len(text) - _LINE_WIDTH))
    right = left + _LINE_WIDTH
    end = min(end, right)
    return SourceLine(
        number,
        "…" * (left > 0) + text[left:start],
        text[start:end],
        text[end:right] + "…" * (right < len(text)),
    )


def _pictures(
    document: Document, habits_once: bool, problems: list[str]
) -> Iterator[tuple[LocatedFinding, list[str]]]:
    """For each finding that is shown its measure, and then that measure after its first fix. It adds to `problems`."""
    measures: dict[Slot, list[LocatedFinding]] = {}
    every = locate(document)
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


def _first_fix(document: Document, located: LocatedFinding) -> Engraving | None:
    first = first_fix(document, located)
    return fix_engraving(document, located, first.fix) if first else None


def _figure(document: Document, found: list[LocatedFinding]) -> Figure | None:
    """The notes of all a measure's findings in red, with the first timeline among them."""
    figures = [figure for located in found if (figure := finding_figure(document, located))]
    if not figures:
        return None
    faulty = frozenset(note for figure in figures for note in figure.job.faulty)
    timeline = next((figure.timeline for figure in figures if figure.timeline), None)
    return Figure(figures[0].job._replace(faulty=faulty), timeline)


@cache
def _engraver(_process: int) -> Engraver:
    """Verovio starts once a process, not once a file. A forked worker must not share its parent's."""
    engraver = Engraver()
    atexit.register(engraver.close)
    return engraver
