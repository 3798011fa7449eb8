"""A trial tells what an edit would do to the findings, and costs the same however many parts it concerns."""

import random
import re
from collections import Counter

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.repair.trial import Effect, try_edits
from musicxml_lsp.rules.base import Severity
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.source.edits import Edit, apply_edits
from tests.scores import score

HALF, QUARTER = "C5:2:half", "C5:1:quarter"
FULL = f"{HALF} {HALF}"
COLUMNS = {
    "all short": [HALF],
    "all overfull": [f"{FULL} {QUARTER}"],
    "short notes and rests": [HALF, "r:2:half"],
    "short in two ways": [HALF, f"{HALF} {QUARTER}"],
    "short in all parts but one": [FULL, *[HALF] * 999],
}


def columns(kind, parts):
    """The first measure is a pickup, which has no finding until one part changes."""
    wrong = (COLUMNS[kind] * parts)[:parts]
    return score(*(f"d1 4/4 {HALF} | {FULL} | {each} | {FULL}" for each in wrong))


def checked(text):
    document = Document(text)
    document.score.refresh()
    return document


def real_effect(text, edit):
    before, after = (
        [slot.findings for slot in checked(each).slots if slot] for each in (text, apply_edits(text, [edit]))
    )
    more = Counter(finding.rule for findings in after for finding in findings)
    more.subtract(finding.rule for findings in before for finding in findings)
    hints = sum(count for rule, count in more.items() if rule.severity is Severity.INFO)
    cleared = frozenset(rule for rule, count in more.items() if count < 0)
    spoils = any(new and not old for old, new in zip(before, after, strict=True))
    return Effect(more.total() - hints, hints, cleared, spoils)


@pytest.mark.parametrize("kind", COLUMNS)
def test_a_trial_gives_what_a_fresh_check_of_the_edited_text_gives(kind):
    chance, document = random.Random(1), checked(columns(kind, parts=10))
    for turn in range(16):
        text = str(document.text)
        at = chance.choice([end.start() for end in re.finditer("</measure>", text)])
        duration, value = chance.choice([(1, "quarter"), (2, "half"), (2, "half")])
        edit = Edit(
            at, at, f"<note><rest/><duration>{duration}</duration><voice>1</voice><type>{value}</type></note>"
        )
        assert try_edits(document, [edit]) == real_effect(text, edit)
        if turn % 8 == 7:
            document.edit(edit)
            document.score.refresh()


@pytest.mark.parametrize("kind", COLUMNS)
def test_the_work_for_all_fixes_grows_as_the_number_of_parts(kind, monkeypatch):
    looks = []
    across = MeasureShort.across
    monkeypatch.setattr(MeasureShort, "across", lambda rule, site: looks.append(site) or across(rule, site))

    def work(parts):
        looks.clear()
        finder = FixFinder(document := Document(columns(kind, parts)))
        fixes = [fix for located in locate(document) for fix in ranked_fixes(finder, located)]
        assert len(fixes) >= parts // 2
        return len(looks)

    assert work(30) <= 4 * work(10)
