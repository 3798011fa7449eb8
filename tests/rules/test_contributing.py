"""The rule that CONTRIBUTING.md shows works as it stands there."""

import re
import sys
from pathlib import Path
from pkgutil import resolve_name
from textwrap import dedent

import pytest

from musicxml_lsp import check_text
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules import pitch
from musicxml_lsp.rules.registry import RULES
from tests.scores import fixes, score

GUIDE = (Path(__file__).parents[2] / "CONTRIBUTING.md").read_text("utf-8").partition("## Add a rule")[2]


@pytest.fixture
def rule(tmp_path, monkeypatch):
    """Follow the guide's first two steps, with the file in a folder of the test's own."""
    name = re.search(r"Write `musicxml_lsp/rules/pitch/(\w+\.py)`", GUIDE)[1]
    (tmp_path / name).write_text(dedent(re.search(r"```python\n(.*?)```", GUIDE, re.S)[1]), "utf-8")
    monkeypatch.setattr(pitch, "__path__", [*pitch.__path__, str(tmp_path)])
    entry = re.search(r'Add the line `"(.*?)",`', GUIDE)[1]
    rule = resolve_name(f"musicxml_lsp.rules.{entry}")()
    monkeypatch.setitem(RULES, rule.name, rule)
    yield rule
    del sys.modules[type(rule).__module__]


def test_it_finds_and_fixes_its_example(rule):
    wrong, right = rule.example.files()
    assert [each.message for each in check_text(wrong, select=[rule.name])] == ["This C5 is hidden."]
    assert check_text(right, select=[rule.name]) == ()
    assert fixes(wrong, settings=Settings(frozenset([rule.name]))) == {"Show the note": right}


def test_its_habit_is_mended_at_once(rule):
    wrong, right = (score("d1 1/4 " + " | ".join([note] * 6)) for note in ("hC5:1:quarter", "C5:1:quarter"))
    assert [each.habit for each in check_text(wrong, select=[rule.name])] == ["notes-hidden"] * 6
    assert fixes(wrong, settings=Settings(frozenset([rule.name])))["Show all 6 notes"] == right


def test_a_few_among_many_notes_are_no_habit(rule):
    text = score("d1 3/4 " + " | ".join(["hC5:1:quarter D5:1:quarter E5:1:quarter"] * 6))
    assert [each.habit for each in check_text(text, select=[rule.name])] == [None] * 6
