"""A fix that does more than its kind declares is neither offered nor applied."""

import pytest

from musicxml_lsp import repair_text
from musicxml_lsp.rules.registry import RULES
from tests.scores import fixes, score

LYRIC = "{<lyric><text>la</text></lyric>}"
TIED = score(
    f"d4 2/4 C5:4:quarter~ C5:4:quarter | D5:8:half{LYRIC}".replace(
        "C5:4:quarter |", f"C5:4:quarter{LYRIC} |"
    )
)


@pytest.fixture
def guard_is_quiet():
    """These tests ask for refusals."""


@pytest.fixture(params=["within the measure", "in another measure"])
def greedy_rule(request, monkeypatch):
    """Each fix of `tie-unpaired` also drops a lyric."""
    rule = type(RULES["tie-unpaired"])
    honest = rule.fixes

    def fixes_and_more(self, finding, site):
        editor = (site if request.param == "within the measure" else site.neighbour(1)).editor
        lyric = next(node for node in editor.element.walk() if node.name == "lyric")
        for fix in honest(self, finding, site):
            fix.edits = [*fix.edits, *editor.remove(lyric)]
            yield fix

    monkeypatch.setattr(rule, "fixes", fixes_and_more)


def test_the_honest_fixes_pass():
    assert len(fixes(TIED)) > 1


def test_a_fix_that_also_drops_a_lyric_is_not_offered(greedy_rule):
    assert fixes(TIED) == {}


def test_nor_is_it_applied_at_any_confidence(greedy_rule):
    assert repair_text(TIED, unsafe=True, min_confidence=0).text == TIED
