"""`sarif`: the Static Analysis Results Interchange Format, version 2.1.0."""

import os
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from urllib.parse import quote

from musicxml_lsp.cli.tally import Tally
from musicxml_lsp.cli.terminal import plain
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.results import Finding, FixTitle, Range
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.rules.registry import DEFAULT, RULES
from musicxml_lsp.version import VERSION

from .json_text import as_json

MOST_RESULTS = 25_000
"""GitHub's code scanning refuses a run that has more, so the rest go into further runs."""

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning", "info": "note"}
_RULE_INDEX = {name: index for index, name in enumerate(RULES)}
_BRACES = str.maketrans({"{": "{{", "}": "}}"})
_BRACKETS = str.maketrans({"\\": "\\\\", "[": "\\[", "]": "\\]"})

Object = dict[str, object]


def sarif(results: Iterable[Checked], tally: Tally | None) -> Iterator[str]:
    driver = {
        "name": "musicxml-lsp",
        "version": VERSION,
        "rules": [*map(_rule, RULES.values())],
    }
    yield f'{{"$schema": "{_SCHEMA}", "version": "2.1.0", "runs": [{{\n'
    opening = f'"tool": {as_json({"driver": driver})},\n"results": ['
    yield opening
    total, succeeded = 0, True
    for checked in results:
        succeeded &= not checked.failed
        uri = _uri(Path(checked.result.path))
        for finding, fingerprint in zip_longest(checked.result.findings, checked.fingerprints):
            if total and not total % MOST_RESULTS:
                yield f"{_closing(total, succeeded, None)}, {{\n{opening}"
            result = _result(uri, finding, fingerprint, checked.in_archive)
            yield f"{',' if total % MOST_RESULTS else ''}\n{as_json(result)}"
            total += 1
    yield _closing(total, succeeded, tally) + "]}\n"


def _closing(total: int, succeeded: bool, tally: Tally | None) -> str:
    """The end of the run that holds the latest result."""
    rest: Object = {
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "invocations": [{"executionSuccessful": succeeded}],
    }
    if total > MOST_RESULTS:
        # Code scanning refuses two runs of one tool in one category.
        rest["automationDetails"] = {"id": f"musicxml-lsp-{(total - 1) // MOST_RESULTS + 1}/"}
    if tally:
        rest["properties"] = {"statistics": tally.statistics(), "folders": tally.folders()}
    return "\n]" + "".join(f',\n"{name}": {as_json(value)}' for name, value in rest.items()) + "\n}"


def _rule(rule: Rule) -> Object:
    return {
        "id": rule.name,
        "shortDescription": {"text": rule.headline},
        "fullDescription": {"text": rule.headline},
        "help": {"text": rule.explanation, "markdown": rule.explanation},
        "defaultConfiguration": {"enabled": rule.name in DEFAULT, "level": _LEVELS[rule.severity]},
    }


def _result(uri: str, finding: Finding, fingerprint: str | None, in_archive: bool) -> Object:
    """SARIF's regions and fixes address the file itself, so a score in an archive has none."""
    fixes = [_fix(uri, fix) for fix in finding.fixes if fix.edits and not in_archive]
    return {
        "ruleId": finding.rule,
        "ruleIndex": _RULE_INDEX[finding.rule],
        "level": _LEVELS[finding.severity],
        "message": _message(finding.message),
        "locations": [_location(uri, finding.range, in_archive)],
        # This is the only key that GitHub's code scanning reads.
        **({"partialFingerprints": {"primaryLocationLineHash": fingerprint}} if fingerprint else {}),
        "relatedLocations": [
            {"id": number, "message": _message(related.message), **_location(uri, related.range, in_archive)}
            for number, related in enumerate(finding.related, 1)
        ],
        **({"fixes": fixes} if fixes else {}),
        # These also list the fixes that reach too far to have edits.
        "properties": {
            name: getattr(finding, name)
            for name in ("part", "measure", "measure_index", "voice", "fixes", "habit")
        },
    }


def _fix(uri: str, fix: FixTitle) -> Object:
    replacements = [
        {"deletedRegion": _region(edit.range), "insertedContent": {"text": edit.text}}
        for edit in fix.edits or ()
    ]
    return {
        "description": _message(fix.title),
        "artifactChanges": [{"artifactLocation": {"uri": uri}, "replacements": replacements}],
        "properties": {
            "safe": fix.safe,
            "confidence": fix.confidence,
            "measured": fix.measured,
            "reason": fix.reason,
        },
    }


def _message(text: str) -> Object:
    """Even in plain text, SARIF reads `{0}` as a placeholder and `[text](target)` as a link."""
    text = plain(text).translate(_BRACES)
    return {"text": text.translate(_BRACKETS) if "](" in text else text}


def _location(uri: str, where: Range | None, in_archive: bool) -> Object:
    physical: Object = {"artifactLocation": {"uri": uri}}
    if where and in_archive:
        return {"physicalLocation": physical, "properties": {"range": where}}
    if where:
        physical["region"] = _region(where)
    return {"physicalLocation": physical}


def _region(where: Range) -> Object:
    return {
        "startLine": where.start.line,
        "startColumn": where.start.column,
        "endLine": where.end.line,
        "endColumn": where.end.column,
    }


def _uri(path: Path) -> str:
    return path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
