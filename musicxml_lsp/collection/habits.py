"""Picks the finding that stands for each habit."""

from collections import Counter
from collections.abc import Sequence

from musicxml_lsp.check.located import LocatedFinding

from .results import Finding


def stands_for(findings: Sequence[Finding] | Sequence[LocatedFinding]) -> list[int]:
    """For each finding, how many it stands for. One of a habit has them all, and the others none.

    That one is the first, and a hint only if they all are.
    """
    left = Counter(each.habit for each in findings)
    serious = {each.habit for each in findings if each.severity != "info"}

    def count(finding: Finding | LocatedFinding) -> int:
        if finding.habit is None:
            return 1
        return 0 if finding.severity == "info" and finding.habit in serious else left.pop(finding.habit, 0)

    return [count(each) for each in findings]
