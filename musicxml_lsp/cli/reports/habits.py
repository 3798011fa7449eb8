"""Shows each habit of a file once."""

from collections.abc import Iterator, Sequence

from musicxml_lsp.collection.habits import stands_for
from musicxml_lsp.collection.results import Finding


def shown(findings: Sequence[Finding], each: bool) -> Iterator[tuple[int, int]]:
    """The place of each finding to show, and how many more it stands for."""
    for place, count in enumerate([1] * len(findings) if each else stands_for(findings)):
        if count:
            yield place, count - 1
