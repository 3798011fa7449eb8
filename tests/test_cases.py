"""Each case marks the line of every error and warning with `<!-- expect: RULE -->`."""

import re
from pathlib import Path

import pytest

from tests.scores import findings

CASES = [
    path
    for kind in ("flag", "quiet")
    for path in sorted(Path(__file__).parent.glob(f"cases/{kind}/*.musicxml"))
]


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case_gives_exactly_its_findings(path):
    text = path.read_text(encoding="utf-8")
    lines = enumerate(text.split("\n"))
    expected = [(number, rule) for number, line in lines for rule in re.findall(r"expect: ([\w-]+)", line)]
    found = [
        (text.count("\n", 0, located.span.start), located.finding.rule.name)
        for located in findings(text)
        if located.severity != "info"
    ]
    assert sorted(found) == sorted(expected)
    assert bool(expected) == (path.parent.name == "flag")
