from itertools import permutations
from random import Random

import pytest

from musicxml_lsp import compare_text
from musicxml_lsp.compare.sequences import good_pairs
from tests.scores import score


def said(old, new):
    return [change.message for change in compare_text(score(f"d2 4/4 {old}"), score(f"d2 4/4 {new}"))]


def test_two_notes_that_change_places_are_both_named():
    assert said("C4:2:quarter D4:2:quarter E4:4:half", "C4:2:quarter E4:4:half D4:2:quarter") == [
        "Measure 1: D4 on beat 2 now starts on beat 4.",
        "Measure 1: E4 on beat 3 now starts on beat 2.",
    ]


def test_pitches_that_change_places_in_one_rhythm_are_changes_of_pitch():
    assert said("C4:2:quarter D4:2:quarter E4:4:half", "D4:2:quarter C4:2:quarter E4:4:half") == [
        "Measure 1: C4 on beat 1 is now D4.",
        "Measure 1: D4 on beat 2 is now C4.",
    ]


@pytest.mark.parametrize(
    "notes",
    [
        "C4:2:quarter D4:2:quarter C4:2:quarter r:2:quarter",
        "C4:1:eighth D4:3:quarter. E4:4:half gF4::eighth",
        "gC4::eighth gD4::eighth gE4::eighth F4:8:whole",
    ],
)
def test_every_other_order_of_the_notes_is_a_change(notes):
    for order in map(" ".join, permutations(notes.split())):
        assert bool(said(notes, order)) == (order != notes), order


def test_grace_notes_that_become_a_chord_are_a_change():
    apart, together = (f"gC4::eighth {mark}gE4::eighth F4:8:whole" for mark in ("", "+"))
    assert len(said(apart, together)) == len(said(together, apart)) == 1


def test_long_rows_with_many_lost_members_are_paired_without_trying_all_pairs():
    rng = Random(1)
    kept = [at for start in range(0, 3000, 50) if rng.random() < 0.5 for at in range(start, start + 50)]
    tried = []

    def likeness(a, b):
        tried.append(a)
        return 1 if a == kept[b] else 0.1 + (a * b % 7) / 20

    assert good_pairs(range(3000), range(len(kept)), likeness) == [(a, b) for b, a in enumerate(kept)]
    assert len(tried) < 100 * 3000
