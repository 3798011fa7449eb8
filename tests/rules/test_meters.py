import random

import pytest

from musicxml_lsp import check_path, check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.edits import difference
from tests.formats.notation import mei
from tests.scores import fixes, rules, score
from tests.source.forms import timewise

Q = "C5:4:quarter "
TWO, THREE, FOUR, FIVE = (Q * count for count in (2, 3, 4, 5))
REPEAT = '{<barline><repeat direction="backward"/></barline>}'


def part(head, *measures):
    return f"d4 {head} " + "|".join(measures)


def said(text, **options):
    return [(each.rule, each.part, each.measure) for each in check_text(text, **options)]


def first_fix(text):
    return next(iter(fixes(text).items()))


def beamed(*groups):
    """Eighths, in groups of these sizes."""
    values = [value for size in groups for value in ("begin", *["continue"] * (size - 2), "end")]
    return " ".join(f'C5:2:eighth{{<beam number="1">{value}</beam>}}' for value in values)


def test_a_wrong_time_signature_is_one_finding_and_one_fix_for_all_parts():
    text = score(*[part("4/4", *[THREE] * 5)] * 3)
    (finding,) = check_text(text)
    assert finding.message == (
        "From here on, 5 measures last 3 quarters, where 4/4 has 4 quarters. This time signature is wrong."
    )
    assert text.splitlines()[finding.range.start.line - 1][finding.range.start.column - 1 :].startswith(
        "<time>"
    )
    assert repair_text(text, unsafe=True).text == score(*[part("3/4", *[THREE] * 5)] * 3)


def test_only_the_part_with_the_wrong_time_signature_is_changed_and_takes_that_of_the_others():
    right, wrong = part("2/2", *[FOUR] * 4), part("3/4", *[FOUR] * 4)
    assert said(score(right, wrong)) == [("meter-mismatch", "P2", "1")]
    assert first_fix(score(right, wrong)) == ("Set the time signature to 2/2", score(right, right))


def test_a_lost_change_of_meter_is_added_where_the_lengths_change():
    text = score(part("4/4", FOUR, FOUR, THREE, THREE, THREE, f"4/4 {FOUR}"))
    assert said(text) == [("meter-mismatch", "P1", "3")]
    assert first_fix(text)[1] == score(part("4/4", FOUR, FOUR, f"3/4 {THREE}", THREE, THREE, f"4/4 {FOUR}"))


def test_a_run_that_ends_with_no_time_signature_gets_two_but_not_unasked():
    text = score(part("4/4", FOUR, THREE, THREE, THREE, FOUR, FOUR))
    assert first_fix(text)[1] == score(part("4/4", FOUR, f"3/4 {THREE}", THREE, THREE, f"4/4 {FOUR}", FOUR))
    assert repair_text(text, unsafe=True).text == text


def test_a_stray_time_signature_can_also_be_removed():
    offered = fixes(score(part("4/4", FOUR, f"3/4 {FOUR}", FOUR, FOUR)))
    assert next(iter(offered)) == "Set the time signature to 4/4"
    assert offered["Remove the time signature"] == score(part("4/4", *[FOUR] * 4))


@pytest.mark.parametrize(("groups", "meter"), [((3, 3), "6/8"), ((2, 2, 2), "3/4")])
@pytest.mark.parametrize("stated", ["4/4", "9/8"])
def test_beams_tell_compound_time_from_simple(groups, meter, stated):
    text = score(part(stated, *[beamed(*groups)] * 4))
    assert repair_text(text, unsafe=True).text == score(part(meter, *[beamed(*groups)] * 4))


def test_with_nothing_to_tell_them_apart_neither_is_confident():
    (finding,) = check_text(score(part("9/8", *["C5:12:half."] * 4)))
    assert {fix.title[-3:] for fix in finding.fixes} == {"3/4", "6/8"}
    assert finding.fixes[0].confidence < 0.9


def test_a_symbol_does_not_outlive_its_meter():
    text = score(part("4/4", *[THREE] * 4)).replace("<time>", '<time symbol="common">')
    assert '<time symbol="normal"><beats>3</beats>' in first_fix(text)[1]


