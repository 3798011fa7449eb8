import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.rounds.repairing import repair
from musicxml_lsp.source.edits import Edit
from tests.scores import fixes, rules, score


def tuplet(count, duration, value):
    return " ".join([f"C5:{duration}:{value}"] * count)


def repaired(text):
    document = Document(text)
    repair(document)
    return str(document.text)


SEVEN = tuplet(7, 69, "16th*7:4")
EXACT = tuplet(7, 480, "16th*7:4")


@pytest.mark.parametrize("rule", ["duration-rounded", "divisions-too-coarse"])
def test_the_whole_part_is_rescaled_and_the_patch_is_dropped(rule):
    before = score(f"d480 1/4 {SEVEN} <3 | C5:480:quarter <480 v2 >240 C4:240:eighth")
    after = score(f"d3360 1/4 {EXACT} | C5:3360:quarter <3360 v2 >1680 C4:1680:eighth")
    assert list(fixes(before, rule).values()) == [after]


@pytest.mark.parametrize(
    "patched",
    [
        f"{SEVEN} <483",
        f"{SEVEN} <480",
        f"{SEVEN} <3 hr:30:64th <510",
        f"{tuplet(3, 69, '16th*7:4')} <2 {tuplet(4, 69, '16th*7:4')} <1 <480",
        f"{tuplet(7, 68, '16th*7:4')} hr:4: <480",
        f"{tuplet(7, 68, '16th*7:4')} >4 <480",
    ],
)
def test_however_the_exporter_patched_it(patched):
    before = score(f"d480 1/4 {patched} v2 C4:480:quarter")
    assert rules(before) == ["divisions-too-coarse", "duration-rounded"]
    assert repaired(before) == score(f"d3360 1/4 {EXACT} <3360 v2 C4:3360:quarter")


def test_divisions_are_raised_for_single_measures_where_no_sensible_value_serves_all():
    eleven, plain = tuplet(11, 44, "32nd*11:8"), "C5:480:quarter"
    before = score(f"d480 1/4 {plain} | {SEVEN} | {eleven} | {plain} | {plain}")
    after = (
        f"d480 1/4 {plain} | d3360 {EXACT} | d5280 {tuplet(11, 480, '32nd*11:8')} | d480 {plain} | {plain}"
    )
    assert repaired(before) == score(after)


def test_only_the_notes_under_one_declaration_are_rescaled():
    before = score(f"d480 2/4 {SEVEN} d2 C5:2:quarter | C5:4:half", "d480 2/4 C4:960:half | C4:960:half")
    assert repaired(before) == score(
        f"d3360 2/4 {EXACT} d2 C5:2:quarter | C5:4:half", "d480 2/4 C4:960:half | C4:960:half"
    )


def test_everything_counted_in_divisions_is_rescaled():
    def others(n):
        return (
            f"{{<direction><direction-type><words>a</words></direction-type><offset>-{n}</offset></direction>}} "
            f"{{<figured-bass><figure/><duration>{n}</duration></figured-bass>}} "
            f'{{<sound divisions="{n}"><offset>{n}</offset></sound>}} '
            f'{{<note><grace make-time="{n}"/><rest/></note>}} '
            f'{{<note attack="{n}" release="-{n}"><rest/><duration>{n * 48}</duration><notations>'
            f'<slur type="continue" bezier-offset="{n}" bezier-offset2="{n}" bezier-x="10"/>'
            f'<technical><bend><bend-alter>1</bend-alter><release offset="{n}"/></bend></technical></notations></note>}} '
            f'{{<barline divisions="{n}"/>}}'
        )

    assert repaired(score(f"d480 1/4 {SEVEN} | {others(10)}")) == score(f"d3360 1/4 {EXACT} | {others(70)}")


def test_a_wrong_duration_keeps_its_length_through_a_rescale():
    before = score(f"d480 2/4 {SEVEN} <3 C5:240:quarter")
    assert repaired(before) == score(f"d3360 2/4 {EXACT} C5:1680:quarter")


