"""One side's edit can be read as corrected pitches, or as notes that have moved. A merge must hold under both."""

import pytest

from musicxml_lsp.merge.scores import merge_texts
from tests.merge.test_merging import LA, P, both_ways, taken
from tests.scores import score

SIGNS = {"p": P, "2": "<8 v2"}


def bar(notes):
    """G is a quarter, G* has a syllable, G- is a half note and G' an eighth."""

    def written(word):
        value = "4:half" if "-" in word else "1:eighth" if "'" in word else "2:quarter"
        return SIGNS.get(word) or word.strip("*-'") + "5" * (word[0] != "r") + f":{value}" + LA * (
            "*" in word
        )

    return score(f"d2 4/4 {' '.join(map(written, notes.split()))}")


UNSURE = {
    "a pitch": ("G E D C", "G F E B"),
    "a syllable": ("G E D C", "G F E D*"),
    "a run that moves later": ("A G F D", "G* F* E D*"),
    "a repeated note": ("G G F E", "G F* E D"),
    "a dynamic": ("G E D C", "G F E p D"),
    "a dynamic at the start of the run": ("G A F D", "G p F E D"),
    "rests and another order": ("r r D E", "G F E D +B"),
    "a chord note": ("G E D C", "G F E D +B"),
    "a rest": ("G E D C", "G F E r"),
    "a rest at the end": ("G E D r", "G F E* D"),
    "another rhythm at the end": ("G E D C' B'", "G F E* D"),
    "a longer note at the end": ("G E D-", "G F E* D"),
    "the same pitches in another order": ("G E D F", "G F E* D"),
    "beside another clash": ("A E D C", "B F E D*"),
}


@pytest.mark.parametrize("sides", UNSURE.values(), ids=UNSURE)
@pytest.mark.parametrize("order", [1, -1])
def test_a_change_within_a_run_that_may_have_moved_is_a_conflict(sides, order):
    ours, theirs = map(bar, sides[::order])
    text, conflicts = merge_texts(bar("G F E D"), ours, theirs)
    assert len(conflicts) == 1
    assert taken(text) == (ours, theirs)


def test_it_is_open_which_equal_note_a_run_has_moved_over():
    assert len(merge_texts(bar("G G G C"), bar("G G C A"), bar("G G* G C")).conflicts) == 1


SURE = {
    "before the run": ("G F E D", "G E D C", "G* F E D", "G* E D C"),
    "after the run": ("G F E D", "A G F D", "G F E D*", "A G F D*"),
    "in another voice": ("G F E D 2 A-", "G E D C 2 A-", "G F E D 2 B-", "G E D C 2 B-"),
    "the same run on both sides": ("G F E D", "G E D C", "G E D* C", "G E D* C"),
    "pitches that resemble no shift": ("G F E D", "G A B D", "G F E* D", "G A B* D"),
    "a surplus note that is gone": ("G F A E D", "G F E D", "G F A E* D", "G F E* D"),
    "other values": ("G- F E", "G F E-", "G- F* E", "G F* E-"),
}


@pytest.mark.parametrize("versions", SURE.values(), ids=SURE)
def test_what_both_readings_agree_on_is_merged(versions):
    *sides, both = map(bar, versions)
    assert both_ways(*sides) == (both, both)
