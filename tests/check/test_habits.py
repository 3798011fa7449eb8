import pytest

from musicxml_lsp import check_path, check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.repair.applying import apply
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import first_fix
from musicxml_lsp.source.edits import difference
from tests.scores import fixes, score

Q = "C5:4:quarter "


def beams(*values):
    return " ".join(
        "C5:2:eighth" + (f'{{<beam number="1">{each}</beam>}}' if each else "") for each in values
    )


def repeated(measure, head="d4 2/4", times=6):
    return f"{head} " + "|".join([measure] * times)


def swapped(text):
    return text.replace("<voice>1</voice><type>quarter</type>", "<type>quarter</type><voice>1</voice>")


BEAMED, TIED = (
    repeated(beams("begin", "continue", "continue", "end")),
    repeated("C5:4:quarter~ C5:4:quarter_"),
)
CHORDS, RESTS, PLAIN = repeated("C5:8:half +E5:8:half +G5:8:half"), repeated("r:8:"), repeated(Q * 2)
TRILL = '<notations><ornaments><wavy-line type="start"/><wavy-line type="stop"/></ornaments></notations>'
TRILLS = repeated(f"C5:8:half{{{TRILL}}}")
PIANO = "d4 2/4 {<attributes><staves>2</staves></attributes>}"
SEPTUPLETS = "C5:{0}:16th*7:4[ " + "C5:{0}:16th*7:4 " * 5 + "C5:{0}:16th*7:4]"
# By name, a score with the habit and the same score without it.
HABITS = [
    ("beams-never-ended", score(repeated(beams("begin", "continue", "continue", "continue"))), score(BEAMED)),
    ("beams-never-ended", score(repeated(beams("begin", "continue", "continue", ""))), score(BEAMED)),
    ("beams-never-ended", score(repeated(beams("begin", "continue", "continue", "begin"))), score(BEAMED)),
    ("wavy-lines-never-stopped", score(TRILLS.replace('<wavy-line type="stop"/>', "")), score(TRILLS)),
    ("ties-never-stopped", score(*[TIED.replace("_", "")] * 2), score(TIED, TIED)),
    ("ties-never-started", score(TIED.replace("~", "")), score(TIED)),
    ("order-in-note", swapped(score(PLAIN)), score(PLAIN)),
    ("measure-rests-doubled", score(PLAIN, repeated("r:8: r:8:")), score(PLAIN, RESTS)),
    ("measure-rests-doubled", score(PLAIN, repeated("r:16:")), score(PLAIN, RESTS)),
    ("measure-rests-doubled", score(PLAIN, repeated("r:8: <8 r:8:")), score(PLAIN, RESTS)),
    ("measure-rests-doubled", score(PLAIN, repeated("r:16:whole")), score(PLAIN, repeated("r:8:whole"))),
    (
        "measure-rests-doubled",
        score(repeated(f"s1 r:8: r:8: <16 v5 s2 {Q * 2}", PIANO)),
        score(repeated(f"s1 r:8: <8 v5 s2 {Q * 2}", PIANO)),
    ),
    ("chord-durations", score(CHORDS.replace("E5:8", "E5:4").replace("G5:8", "G5:4")), score(CHORDS)),
    ("chord-durations", score(CHORDS.replace("E5:8", "E5:0")), score(CHORDS)),
    ("chord-durations", score(CHORDS.replace("G5:8", "G5:16")), score(CHORDS)),
    (
        "durations-rounded",
        score(*[repeated(SEPTUPLETS.format(69), "d480 1/4")] * 2),
        score(*[repeated(SEPTUPLETS.format(480), "d3360 1/4")] * 2),
    ),
    (
        "lengths-alternate",
        score(*[repeated(f"{Q * 3}|{Q * 2}", "d4 3/4")] * 2),
        score(*[repeated(f"3/4 {Q * 3}|2/4 {Q * 2}", "d4")] * 2),
    ),
    (
        "lengths-alternate",
        score(repeated(f"{Q * 2}|{Q * 3}", "d4 2/4")),
        score(repeated(f"2/4 {Q * 2}|3/4 {Q * 3}", "d4")),
    ),
]


