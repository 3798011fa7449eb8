"""`github`: workflow commands, which GitHub Actions shows as annotations."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from musicxml_lsp.cli.tally import Tally
from musicxml_lsp.cli.terminal import count, plain
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.results import Finding
from musicxml_lsp.score.words import more_like_it

from .habits import shown
from .text import place, table

# Of each level, GitHub shows this many annotations a step. The others are only in the log.
_MOST_SHOWN = 10
_COMMANDS = {"error": "error", "warning": "warning", "info": "notice"}
_IN_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_DATA | str.maketrans({":": "%3A", ",": "%2C"})


def github(results: Iterable[Checked], tally: Tally | None, each: bool = False) -> Iterator[str]:
    found = [
        (checked.result.path, _with_count(_in_its_file(checked, at), more))
        for checked in results
        for at, more in shown(checked.result.findings, each)
    ]
    totals = Counter(finding.severity for _, finding in found)
    if any(total > _MOST_SHOWN for total in totals.values()):
        found = _most_telling_first(found)
    printed: Counter[str] = Counter()
    for path, finding in found:
        printed[finding.severity] += 1
        hidden = totals[finding.severity] - _MOST_SHOWN
        is_last_shown = printed[finding.severity] == _MOST_SHOWN and hidden > 0
        more = f" The log of this step has {count(hidden, 'more ' + _COMMANDS[finding.severity])}."
        yield _annotation(path, finding, more if is_last_shown else "")
    if tally:
        yield table(tally)


def _in_its_file(checked: Checked, at: int) -> Finding:
    """Return a finding. An annotation addresses the file itself, so one in an archive has no range."""
    finding = checked.result.findings[at]
    return replace(finding, range=None) if checked.in_archive else finding


def _with_count(finding: Finding, more: int) -> Finding:
    return replace(finding, message=f"{finding.message} {more_like_it(more)}") if more else finding


def _most_telling_first(found: list[tuple[str, Finding]]) -> list[tuple[str, Finding]]:
    """One finding of each level for each file, then one for each other rule in it, then the rest."""
    files, rules = set(), set()
    leading, varied, rest = [], [], []
    for path, finding in found:
        if (path, finding.severity) not in files:
            leading.append((path, finding))
        elif (path, finding.rule) not in rules:
            varied.append((path, finding))
        else:
            rest.append((path, finding))
        files.add((path, finding.severity))
        rules.add((path, finding.rule))
    return leading + varied + rest


def _annotation(path: str, finding: Finding, postscript: str) -> str:
    properties: dict[str, object] = {"file": PurePath(path).as_posix()}
    if finding.range:
        start, end = finding.range.start, finding.range.end
        properties |= {"line": start.line, "endLine": end.line}
        # GitHub takes columns only within one line.
        if start.line == end.line:
            properties |= {"col": start.column, "endColumn": end.column}
    properties["title"] = finding.rule
    listed = ",".join(
        f"{name}={plain(str(value).translate(_IN_PROPERTY))}" for name, value in properties.items()
    )
    message = f"{finding.message} ({where})" if (where := place(finding)) else finding.message
    return f"::{_COMMANDS[finding.severity]} {listed}::{plain(message + postscript).translate(_IN_DATA)}\n"