def test_checking_goes_on_with_the_length_that_the_measures_have():
    text = score(part("4/4", *[THREE] * 4, f"{TWO} D5:6:quarter.", *[THREE] * 4))
    meter, overflow = check_text(text)
    assert (meter.rule, meter.measure) == ("meter-mismatch", "1")
    assert overflow.message == "Voice 1 runs an eighth past the barline: 3½ quarters in 3/4."
    assert repair_text(text, unsafe=True).left == ()


def test_a_pickup_a_split_measure_and_the_last_measure_belong_to_the_run():
    measures = [Q, THREE, THREE, THREE, TWO + REPEAT, Q, THREE, THREE, TWO]
    text = score(part("2/4", *measures))
    assert rules(text) == ["meter-mismatch"]
    assert first_fix(text)[1] == score(part("3/4", *measures))


def test_a_short_section_between_double_barlines_has_a_meter_too():
    double = "{<barline><bar-style>light-light</bar-style></barline>}"
    text = score(part("2/4", TWO + double, f"4/4 {THREE}", THREE, THREE + double, f"2/4 {TWO}"))
    assert said(text) == [("meter-mismatch", "P1", "2")]


def test_a_first_voice_that_happens_to_end_at_the_stated_barline_does_not_end_the_run():
    assert rules(score(part("2/4", *[THREE] * 4, f"{TWO} <8 v2 {THREE}", THREE))) == ["meter-mismatch"]


@pytest.mark.parametrize("rest", ["r:12:whole", "r:16:whole"])
def test_measure_rests_may_have_either_length(rest):
    text = score(part("4/4", *[THREE] * 4), part("4/4", *[rest] * 4))
    assert rules(text) == ["meter-mismatch"]
    assert first_fix(text)[1] == score(part("3/4", *[THREE] * 4), part("3/4", *["r:12:whole"] * 4))


@pytest.mark.parametrize(
    "parts",
    [
        pytest.param([part("4/4", FOUR, FIVE, FIVE, FOUR)], id="two measures"),
        pytest.param([part("4/4", *[THREE] * 4), part("4/4", *[FOUR] * 4)], id="parts disagree"),
        pytest.param([part("3/4", *[THREE] * 4), part("4/4", *[FOUR] * 4)], id="meters of their own"),
        pytest.param([part("3/4", *[THREE, TWO] * 6)], id="alternating"),
        pytest.param([part("4/4", FOUR, TWO + REPEAT, TWO + REPEAT, TWO, FOUR)], id="split at repeats"),
        pytest.param([part("2/4", *[f"cD5:2:eighth {TWO} <10 v2 r:8:half r:2:eighth"] * 4)], id="ornaments"),
        pytest.param([part("2/4", *[f"{TWO} <8 v2 {THREE}"] * 4)], id="one voice"),
        pytest.param([part("2/4", *[f"{Q} D5:6:quarter"] * 4)], id="wrong durations"),
        pytest.param([part("2/4", *["C5:7:quarter.. D5:8:half C5:2:eighth"] * 4)], id="no meter is so long"),
    ],
)
def test_what_is_no_wrong_meter(parts):
    assert "meter-mismatch" not in rules(score(*parts))


def test_measures_that_were_cut_within_their_beams_are_left_alone():
    cut = (
        beamed(4)
        + ' D5:2:eighth{<beam number="1">begin</beam>} D5:2:eighth{<beam number="1">continue</beam>}'
    )
    text = score(part("4/4", FOUR, THREE, cut, THREE, cut, THREE))
    assert check_text(text)[0].message.endswith("Either the meter is wrong, or notes are missing.")
    assert repair_text(text, unsafe=True).text == text


def test_with_the_rule_off_each_measure_speaks_for_itself():
    text = score(part("2/4", *[THREE] * 3))
    assert [rule for rule, _, _ in said(text, ignore=["meter-mismatch"])] == ["measure-overflow"] * 3


def test_edits_give_the_findings_of_a_fresh_check():
    rng = random.Random(1)
    choices = [
        TWO,
        THREE,
        THREE,
        THREE,
        THREE,
        FOUR,
        "r:12:whole",
        f"3/4 {THREE}",
        f"4/4 {THREE}",
        TWO + REPEAT,
    ]
    measures = [[THREE] * 9, [THREE] * 9]
    document, seen = Document(score(*(part("4/4", *each) for each in measures))), set()
    for _ in range(150):
        at, new = rng.randrange(9), rng.choice(choices)
        for own in rng.choice([measures, measures, measures[:1]]):
            own[at] = new
            text = score(*(part("4/4", *each) for each in measures))
            document.edit(difference(str(document.text), text))
            kept, fresh = (
                [(f.finding.message, f.span) for f in locate(d)] for d in (document, Document(text))
            )
            assert kept == fresh
            assert document.score.up_to_date
        seen.add("meter-mismatch" in rules(text))
    assert seen == {True, False}