@pytest.mark.parametrize(("name", "text", "right"), HABITS, ids=[name for name, _, _ in HABITS])
def test_a_habit_has_one_name_and_one_confident_fix_that_restores_the_score(name, text, right):
    found = check_text(text)
    assert len(found) >= 5
    assert {each.habit for each in found} == {name}
    assert len({each.fixes[0].title for each in found}) == 1
    assert min(each.fixes[0].confidence for each in found) >= 0.9
    assert next(iter(fixes(text).values())) == right
    assert repair_text(text, unsafe=True).text == right


def test_what_a_score_mostly_does_right_is_no_habit():
    text = score("|".join([TIED.replace("_", ""), TIED, TIED]))
    assert [each.habit for each in check_text(text)] == [None] * 6


def test_a_few_findings_are_no_habit():
    assert [each.habit for each in check_text(score(repeated("C5:4:quarter~ " + Q, times=3)))] == [None] * 3


def test_one_part_can_have_a_habit_that_the_others_lack():
    assert {each.habit for each in check_text(score(TIED, TIED, TIED.replace("_", "")))} == {
        "ties-never-stopped"
    }


def test_other_findings_stay_apart_and_its_fix_leaves_them():
    odd = "| C5:8:half +C5:8:half | D5:8:half_"
    text = score(TIED.replace("_", "") + odd)
    assert [each.rule for each in check_text(text) if not each.habit] == ["chord-duplicate", "tie-unpaired"]
    assert next(iter(fixes(text).values())) == score(TIED + odd)


def test_a_tie_with_no_note_to_stop_on_is_not_removed_with_the_habit():
    repair = repair_text(score(TIED.replace("_", "") + "| D5:4:quarter~ E5:4:quarter"), unsafe=True)
    assert repair.text == score(TIED + "| D5:4:quarter~ E5:4:quarter")


def test_several_children_out_of_order_are_still_one_fix():
    right = score(repeated("s1 C5:8:half{<stem>up</stem>}")).replace(
        "<staff>1</staff><stem>up</stem>", "<stem>up</stem><staff>1</staff>"
    )
    children = ["<voice>1</voice>", "<type>half</type>", "<stem>up</stem>", "<staff>1</staff>"]
    text = right.replace("".join(children), "".join(reversed(children)))
    assert next(iter(fixes(text).values())) == right


def test_a_suppressed_finding_is_left_out_of_the_fix():
    ignored = "| {<!-- musicxml-lsp: ignore tie-unpaired -->} C5:4:quarter~ " + Q
    assert next(iter(fixes(score(TIED.replace("_", "") + ignored)).values())) == score(TIED + ignored)


def test_kern_has_habits_too(tmp_path):
    path = tmp_path / "ties.krn"
    path.write_text("**kern\n*M2/4\n" + "".join(f"={n}\n[4c\n4c\n" for n in range(1, 7)) + "==\n*-\n")
    assert [each.habit for each in check_path(path)] == ["ties-never-stopped"] * 6


def test_lengths_alternate_through_rests_too():
    text = score(
        repeated(f"{Q * 3}|{Q * 2}", "d4 3/4", 3) + "|r:12:|r:8:|" + repeated(f"{Q * 3}|{Q * 2}", "", 3)
    )
    assert {each.habit for each in check_text(text)} == {"lengths-alternate"}


def test_a_habit_that_does_not_tell_what_was_meant_offers_its_fix_second():
    text = score(repeated("C5:6:quarter D5:2:eighth E5:2:eighth"))
    first = check_text(text)[0]
    assert (first.habit, first.fixes[1].title) == ("durations-times-3/2", "Fix all 6 like it")
    assert fixes(text)["Fix all 6 like it"] == score(repeated(Q + "D5:2:eighth E5:2:eighth"))


