"""Taking the changes of another version, one by one."""

from random import Random

import pytest

from benchmarks.versions.merges import differences, on_one_line, opening, rescaled, trials
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.merge.score_text import score_text
from musicxml_lsp.merge.taking import swap_at, with_header, with_measures
from musicxml_lsp.source.disk.files import load
from tests.merge.test_merging import LA, TUNE, A, E, F, titled
from tests.merge.test_properties import DUET
from tests.scores import score
from tests.source.forms import timewise


def with_all_changes(old, new):
    """Each step must leave fewer changes."""
    other, left = score_text(new), None
    while changes := score_changes(other.facts, (own := score_text(old)).facts):
        assert left is None or len(changes) < left
        left, swap = len(changes), swap_at(own, other, (changes[-1].old, changes[-1].new))
        old = with_measures(own, other, swap) if swap else with_header(own, other)
    return old


@pytest.mark.parametrize("seed", range(8))
def test_applying_the_changes_to_the_old_score_leaves_none(seed):
    for trial in trials(DUET, Random(seed)):
        base, _, _, both = trial.texts
        assert differences(both, with_all_changes(base, both)) == []
        assert differences(base, with_all_changes(both, base)) == []


def test_applying_what_recognition_has_misread_leaves_no_change(corpus):
    wrong, right = (opening(load(path).text) for path in sorted(corpus.glob("omr/*.mxl"))[:2])
    assert differences(wrong, right)
    assert differences(right, with_all_changes(wrong, right)) == []


OTHERS = {
    "a lyric": score(TUNE.replace(F, F + LA), TUNE),
    "a new measure": score(*[TUNE.replace("|", f"| {A} {A} |", 1)] * 2),
    "a lost measure": score(*[TUNE.replace(f"| {E} {F} ", "")] * 2),
    "a split measure": score(*[TUNE.replace(f"{E} {F}", f"{E} | implicit {F}")] * 2),
    "a number": score(TUNE, TUNE).replace('"2"', '"20"'),
    "a lost part": score(TUNE),
    "a title": titled(score(TUNE, TUNE), "Duet"),
}


@pytest.mark.parametrize("other", OTHERS.values(), ids=OTHERS)
@pytest.mark.parametrize("form", [rescaled, on_one_line, timewise])
def test_what_is_taken_gets_our_divisions_and_our_form(other, form):
    taken = with_all_changes(form(score(TUNE, TUNE)), other)
    assert on_one_line(taken) == on_one_line(form(other))
    assert form is not on_one_line or taken == form(other)
