"""`sarif`: the Static Analysis Results Interchange Format, version 2.1.0."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from urllib.parse import quote

from ...collection.checking import Checked
from ...collection.results import Finding, Range
from ...rules.base import Rule
from ...rules.registry import DEFAULT, RULES
from ..output import say
from ..tally import Tally
from ..terminal import plain
from .json_report import as_json

MOST_RESULTS = 25_000
"""GitHub's code scanning refuses a run that has more."""

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning", "info": "note"}
_RULE_INDEX = {name: index for index, name in enumerate(RULES)}
_BRACES = str.maketrans({"{": "{{", "}": "}}"})
_BRACKETS = str.maketrans({"\\": "\\\\", "[": "\\[", "]": "\\]"})

Object = dict[str, object]


def sarif(results: Iterable[Checked], tally: Tally | None) -> Iterator[str]:
    # Slow to import, and no other format needs it.
    from importlib.metadata import version

    driver = {
        "name": "musicxml-lsp",
        "version": version("musicxml-lsp"),
        "rules": [*map(_rule, RULES.values())],
    }
    yield f'{{"$schema": "{_SCHEMA}", "version": "2.1.0", "runs": [{{\n'
    yield f'"tool": {as_json({"driver": driver})},\n"results": ['
    # The most severe are kept, so no more than the limit of each level need be held.
    held: dict[str, list[tuple[int, str]]] = {severity: [] for severity in _LEVELS}
    total, succeeded = 0, True
    for checked in results:
        succeeded &= not checked.failed
        uri = _uri(Path(checked.result.path))
        for finding in checked.result.findings:
            total += 1
            if len(held[finding.severity]) < MOST_RESULTS:
                held[finding.severity].append((total, as_json(_result(uri, finding))))
    kept = sorted(islice(chain(*held.values()), MOST_RESULTS))
    yield ",".join(f"\n{result}" for _, result in kept)
    invocation: Object = {"executionSuccessful": succeeded}
    if total > MOST_RESULTS:
        notice = (
            f"Only the {MOST_RESULTS:,} most severe of {total:,} findings are listed, since code scanning "
            "refuses more. --format json lists them all."
        )
        invocation["toolExecutionNotifications"] = [{"level": "warning", "message": {"text": notice}}]
        say(f"{notice}\n", err=True)
    rest: Object = {
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "invocations": [invocation],
    }
    if tally:
        rest["properties"] = {"statistics": tally.statistics()}
    yield "\n]" + "".join(f',\n"{name}": {as_json(value)}' for name, value in rest.items()) + "\n}]}\n"


def _rule(rule: Rule) -> Object:
    return {
        "id": rule.name,
        "shortDescription": {"text": rule.headline},
        "fullDescription": {"text": rule.headline},
        "help": {"text": rule.explanation, "markdown": rule.explanation},
        "defaultConfiguration": {"enabled": rule.name in DEFAULT, "level": _LEVELS[rule.severity]},
    }


def _result(uri: str, finding: Finding) -> Object:
    return {
        "ruleId": finding.rule,
        "ruleIndex": _RULE_INDEX[finding.rule],
        "level": _LEVELS[finding.severity],
        "message": _message(finding.message),
        "locations": [_location(uri, finding.range)],
        "relatedLocations": [
            {"id": number, "message": _message(related.message), **_location(uri, related.range)}
            for number, related in enumerate(finding.related, 1)
        ],
        # SARIF's own `fixes` must hold the edits, which a report does not have.
        "properties": {
            name: getattr(finding, name) for name in ("part", "measure", "measure_index", "voice", "fixes")
        },
    }


def _message(text: str) -> Object:
    """Even in plain text, SARIF reads `{0}` as a placeholder and `[text](target)` as a link."""
    text = plain(text).translate(_BRACES)
    return {"text": text.translate(_BRACKETS) if "](" in text else text}


def _location(uri: str, where: Range | None) -> Object:
    physical: Object = {"artifactLocation": {"uri": uri}}
    if where:
        physical["region"] = {
            "startLine": where.start.line,
            "startColumn": where.start.column,
            "endLine": where.end.line,
            "endColumn": where.end.column,
        }
    return {"physicalLocation": physical}


def _uri(path: Path) -> str:
    return path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
