import pytest

from musicxml_lsp import check_text
from tests.scores import fixes, rules, score

FULL, STAVES = "C5:16:whole", "{<attributes><staves>2</staves></attributes>}"


def halves(first="", second=""):
    return score(f"d4 4/4 {FULL} | C5:12:half. {first} | {second} D5:4:quarter | {FULL}")


def test_two_short_measures_that_nothing_splits_are_both_short():
    assert rules(halves()) == ["measure-short"] * 2


@pytest.mark.parametrize(
    "text",
    [
        halves(first='{<barline><repeat direction="backward"/></barline>}'),
        halves(first="{<barline><bar-style>none</bar-style></barline>}"),
        halves(second='{<barline location="left"><repeat direction="forward"/></barline>}'),
        halves(second='{<print new-system="yes"/>}'),
        halves(second="{<attributes><key><fifths>2</fifths></key></attributes>}"),
        halves(second="implicit"),
        halves().replace('number="3"', 'number="2"'),
        halves().replace('number="3"', 'number="X1"'),
    ],
)
def test_something_splits_a_measure(text):
    assert "measure-short" not in rules(text)


def test_a_line_break_in_one_part_splits_the_measure_in_all():
    plain = f"d4 4/4 {FULL} | C5:12:half. | D5:4:quarter | {FULL}"
    assert rules(score(plain.replace("D5", '{<print new-page="yes"/>} D5'), plain)) == []


def piano(lower):
    return score(f"d4 4/4 {STAVES} s1 {FULL} <16 v5 s2 {lower}")


def test_a_staff_that_is_short_is_named_and_each_fix_fills_it():
    text = piano("C3:4:quarter D3:8:half")
    (finding,) = check_text(text)
    assert (finding.message, finding.voice) == ("Staff 2 lasts 3 quarters, where 4/4 has 4 quarters.", "5")
    assert {tuple(rules(fixed)) for fixed in fixes(text).values()} == {()}


@pytest.mark.parametrize(
    "lower",
    [
        "C3:12:half. >4",
        "C3:12:half. hr:4:quarter",
        "C3:8:half s1 C4:4:quarter",
        "C3:8:half <8 v6 C2:16:whole",
        "C3:4:quarter <4 v6 s1 C4:16:whole",
    ],
)
def test_a_staff_may_be_padded_or_filled_by_another_voice(lower):
    assert rules(piano(lower)) == []


def test_a_change_of_meter_may_fall_between_a_last_measure_and_a_pickup():
    assert rules(score(f"d4 4/4 {FULL} | C5:8:half | 3/4 C5:4:quarter | C5:12:half. | C5:12:half.")) == []
    assert rules(score(f"d4 4/4 {FULL} | {FULL} | 3/4 C5:4:quarter | C5:12:half.")) == ["measure-short"]


@pytest.mark.parametrize(("upper", "lower", "staff"), [(FULL, "C3:8:half", 2), ("C5:8:half", FULL, 1)])
def test_a_staff_is_short_though_both_staves_call_their_voice_1(upper, lower, staff):
    (found,) = check_text(score(f"d4 4/4 {STAVES} s1 {upper} <{upper.split(':')[1]} s2 {lower}"))
    assert found.message == f"Staff {staff} lasts 2 quarters, where 4/4 has 4 quarters."
