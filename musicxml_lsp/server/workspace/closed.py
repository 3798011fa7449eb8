"""The diagnostics of a file on disk. They are made in the worker, as JSON, which spares the server all but the sending."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.cache import check_cached
from musicxml_lsp.collection.habits import stands_for
from musicxml_lsp.collection.job import Job
from musicxml_lsp.collection.places import labels_of, place
from musicxml_lsp.collection.results import Position, Range
from musicxml_lsp.score.words import more_like_it
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.limits import Unreadable

Json = dict[str, Any]
_SEVERITIES, _HINT = {"error": 1, "warning": 2, "info": 3}, 4
_START = Range(Position(1, 1), Position(1, 1))


class Report(NamedTuple):
    uri: str
    diagnostics: list[Json]


def report(path: Path, settings: Settings, uris: tuple[str, str], source: str, most: int) -> Report:
    """Check a file, and return its diagnostics. `uris` are those of the file and of its score's text."""
    checked = check_cached(Job(path, settings, named=False, fixes=False))
    findings = checked.result.findings if checked else ()
    text = _text_of(path) if findings else None
    uri = uris[0] if text is None else uris[1]
    labels = labels_of(checked.parts if checked else ())
    to_range = _ranges(text)
    diagnostics = []
    for finding, count in zip(findings, stands_for(findings), strict=True):
        message, severity = finding.message, _SEVERITIES[finding.severity]
        if finding.measure_index is not None:
            message = f"{place(labels, finding.part, finding.measure, finding.measure_index)}: {message}"
        if not count:
            severity = _HINT
        elif finding.habit:
            message += f" {more_like_it(count - 1)}"
        diagnostic = {"range": to_range(finding.range), "message": message, "severity": severity}
        if finding.related and text is not None:
            diagnostic["relatedInformation"] = [
                {"location": {"uri": uri, "range": to_range(each.range)}, "message": each.message}
                for each in finding.related
            ]
        diagnostics.append(diagnostic | {"code": finding.rule, "source": source})
    if len(diagnostics) > most:
        message = f"Only the first {most:,} findings are shown, of {len(diagnostics):,}."
        notice = {
            "range": to_range(None),
            "message": message,
            "severity": _SEVERITIES["info"],
            "source": source,
        }
        diagnostics = [notice, *sorted(diagnostics, key=lambda each: each["severity"] == _HINT)[:most]]
    return Report(uri, diagnostics)


def _text_of(path: Path) -> str | None:
    """Return the score's text, or None if the file is unreadable or holds several scores."""
    try:
        file = load(path)
    except Unreadable:
        return None
    return None if file.is_opus else file.text


def _ranges(text: str | None) -> Callable[[Range | None], Json]:
    """Return a function that turns lines and characters, counted from 1, into LSP's lines and UTF-16 units."""
    has_astral = text and not text.isascii() and re.search("[\U00010000-\U0010ffff]", text)
    lines = re.split(r"\r\n?|\n", text) if text and has_astral else []

    def position(at: Position) -> Json:
        before = lines[at.line - 1][: at.column - 1] if at.line <= len(lines) else ""
        return {"line": at.line - 1, "character": at.column - 1 + sum(letter > "\uffff" for letter in before)}

    def to_range(where: Range | None) -> Json:
        where = where if where and text is not None else _START
        return {"start": position(where.start), "end": position(where.end)}

    return to_range
