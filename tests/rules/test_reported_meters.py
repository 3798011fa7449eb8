"""Each case marks the measure of every finding with `<!-- expect: RULE -->`, or `hint` for an info."""

import re
from pathlib import Path

import pytest

from musicxml_lsp import check_text
from tests.scores import fixes, rules

CASES = Path(__file__).parent / "reported_meters"
FIRST_FIXES = {
    "habit-beams-never-ended": ("End all 12 beams", []),
    "habit-ties-never-stopped": ("Stop all 12 ties", []),
    "meter-absent": ("Add a time signature of 3/4 in every part", ["measure-overflow"]),
    "meter-change-missing": ("Add a time signature of 3/4", []),
    "meter-halved": ("Set the time signature to 2/4", []),
    "meter-signature-wrong": ("Set the time signature to 4/4", []),
    "meter-wrong-from-start": ("Set the time signature to 3/4", []),
}


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.stem)
def test_case_gives_exactly_its_findings(path):
    text = path.read_text(encoding="utf-8")
    expected = [
        (number, rule, kind == "hint")
        for number, body in re.findall(r'<measure number="(\d+)"(.*?)</measure>', text, re.DOTALL)
        for kind, rule in re.findall(r"(expect|hint): ([\w-]+)", body)
    ]
    assert [(each.measure, each.rule, each.severity == "info") for each in check_text(text)] == expected


@pytest.mark.parametrize("name", FIRST_FIXES)
def test_the_first_fix_is_the_one_that_the_case_names(name):
    title, fixed = next(iter(fixes((CASES / f"{name}.musicxml").read_text(encoding="utf-8")).items()))
    assert (title, rules(fixed)) == FIRST_FIXES[name]