def test_a_missing_time_signature_is_one_hint_for_all_parts():
    text = score(*[part("", Q, *[THREE] * 4, TWO)] * 2)
    assert said(text) == [("meter-missing", "P1", "1")]
    title, fixed = first_fix(text)
    assert title == "Add a time signature of 3/4 in every part"
    assert (rules(fixed), fixed.count("<divisions>4</divisions><time><beats>3</beats>")) == ([], 2)


@pytest.mark.parametrize(
    "free",
    [
        part("", THREE, FIVE, TWO, FOUR, THREE, FIVE),
        part("{<attributes><time><senza-misura/></time></attributes>}", *[THREE] * 6),
    ],
)
def test_free_music_needs_no_time_signature(free):
    assert rules(score(free)) == []


def test_the_usual_length_blames_the_longer_part_too():
    text = score(part("", *[THREE] * 3, FOUR, *[THREE] * 3), part("", *[THREE] * 7))
    assert said(text, ignore=["meter-missing"]) == [("part-length-mismatch", "P1", "4")]


def test_an_overflow_says_where_all_voices_agree():
    (finding,) = check_text(score(part("2/4", f"{THREE} <12 v2 C4:12:half.")))
    assert finding.message == "Both voices agree, and run a quarter past the barline: 3 quarters in 2/4."


def test_a_comment_silences_a_wrong_meter_and_the_measures_under_it():
    comment = "{<!-- musicxml-lsp: ignore meter-mismatch -->}"
    assert rules(score(part(f"{comment} 2/4", *[THREE] * 4))) == []


def test_a_timewise_score_gets_the_same_fix():
    wrong, right = (timewise(score(*[part(meter, *[THREE] * 4)] * 2)) for meter in ("4/4", "3/4"))
    assert first_fix(wrong) == ("Set the time signature to 3/4 in every part", right)


def test_mei_has_wrong_meters_too(tmp_path):
    path = tmp_path / "a.mei"
    path.write_text(mei(*["4c 4d 4e"] * 4), encoding="utf-8")
    assert [(each.rule, each.measure) for each in check_path(path)] == [("meter-mismatch", "1")]


def test_rests_that_step_back_into_their_voice_make_no_meter():
    long = "C5:32:half D5:2:32nd <2 r:2:32nd hr:2:32nd"
    assert "meter-mismatch" not in rules(score(f"d16 2/4 C5:32:half | {long} | {long} | {long} | C5:32:half"))


@pytest.mark.parametrize(
    ("measure", "meter"),
    [
        (beamed(3, 3, 3, 3), "12/8"),
        ("C5:6:quarter. " * 4, "12/8"),
        (f"C5:8:half {Q}" * 2, "6/4"),
        ("C5:8:half " * 3, "3/2"),
    ],
)
def test_six_quarters_are_told_apart_by_their_accents(measure, meter):
    assert first_fix(score(part("4/4", *[measure] * 6)))[0] == f"Set the time signature to {meter}"


@pytest.mark.parametrize(("meter", "odd"), [("2/4", [TWO]), ("2/4", [TWO, TWO]), ("5/4", [FIVE])])
def test_a_brief_change_that_another_part_states_is_a_lost_change(meter, odd):
    right = part("4/4", FOUR, FOUR, f"{meter} {'|'.join(odd)}", f"4/4 {FOUR}", FOUR)
    wrong = score(right, right.replace(meter, ""))
    assert said(wrong) == [("meter-mismatch", "P2", "3")]
    assert first_fix(wrong)[1] == score(right, right)


def test_the_rests_of_a_silent_part_do_not_make_a_wrong_meter_wrong_divisions():
    rest = '{<note><rest measure="yes"/><duration>12</duration></note>}'
    wrong, right = (score(part(meter, *[THREE] * 6), part(meter, *[rest] * 6)) for meter in ("4/4", "3/4"))
    assert said(wrong) == [("meter-mismatch", "P1", "1")]
    assert repair_text(wrong, unsafe=True).text == right
