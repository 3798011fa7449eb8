"""`<tie>` and `<tied>`, each by itself."""

import pytest

from musicxml_lsp import repair_text
from tests.scores import first_fix, marked, rules, score

Q = "C5:4:quarter"
WITHIN, OVER = score(f"d4 2/4 {Q}~ {Q}_"), score(f"d4 1/4 {Q}~ | {Q}_")
ELEMENTS = {
    "tie": '<tie type="{}"/>',
    "tied": '<notations><tied type="{}"/></notations>',
}


def without(text, *ends):
    for end in ends:
        name, kind = end.split()
        text = text.replace(ELEMENTS[name].format(kind), "")
    return text


@pytest.mark.parametrize("right", [WITHIN, OVER], ids=["within", "over the barline"])
@pytest.mark.parametrize(
    ("lost", "rule"),
    [
        (["tie stop"], "tie-unpaired"),
        (["tied stop"], "tie-unpaired"),
        (["tie start"], "tie-unpaired"),
        (["tied start"], "tie-unpaired"),
        (["tie start", "tied stop"], "tie-unpaired"),
        (["tie start", "tie stop"], "tie-incomplete"),
        (["tied start", "tied stop"], "tie-incomplete"),
    ],
    ids=str,
)
def test_lost_elements_are_one_finding_and_come_back(right, lost, rule):
    wrong = without(right, *lost)
    assert rules(wrong) == [rule]
    assert first_fix(wrong)[1:] == (True, right)


def test_a_chain_that_is_only_heard_has_a_hint_for_each_tie():
    text = score(f"d4 2/4 {Q}~ {Q}_~ | {Q}_ {Q}")
    for kinds in (["start"], ["stop"], ["stop", "start"]):
        drawn = "".join(f'<tied type="{kind}"/>' for kind in kinds)
        text = text.replace(f"<notations>{drawn}</notations>", "")
    assert rules(text) == ["tie-incomplete"] * 2


@pytest.mark.parametrize("notes", [f"c{Q}~ c{Q}_", f"{Q}~ c{Q}_"])
def test_a_cue_note_needs_no_sounding_tie(notes):
    text = without(score(f"d4 2/4 {notes}"), "tie stop", *["tie start"] * notes.startswith("c"))
    assert rules(text) == []


def test_a_tie_left_to_ring_is_whole():
    assert rules(score(f'd4 1/4 {Q}{{<notations><tied type="let-ring"/></notations>}}')) == []


@pytest.mark.parametrize("element", ['<tie type="start"/>', '<tied type="start"/>'])
def test_a_doubled_start_loses_its_copy(element):
    wrong = WITHIN.replace(element, element * 2)
    assert marked(wrong) == ['<tie type="start"/>']
    assert first_fix(wrong) == ("Remove the second start on C5 on beat 1", True, WITHIN)


@pytest.mark.parametrize("notes", [f"2/4 {Q}~ {Q}_", f"1/4 {Q}~ | {Q}_", f"3/4 {Q}~ {Q}_~ {Q}_"])
@pytest.mark.parametrize("name", ELEMENTS)
@pytest.mark.parametrize(("own", "opposite"), [("start", "stop"), ("stop", "start")])
def test_one_element_with_the_opposite_type_is_turned(notes, name, own, opposite):
    right = score(f"d4 {notes}")
    wrong = right.replace(f'<{name} type="{own}"', f'<{name} type="{opposite}"', 1)
    assert repair_text(wrong, unsafe=True).text == right


def test_two_starts_for_different_passes_are_no_copies():
    starts = '<tie type="start" time-only="1"/><tie type="start" time-only="2"/>'
    assert rules(WITHIN.replace('<tie type="start"/>', starts)) == []


def test_a_stop_that_was_written_as_a_second_start_is_put_right():
    right = score(f"d4 3/4 {Q}~ {Q}_~ {Q}_")
    assert first_fix(right.replace('"stop"', '"start"', 2))[1:] == (True, right)


@pytest.mark.parametrize("notes", [f"{Q}~ D5:4:quarter {Q}", f"{Q}~ D5:4:quarter E5:4:quarter"])
def test_no_tie_is_removed_or_stretched_unasked(notes):
    assert first_fix(score(f"d4 3/4 {notes}"))[1] is False


def test_a_tied_that_continues_draws_both_ends_of_its_note():
    chain = score(f"d4 1/4 {Q}~ | {Q}_~ | {Q}_")
    assert rules(chain.replace('<tied type="stop"/><tied type="start"/>', '<tied type="continue"/>')) == []
