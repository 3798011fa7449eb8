"""Seeded pairs of edits, whose right merge is known without merging."""

from random import Random

import pytest

from benchmarks.versions.merges import opening, outcome, trials
from musicxml_lsp.source.disk.files import load
from tests.scores import score

UPPER = "C5:4:quarter +E5:4:quarter D5:4:quarter <8 v2 G4:4:quarter A4:2:eighth B4:2:eighth"
LOWER = "C3:4:quarter E3:4:quarter +G3:4:quarter +C4:4:quarter"
DUET = score(
    *(f"d4 2/4 {' | '.join(notes.replace('C', step) for step in 'CFA')}" for notes in (UPPER, LOWER))
)


def assert_right(trial):
    wanted = "conflict" if trial.place == "one place" else "both"
    assert outcome(*trial.texts) == wanted, trial[:3]


@pytest.mark.parametrize("seed", range(8))
def test_edits_in_two_places_merge_in_either_order_and_in_one_place_conflict(seed):
    for trial in trials(DUET, Random(seed)):
        assert_right(trial)


def test_no_merge_of_a_public_score_is_wrong(published_scores):
    rng = Random(1)
    texts = (opening(load(path).text) for path in rng.sample(published_scores, 4))
    outcomes = [outcome(*trial.texts) for text in texts for trial in trials(text, rng)]
    assert "both" in outcomes
    assert "wrong" not in outcomes
