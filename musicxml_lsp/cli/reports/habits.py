"""Shows each habit of a file once."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...collection.results import Finding


def shown(findings: Sequence[Finding], each: bool) -> Iterator[tuple[int, int]]:
    """The place of each finding to show, and how many more it stands for."""
    counts = Counter(finding.habit for finding in findings)
    # A hint does not stand for errors and warnings.
    serious = {finding.habit for finding in findings if finding.severity != "info"}
    for place, finding in enumerate(findings):
        if each or finding.habit is None:
            yield place, 0
        elif finding.habit in counts and (finding.severity != "info" or finding.habit not in serious):
            yield place, counts.pop(finding.habit) - 1
