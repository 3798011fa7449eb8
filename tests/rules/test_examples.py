"""The example of each rule, as the manual shows it."""

import re

import pytest

from musicxml_lsp import check_path
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.settings_file import RuleSelection
from musicxml_lsp.rules.base import Rule, RuleOptions
from musicxml_lsp.rules.examples import expanded
from musicxml_lsp.rules.programs.not_portable import NotPortable
from musicxml_lsp.rules.registry import DEFAULT, RULES
from musicxml_lsp.rules.targets import Program
from tests.scores import fixes

each_rule = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)


def has_fixes(rule):
    hooks = ("fixes", "frame_fixes", "broken_fixes", "choices")
    return rule.about_rhythm or any(getattr(type(rule), hook) is not getattr(Rule, hook) for hook in hooks)


def targets_of(rule):
    return tuple(Program) if isinstance(rule, NotPortable) else ()


def references_of(rule, folder):
    """The right score of the example serves as the reference."""
    path = folder / "reference.musicxml"
    path.write_text(rule.example.files()[1], "utf-8")
    return [path] if rule.has_outside_witness else []


def found_in(text, rule, folder):
    path = folder / f"example{rule.example.suffix or '.musicxml'}"
    path.write_bytes(text.encode())
    return [
        finding.rule
        for finding in check_path(
            path,
            select=[*DEFAULT, rule.name],
            targets=targets_of(rule),
            references=references_of(rule, folder),
        )
    ]


def plain(text):
    """The shorthand gives each sign an <attributes> of its own, where a fix may add to one that is there."""
    return re.sub(r">\s+<", "><", text).replace("</attributes><attributes>", "")


@each_rule
def test_the_wrong_score_has_one_finding_of_the_rule(rule, tmp_path):
    assert found_in(rule.example.files()[0], rule, tmp_path).count(rule.name) == 1


@each_rule
def test_the_right_score_has_no_finding(rule, tmp_path):
    assert found_in(rule.example.files()[1], rule, tmp_path) == []


@pytest.mark.parametrize("rule", list(filter(has_fixes, RULES.values())), ids=lambda rule: rule.name)
def test_a_fix_turns_the_wrong_score_into_the_right_one(rule, tmp_path):
    wrong, right = rule.example.files()
    settings = Settings(DEFAULT | {rule.name}, RuleOptions(targets=targets_of(rule)))
    offered = fixes(
        wrong, rule.name, RuleSelection().against(references_of(rule, tmp_path)).applied(settings)
    )
    assert plain(right) in map(plain, offered.values()), list(offered)


def test_a_slip_in_the_shorthand_is_named():
    with pytest.raises(ValueError, match="'C5:4' is no word"):
        expanded(["d4 C5:4"])
