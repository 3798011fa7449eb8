import re

import pytest

from musicxml_lsp.rules.registry import RULES


def test_without_a_name_every_rule_is_listed_with_its_level_and_headline(run):
    result = run("rule")
    rows = [line.split(maxsplit=2) for line in result.stdout.splitlines() if line.startswith("  ")]
    assert result.exit_code == 0
    assert sorted(rows) == sorted([rule.name, rule.severity, rule.headline] for rule in RULES.values())


@pytest.mark.parametrize("name", RULES)
def test_a_rule_is_explained_with_wrong_right_why_and_exceptions(run, name):
    result = run("rule", name)
    assert result.exit_code == 0
    assert result.stdout.startswith(f"# {name}\n")
    assert re.findall(r"^\W*(Wrong|Right|Why|Exceptions)\b", result.stdout, re.M) == [
        "Wrong",
        "Right",
        "Why",
        "Exceptions",
    ]
    assert all(
        line in result.stdout for text in RULES[name].example.as_written() for line in text.splitlines()
    )
    assert f"Level: {RULES[name].severity}." in result.stdout


def test_an_unknown_rule_is_a_wrong_call_that_names_the_nearest(run):
    result = run("rule", "duration-mismach")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "duration-mismatch" in result.stderr


def test_an_unknown_name_cannot_steer_the_terminal(run):
    result = run("rule", "\x1b[2J", color=True)
    assert result.exit_code == 2
    assert "\x1b" not in result.output
