from pathlib import Path

import pytest

from musicxml_lsp.check.comparing import changes_by, facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.compare.from_timed import timed_facts
from musicxml_lsp.formats.kern.reading import read_kern
from musicxml_lsp.formats.mei.reading import read_mei
from musicxml_lsp.source.edits import difference
from tests.scores import score

FERMATA = "{<notations><fermata/></notations>}"
LYRIC = "{<lyric><text>la</text></lyric>}"
PIANO = "{<direction><direction-type><dynamics><p/></dynamics></direction-type></direction>}"
WORDS = "<direction-type><words>dolce</words></direction-type>"
CLEF = "{<attributes><clef><sign>G</sign><line>2</line></clef></attributes>} "
SCALE = "d2 4/4 C5:2:quarter D5:2:quarter E5:2:quarter F5:2:quarter"


def changes(old, new, with_layout=False):
    return score_changes(facts_of(Document(old), with_layout), facts_of(Document(new), with_layout))


def said(old, new):
    return [(change.aspect.value, change.message) for change in changes(old, new)]


@pytest.mark.parametrize(
    ("old", "new", "aspect", "sentence"),
    [
        (SCALE, SCALE.replace("F5", "F#5"), "pitch", "F5 on beat 4 is now F♯5"),
        (SCALE, SCALE.replace("D5", "r"), "note", "D5 on beat 2 is now a rest"),
        (SCALE, SCALE.replace("D5:2:quarter", ""), "note", "D5 on beat 2 is gone"),
        (SCALE, SCALE.replace("E5", "G4:1:eighth E5"), "note", "G4 on beat 3 is new"),
        (SCALE, SCALE.replace("E5", "gG4::eighth E5"), "note", "G4 before beat 3 is new"),
        (SCALE, SCALE.replace("E5", "+A5:2:quarter E5"), "note", "A5 on beat 2 is new"),
        (
            SCALE,
            SCALE.replace("C5:2:quarter", "C5:3:quarter."),
            "rhythm",
            "C5 on beat 1 is now a dotted quarter, not a quarter",
        ),
        (SCALE, SCALE.replace("C5:2", "C5:4"), "rhythm", "C5 on beat 1 now lasts a half note, not a quarter"),
        (SCALE, SCALE.replace("E5", ">1 E5"), "rhythm", "E5 on beat 3 now starts on beat 3½"),
        (SCALE, SCALE.replace("E5", "+E5"), "rhythm", "E5 on beat 3 now starts on beat 2"),
        (
            SCALE,
            SCALE.replace("E5", "v2 E5"),
            "voice",
            "E5 on beat 3 and 1 more note are now in voice 2, not 1",
        ),
        (SCALE + FERMATA, SCALE, "mark", "F5 on beat 4 has lost its fermata"),
        (SCALE, SCALE + LYRIC, "lyric", 'F5 on beat 4 now has the lyric "la"'),
        (SCALE, SCALE + "~", "tie", "F5 on beat 4 now has the tie start"),
        (SCALE + "{<odd>x</odd>}", SCALE, "mark", 'F5 on beat 4 has lost its odd "x"'),
        (SCALE + " {<odd/>}", SCALE, "sign", "the odd at the end is gone"),
        (
            SCALE,
            SCALE.replace("4/4", "2/2"),
            "sign",
            "the time signature 4/4 on beat 1 is now the time signature 2/2",
        ),
        (
            SCALE.replace("D5", PIANO + " D5"),
            SCALE.replace("E5", PIANO + " E5"),
            "sign",
            "the dynamic p on beat 2 is now on beat 3",
        ),
        (
            SCALE + LYRIC,
            SCALE.replace("F5:2:quarter", ">2"),
            "note",
            'F5 on beat 4 is gone, with its lyric "la"',
        ),
        (SCALE, SCALE + " hr:2:quarter", "rhythm", "it now lasts 5 quarters, not 4 quarters"),
        (SCALE, "implicit " + SCALE, "measure", 'the implicit "yes" is new'),
    ],
)
def test_one_edit_is_one_change(old, new, aspect, sentence):
    assert said(score(old), score(new)) == [(aspect, f"Measure 1: {sentence}.")]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (SCALE, SCALE.replace("d2", "d48").replace(":2:", ":48:")),
        ("d1 2/4 C5:2:half <2 v2 E4:2:half", "d1 2/4 v2 E4:2:half <2 v1 C5:2:half"),
        ("d1 2/4 hr:1:quarter C5:1:quarter", "d1 2/4 >1 C5:1:quarter"),
        ("d1 2/4 C5:2:half +E5:2:half" + FERMATA, "d1 2/4 E5:2:half +C5:2:half" + FERMATA),
        (
            f"d1 2/4 C5:1:quarter {{<direction>{WORDS}</direction>}} D5:1:quarter",
            f"d2 2/4 {{<direction>{WORDS}<offset>2</offset></direction>}} C5:2:quarter D5:2:quarter",
        ),
    ],
)
def test_another_way_to_write_the_same_is_no_change(old, new):
    assert changes(score(old), score(new)) == []
    assert changes(score(old), " ".join(score(new).split())) == []