def test_a_tie_out_of_a_broken_chord_is_meant_too():
    broken = "| D5:2:eighth~ F5:2:eighth D5:4:quarter_"
    assert next(iter(fixes(score((TIED + broken).replace("_", ""))).values())) == score(TIED + broken)


def test_chords_in_tuplets_belong_to_the_habit():
    triplet = "C5:2:eighth*3:2{0} +E5:{1}:eighth*3:2 "
    right, text = (
        score(repeated("".join(triplet.format(mark, duration) for mark in ("[", "", "]")), "d6 1/4"))
        for duration in (2, 6)
    )
    assert {each.habit for each in check_text(text)} == {"chord-durations"}
    assert next(iter(fixes(text).values())) == right


def test_triplets_that_never_have_their_ratio_are_a_habit():
    triplet = "C5:2:eighth{0} D5:2:eighth{0} E5:2:eighth{0} C5:3:eighth D5:3:eighth"
    right, text = (score(repeated(triplet.format(ratio), "d6 2/4")) for ratio in ("*3:2", ""))
    assert [each.habit for each in check_text(text)] == ["durations-times-2/3"] * 6
    assert fixes(text)["Fix all 6 like it"] == right


def test_a_last_measure_as_short_as_the_one_before_gets_no_time_signature():
    text = score(repeated(f"{Q * 3}|{Q * 2}", "d4 3/4") + f"|{Q * 2}")
    assert next(iter(fixes(text).values())) == score(repeated(f"3/4 {Q * 3}|2/4 {Q * 2}", "d4") + f"|{Q * 2}")


def test_a_few_open_trills_among_many_are_no_habit():
    text = score(repeated(f"C5:8:half{{{TRILL}}}", times=20)).replace('<wavy-line type="stop"/>', "", 5)
    assert [each.habit for each in check_text(text)] == [None] * 5


def said(document):
    return [(each.finding.rule.name, each.finding.message, each.span) for each in locate(document)]


@pytest.mark.parametrize(("name", "text", "right"), HABITS, ids=[name for name, _, _ in HABITS])
def test_a_copy_finds_what_a_fresh_check_does_before_and_after_the_fix(name, text, right):
    # A fault of another kind, which the fix leaves.
    ending = '<barline><ending number="1" type="stop"/></barline></measure>\n  </part>'
    text, right = (each.replace("</measure>\n  </part>", ending) for each in (text, right))
    original = Document(text)
    fix = first_fix(FixFinder(original), next(each for each in locate(original) if each.habit)).fix
    copy = original.copy()
    assert said(copy) == said(Document(text))
    apply(copy, fix.edits, in_frame=False)
    assert str(copy.text) == right
    assert said(copy) == said(Document(right)) != []
    assert said(original) == said(Document(text))


def test_a_copy_of_a_half_checked_document_takes_no_outdated_result():
    right, wrong = (score(f"d4 1/4 {Q} | D5:{duration}:quarter | {Q}") for duration in (4, 8))
    document = Document(right)
    assert said(document) == []
    document.edit(difference(right, wrong))
    # Judging the first measure's divisions reads the second, which is not checked yet.
    next(document.score.steps())
    assert [rule for rule, _, _ in said(document.copy())] == ["duration-mismatch"]


def test_lengths_alternate_only_while_all_parts_agree():
    alternating = "d4 2/4 " + " | ".join(["C5:8:half", "C5:12:half."] * 6)
    agreed, apart = (
        score(alternating, alternating),
        score(alternating, alternating.replace("12:half.", "16:whole", 1)),
    )
    document = Document(agreed, Settings())
    before = [each.habit is not None for each in locate(document)]
    document.edit(difference(agreed, apart))
    after = [each.habit is not None for each in locate(document)]
    assert all(before) and not all(after)
    assert after == [each.habit is not None for each in locate(Document(apart, Settings()))]
