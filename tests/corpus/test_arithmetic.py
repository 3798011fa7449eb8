"""The checker against an oracle of plain arithmetic, and the oracle against known measures."""

import pytest
from lxml import etree

from benchmarks import arithmetic
from benchmarks.common import for_each
from tests.scores import score


@pytest.mark.parametrize(
    ("measure", "faults", "plain"),
    [
        ("C5:4:half +E5:4:half <4 v2 r:4:whole", set(), True),
        ("C5:2:quarter", set(), False),
        ("C5:4:quarter", {arithmetic.DURATION}, False),
        ("C5:1:quarter*3:2 D5:3:quarter.", {arithmetic.ROUNDED}, False),
        ("C5:4:half D5:1:eighth", {arithmetic.OVERFLOW}, False),
        ("C5:4:half <2 D5:2:quarter", {arithmetic.OVERLAP}, False),
        ("C5:4:half +C5:4:half", {arithmetic.DOUBLED}, False),
        ("C5:4:half <5 v2 C4:4:half", {arithmetic.BEFORE_START}, False),
    ],
)
def test_oracle_judges_a_measure(measure, faults, plain):
    root = etree.fromstring(score(f"d2 2/4 {measure}").encode())
    assert list(arithmetic.verdicts(root)) == [("P1", 0, (faults, plain))]


def test_wrong_measures_have_a_finding_and_plain_ones_have_none(published_scores):
    # Not a sample, which would make a threshold of one in a thousand a matter of luck.
    tally = arithmetic.total(for_each(arithmetic.compare, published_scores))
    assert tally.counts["wrong"] > 0
    assert tally.counts["plain"] > 0.9 * tally.counts["measures"]
    assert len(tally.misses) <= 0.01 * tally.counts["wrong"], tally.misses
    assert len(tally.alarms) <= 0.001 * tally.counts["plain"], tally.alarms