def test_a_sign_is_unchanged_only_while_it_stays_with_its_note():
    old = score(f"d2 2/4 C5:3:quarter. {PIANO} D5:2:quarter")
    follows = score(f"d2 2/4 C5:2:quarter {PIANO} D5:2:quarter")
    stays = score(f"d2 2/4 C5:2:quarter D5:2:quarter <1 {PIANO}")
    assert [aspect for aspect, _ in said(old, follows)] == ["rhythm"]
    assert said(old, stays)[1] == (
        "sign",
        "Measure 1: the dynamic p on beat 2½ has stayed where its note was.",
    )


def test_a_mark_that_passes_to_the_note_that_stays_is_not_lost():
    old = score("d1 2/4 C5:2:half +C5:2:half" + FERMATA)
    (kept,) = changes(old, score("d1 2/4 C5:2:half" + FERMATA))
    (dropped,) = changes(old, score("d1 2/4 C5:2:half"))
    assert kept.what.lost == ()
    assert dropped.message == "Measure 1: C5 on beat 1 is gone, with its fermata."


def test_a_lengthened_note_among_equal_ones_pushes_the_others_in_silence():
    old, new = "d1 4/4" + " C5:1:quarter" * 4, "d1 4/4 C5:2:half" + " C5:1:quarter" * 3
    assert said(score(old), score(new)) == [
        ("rhythm", "Measure 1: C5 on beat 1 is now a half note, not a quarter.")
    ]


def tune(pitches):
    return "d1 1/4 " + " | ".join(f"{pitch}:1:quarter" for pitch in pitches.split())


def test_a_lost_measure_is_one_change_for_all_parts_and_numbers():
    old = score(tune("C5 D5 E5 F5"), tune("r r r r"))
    (change,) = changes(old, score(tune("C5 E5 F5"), tune("r r r")))
    assert (change.message, change.old.measure_index, change.new) == ("Measure 2 is gone.", 1, None)


def test_a_barline_more_or_less_is_one_change():
    whole, halves = score(f"{SCALE} | G5:8:whole"), score(f"{SCALE.replace('E5', '| E5')} | G5:8:whole")
    assert said(whole, halves) == [("measure", "Measure 1: it is split into 2.")]
    assert said(halves, whole) == [("measure", "Measure 1: it is joined with the next.")]


def test_one_score_may_be_a_stretch_of_the_other():
    pitches = [f"{step}{octave}" for octave in range(2, 7) for step in "CDEFGAB"]
    stretch = [*pitches[20:24], "C1", *pitches[25:30]]
    messages = [
        message for _, message in said(score(tune(" ".join(pitches))), score(tune(" ".join(stretch))))
    ]
    assert "Measures 1 to 20 are gone." in messages
    assert "Measure 25: F5 on beat 1 is now C1." in messages
    assert messages[-1] == "Measures 31 to 35 are gone."


