"""A measure with no trouble is spared most checks."""

from pathlib import Path

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.running_rules import is_troubled
from musicxml_lsp.rules.base import RuleOptions
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.source.disk.files import load


def test_a_rule_that_needs_trouble_finds_something_only_there():
    spared = [rule for rule in RULES.values() if rule.needs_trouble]
    speaking = set()
    for path in Path(__file__).parents[1].rglob("*.musicxml"):
        document = Document(load(path).text)
        document.score.refresh()
        for slot in filter(None, document.slots):
            measure, outcome = document.score.latest(slot)
            own = {rule.name for rule in spared if list(rule.check(measure, outcome, RuleOptions()))}
            assert is_troubled(measure, outcome) or not own, path
            speaking |= own
    assert speaking >= {rule.name for rule in spared} - {"unreadable-file"}
