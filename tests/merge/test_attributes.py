"""One side changes what holds for many measures, and the other adds to them."""

import pytest

from musicxml_lsp.merge.scores import merge_texts
from tests.merge.test_merging import TUNE, A, C, D, E, G, both_ways, taken
from tests.scores import key, score

ONLY_DRAWN = ("clef", "part symbol", "staff's details", "number of instruments")
LASTING = {
    "transposition": "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>",
    "key": "<key><fifths>1</fifths></key>",
    "number of staves": "<staves>2</staves>",
    "staff's details": "<staff-details><staff-lines>4</staff-lines></staff-details>",
    "number of instruments": "<instruments>2</instruments>",
    "clef": "<clef><sign>C</sign><line>3</line></clef>",
    "part symbol": "<part-symbol>bracket</part-symbol>",
}
NEW = f"{A} {A}"


def declaring(name, tune=TUNE, before=f"{C} {D}"):
    return tune.replace(before, f"{{<attributes>{LASTING[name]}</attributes>}} {before}")


def conflicts(base, ours, theirs):
    """Those of one order. The other must have as many."""
    first, second = (merge_texts(*map(score, (base, *sides))) for sides in ((ours, theirs), (theirs, ours)))
    assert len(first.conflicts) == len(second.conflicts)
    return first.conflicts


@pytest.mark.parametrize("name", LASTING)
def test_a_new_first_measure_and_a_new_opening_attribute_conflict(name):
    ours = TUNE.replace("2/4", f"2/4 {NEW} |")
    assert conflicts(TUNE, ours, declaring(name)) == [
        f"Measure 2. Theirs: a change of the {name}. Ours: a new measure stands before it."
    ]
    assert taken(merge_texts(score(TUNE), score(ours), score(declaring(name))).text)[0] == score(ours)


@pytest.mark.parametrize("name", [name for name in LASTING if name not in ONLY_DRAWN])
def test_a_new_measure_under_an_attribute_that_has_changed_is_a_conflict(name):
    assert conflicts(TUNE, declaring(name), TUNE.replace(G, f"{NEW} | {G}")) == [
        f"Measure 3. Ours: a change of the {name}. Theirs: a new measure was added under the old one."
    ]


def test_a_new_measure_that_is_too_short_for_the_new_meter_is_a_conflict():
    ours = TUNE.replace(G, f"3/4 {G} {E}") + f" {E}"
    theirs = TUNE.replace("| B5", "| r:2:half | B5")
    assert len(conflicts(TUNE, ours, theirs)) == 1
    assert taken(merge_texts(score(TUNE), score(ours), score(theirs)).text)[0] == score(ours)


def test_a_long_measure_that_one_side_cuts_and_the_other_gives_its_meter_is_a_conflict():
    base = f"d1 2/4 {C} {D} | {E} {E} {E} | {G} {A} {C} | {D} {E} {G}"
    assert len(conflicts(base, base.replace(f"| {E}", f"| 3/4 {E}"), base.replace(f"{A} {C}", A))) == 1


def test_a_return_to_the_key_that_the_other_side_has_replaced_is_a_conflict():
    theirs = TUNE.replace(G, f"{key(2)} {NEW} | {key(0)} {G}")
    assert conflicts(TUNE, declaring("key"), theirs) == [
        "Measure 4. Ours: a change of the key. Theirs: the old one is stated again here."
    ]


@pytest.mark.parametrize(
    ("name", "before", "new"),
    [("clef", f"{C} {D}", NEW), ("transposition", f"{C} {D}", "r:2:half"), ("transposition", G, NEW)],
    ids=["a clef changes no note", "rests are not transposed", "the measure comes before the change"],
)
def test_a_new_measure_that_the_attribute_does_not_affect_is_merged(name, before, new):
    longer = TUNE.replace(G, f"{new} | {G}")
    sides = score(TUNE), score(longer), score(declaring(name, TUNE, before))
    assert both_ways(*sides) == (score(declaring(name, longer, before)),) * 2