def test_parts_pair_by_name_and_a_new_one_is_named():
    def named(text, *names):
        for name in names:
            text = text.replace("Piano", name, 1)
        return text

    old = named(score(tune("C5"), tune("E3")), "Violin", "Viola")
    new = named(score(tune("G6"), tune("C5"), tune("F3")), "Flute", "Violin", "Viola")
    messages = [message for _, message in said(old, new)]
    assert messages[-2:] == ['The part "Flute" is new.', "Measure 1, Viola: E3 on beat 1 is now F3."]


def test_layout_is_left_out_unless_asked_for():
    old, new = score(SCALE), score(SCALE + "{<stem>up</stem>}").replace("<note>", '<note default-x="9">', 1)
    assert changes(old, new) == []
    assert [change.aspect.value for change in changes(old, new, with_layout=True)] == ["layout", "layout"]


def test_the_header_is_compared():
    old = score(SCALE).replace("<part-list>", "<work><work-title>Air</work-title></work><part-list>")
    assert said(old, old.replace("Air", "Aria")) == [
        ("header", 'The work title "Air" is now the work title "Aria".')
    ]


def test_formats_are_compared_by_what_both_say():
    kern = "**kern\n*clefG2\n*M4/4\n=1\n4cc\n4dd\n4ee\n4ff#\n==\n*-\n"
    theirs = timed_facts(read_kern(kern))
    found = score_changes(facts_of(Document(score(CLEF + SCALE + LYRIC))), theirs)
    assert [change.message for change in found] == ["Measure 1: F5 on beat 4 is now F♯5."]


def test_mei_is_compared():
    text = (Path(__file__).parents[1] / "formats/cases/tie-without-end.mei").read_text(encoding="utf-8")
    other = text.replace('oct="', 'oct="1" n="', 1)
    found = score_changes(timed_facts(read_mei(text)), timed_facts(read_mei(other)))
    assert [change.aspect.value for change in found] == ["pitch"]


@pytest.mark.parametrize(
    "new", [tune("C5 D4 E5"), tune("C5 E5"), tune("C5 D5 E5").replace("d1", "d2"), tune("C5 D5 E5 F5")]
)
def test_edits_give_the_changes_of_the_whole_texts(new):
    old, new = score(tune("C5 D5 E5")), score(new)
    document = Document(old)
    document.score.refresh()
    assert changes_by(document, [difference(old, new)]) == changes(old, new) != []


def test_figures_in_other_divisions_are_no_change():
    measure = "d{0} 1/4 {{<figured-bass><figure/><duration>{0}</duration></figured-bass>}} C3:{0}:quarter"
    assert said(score(measure.format(1)), score(measure.format(2))) == []


def test_a_forward_repeat_with_no_side_stands_at_the_start():
    measure = 'd1 1/4 {{<barline{}><repeat direction="forward"/></barline>}} C3:1:quarter'
    assert said(score(measure.format("")), score(measure.format(' location="left"'))) == []


def test_a_hidden_mark_that_goes_is_one_change():
    hidden = FERMATA.replace("<notations>", '<notations print-object="no">')
    assert said(score(SCALE + hidden), score(SCALE)) == [
        ("mark", "Measure 1: F5 on beat 4 has lost its hidden fermata.")
    ]


def test_of_two_equal_signs_each_is_paired_with_the_nearest():
    old = f"d2 3/4 C5:2:quarter {PIANO} D5:2:quarter E5:2:quarter {PIANO} <6 v2 C4:6:half."
    new = f"d2 3/4 C5:2:quarter {PIANO} >1 D5:1:eighth E5:2:quarter {PIANO} <6 v2 C4:6:half."
    assert [message for aspect, message in said(score(old), score(new)) if aspect == "sign"] == [
        "Measure 1: the dynamic p on beat 2 has stayed where its note was."
    ]
