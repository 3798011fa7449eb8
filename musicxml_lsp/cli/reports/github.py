"""`github`: workflow commands, which GitHub Actions shows as annotations."""

from collections.abc import Iterable, Iterator
from pathlib import PurePath

from ...collection.checking import Checked
from ...collection.results import Finding
from ..tally import Tally
from ..terminal import plain
from .text import place, table

_COMMANDS = {"error": "error", "warning": "warning", "info": "notice"}
_IN_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_DATA | str.maketrans({":": "%3A", ",": "%2C"})


def github(results: Iterable[Checked], tally: Tally | None) -> Iterator[str]:
    for checked in results:
        for finding in checked.result.findings:
            yield _annotation(checked.result.path, finding)
    if tally:
        yield table(tally)


def _annotation(path: str, finding: Finding) -> str:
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
    return f"::{_COMMANDS[finding.severity]} {listed}::{plain(message).translate(_IN_DATA)}\n"
