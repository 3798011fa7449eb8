"""`json`, for programs."""

from collections.abc import Iterable, Iterator

from musicxml_lsp.cli.tally import Tally
from musicxml_lsp.collection.checking import Checked

from .json_text import as_json


def json_report(results: Iterable[Checked], tally: Tally | None) -> Iterator[str]:
    separator = "\n"
    yield '{"files": ['
    for checked in results:
        yield separator + as_json(checked.result)
        separator = ",\n"
    more = (
        f', "statistics": {as_json(tally.statistics())}, "folders": {as_json(tally.folders())}'
        if tally
        else ""
    )
    yield f"\n]{more}}}\n"
