"""Writes results as JSON."""

import json
from typing import Any

from musicxml_lsp.collection.results import Range


def _fields(record: Any) -> dict[str, object]:
    if type(record) is Range:
        # Most records of a report are these, and their positions.
        start, end = record.start, record.end
        return {
            "start": {"line": start.line, "column": start.column},
            "end": {"line": end.line, "column": end.column},
        }
    return {name: getattr(record, name) for name in record.__slots__}


def as_json(value: object) -> str:
    """ASCII on one line, without the `##[` that starts a command in a CI log."""
    return json.dumps(value, default=_fields, check_circular=False).replace("##[", "##\\u005b")
