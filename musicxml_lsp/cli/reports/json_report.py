"""`json`, for programs."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from ...collection.checking import Checked
from ..tally import Tally


def _fields(record: Any) -> dict[str, object]:
    return {name: getattr(record, name) for name in record.__slots__}


def as_json(value: object) -> str:
    """ASCII on one line, without the `##[` that starts a command in a CI log."""
    return json.dumps(value, default=_fields).replace("##[", "##\\u005b")


def json_report(results: Iterable[Checked], tally: Tally | None) -> Iterator[str]:
    separator = "\n"
    yield '{"files": ['
    for checked in results:
        yield separator + as_json(checked.result)
        separator = ",\n"
    yield f'\n], "statistics": {as_json(tally.statistics())}}}\n' if tally else "\n]}\n"