def test_wrong_divisions_are_corrected_before_rounding_is():
    plain = tuplet(4, 120, "16th")
    assert repaired(score(f"d960 1/4 {plain} | {plain} | {SEVEN}")) == score(
        f"d3360 1/4 {tuplet(4, 840, '16th')} | {tuplet(4, 840, '16th')} | {EXACT}"
    )


def test_nothing_is_rescaled_around_a_measure_that_cannot_be_parsed():
    before = score(f"d480 1/4 {SEVEN} | C5:480:quarter {{<oops>}}")
    assert repaired(before) == before


def test_a_wrong_value_that_each_measure_repeats_is_blamed_and_set_everywhere():
    measures = "d{0} 2/4 C5:8:half | d{0} C5:4:quarter C5:4:quarter | d{0} C5:8:half | d{0} C5:8:half"
    before, after = score(measures.format(2)), score(measures.format(4))
    assert rules(before) == ["divisions-mismatch"] * 4
    assert fixes(before) == {"Set the divisions to 4": after}
    assert repaired(before) == after


def test_a_wrong_note_does_not_blame_a_right_value_that_each_measure_repeats():
    text = score("d4 2/4 C5:4:half | d4 C5:4:quarter C5:4:quarter | d4 C5:8:half | d4 C5:8:half")
    assert rules(text) == ["duration-mismatch"]


def test_an_edit_reaches_each_declaration_that_was_judged_by_its_measure():
    text = score("d2 2/4 C5:8:half | d2 C5:8:half | d2 C5:4:half | d2 C5:4:half")
    document = Document(text)
    at = text.index("<duration>4") + len("<duration>")
    document.edit(Edit(at, at + 1, "8"))
    document.score.refresh()
    assert [found.finding.rule.name for found in locate(document)] == ["divisions-mismatch"] * 3


def test_a_duration_that_was_rounded_to_nothing_gets_its_length():
    before = score("d1 2/4 C5:2:quarter. D5:0:eighth <2 v2 C4:2:half")
    assert repaired(before) == score("d2 2/4 C5:3:quarter. D5:1:eighth <4 v2 C4:4:half")


@pytest.mark.parametrize(
    ("rounded", "exact"),
    [
        ("C5:85:{0} C5:85:{0} hr:86:", "C5:256:{0} C5:256:{0} hr:256:"),
        ("C5:85:{0} r:85: C5:86:{0}", "C5:256:{0} r:256: C5:256:{0}"),
        ("hr:171: C5:85:{0}", "hr:512: C5:256:{0}"),
    ],
)
def test_a_rest_with_no_type_is_rounded_with_its_tuplet(rounded, exact):
    before = score(f"d256 1/4 {rounded.format('eighth*3:2')} | C5:256:quarter")
    assert rules(before) == ["divisions-too-coarse", "duration-rounded"]
    assert repaired(before) == score(f"d768 1/4 {exact.format('eighth*3:2')} | C5:768:quarter")


def test_a_backup_of_the_true_length_returns_to_the_start_when_the_surplus_equals_a_note():
    before = score(f"d12 1/4 {tuplet(7, 2, '16th*7:4')} <12 v2 C4:12:quarter")
    assert rules(before) == ["divisions-too-coarse", "duration-rounded"]
    assert repaired(before) == score(f"d84 1/4 {tuplet(7, 12, '16th*7:4')} <84 v2 C4:84:quarter")


def test_a_rounded_forward_lands_on_the_grid_of_the_note_behind_it():
    # 10 of 24 is as near to two quintuplets as to three septuplets.
    before = score(f"d24 1/4 {tuplet(5, 5, '16th*5:4')} <25 v2 >10 {tuplet(4, 3, '16th*7:4')}")
    after = score(f"d840 1/4 {tuplet(5, 168, '16th*5:4')} <840 v2 >360 {tuplet(4, 120, '16th*7:4')}")
    assert repaired(before) == after
