"""The fixes that take a reference's notes, measures and signs."""

import re
from random import Random

import pytest

from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.edits import Edit, apply_edits
from tests.reference.tunes import RULE, notes, part, tune, words
from tests.scores import score

HIGH, LOW = tune(1), tune(2, octave=3)
lyric = "{{<lyric><text>{}</text></lyric>}}".format
FORTE = "{<direction><direction-type><dynamics><f/></dynamics></direction-type></direction>}"
clef = "{{<attributes><clef><sign>{}</sign><line>{}</line></clef></attributes>}}".format


def with_measure(*measures):
    return score(part([*HIGH[:4], *measures, *HIGH[4:]]))


def test_lyrics_signs_and_ids_stay_with_their_notes(against):
    sung = f"C5:4:quarter{lyric('la')} {{}} {FORTE} E5:4:quarter{lyric('lu')} F5:4:quarter"
    wrong, right = (
        with_measure(sung.replace("{}", lost) + rest).replace("<note>", '<note id="first">', 1)
        for lost, rest in (("", " r:4:quarter"), ("D5:4:quarter", ""))
    )
    edition = with_measure("C5:4:quarter D5:4:quarter E5:4:quarter F5:4:quarter")
    assert against(wrong, edition).mended() == right


def test_the_title_names_what_goes_with_a_false_note(against):
    wrong = with_measure(f"C5:8:half G5:4:quarter{lyric('x')} E5:4:quarter")
    title = against(wrong, with_measure("C5:8:half E5:8:half")).first_fix().title
    assert title == 'Take the notes of edition1.musicxml, and lose the lyric "x"'


MEASURES = (
    "r:16:whole",
    "C5:16:whole",
    "C5:8:half +E5:8:half +G5:8:half F#5:4:quarter! F5:4:quarter!",
    "gD5::eighth C5:8:half~ C5:2:eighth_ D5:2:eighth r:4:quarter",
    "E5:16:whole <16 v2 C5:4:quarter r:4:quarter Bb4:8:half!",
    "G5:6:quarter. A5:2:eighth B5:8:half <16 v2 >8 D5:8:half",
    "C5:1:16th D5:1:16th E5:2:eighth r:12:half.",
)


@pytest.mark.parametrize("ours", MEASURES)
def test_any_measure_becomes_any_other(against, ours):
    for theirs in (each for each in MEASURES if each != ours):
        assert notes(against(with_measure(ours), with_measure(theirs)).mended()) == notes(
            with_measure(theirs)
        )


TRIPLET = "d3 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:1:eighth*3:2] G5:9:half. d4"


def test_the_divisions_rise_for_a_triplet(against):
    edition = with_measure(TRIPLET)
    assert notes(against(with_measure("C5:4:quarter G5:12:half."), edition).mended()) == notes(edition)


def test_a_tie_over_the_barline_gets_both_its_ends(against):
    right = with_measure("C5:8:half G5:8:half~", "G5:16:whole_")
    assert against(with_measure("C5:8:half A5:8:half", "G5:16:whole"), right).mended() == right


def test_a_long_note_gets_its_lost_strokes_back(against):
    edition = with_measure(" ".join(["C5:2:eighth"] * 4) + " E5:8:half")
    mended = against(with_measure("C5:8:half E5:8:half"), edition).mended()
    assert notes(mended) == notes(with_measure("C5:8:half E5:8:half"))
    assert '<tremolo type="single">1</tremolo>' in mended


@pytest.mark.parametrize("lost", [range(1), range(3, 4), range(3, 5), range(7, 8)], ids=str)
def test_lost_measures_come_back_in_all_parts(against, lost):
    right = score(part(HIGH), part(LOW))
    compared = against(score(*(part(own[: lost.start] + own[lost.stop :]) for own in (HIGH, LOW))), right)
    assert len(compared.found) == 1
    assert compared.mended() == right


def test_a_lost_measure_may_need_finer_divisions(against):
    assert notes(against(with_measure(), with_measure(TRIPLET)).mended()) == notes(with_measure(TRIPLET))


@pytest.mark.parametrize("false", ["r:16:whole", words(HIGH[3])], ids=["rests", "a copy"])
def test_a_false_measure_goes(against, false):
    compared = against(with_measure(false), with_measure())
    assert len(compared.found) == 1
    assert compared.mended() == with_measure()


def test_what_a_false_measure_sets_stays(against):
    right = score(part([*HIGH[:4], f"{clef('G', 2)} {FORTE} {words(HIGH[4])}", *HIGH[5:]]))
    assert against(with_measure(f"{clef('G', 2)} {FORTE} r:16:whole"), with_measure()).mended() == right


def test_a_wrong_key_is_one_finding_for_all_parts(against):
    def in_key(fifths, f):
        return score(*(part(own, f"d4 k{fifths} 4/4").replace("F", f) for own in (HIGH, LOW)))

    compared = against(in_key(0, "F"), in_key(1, "F#"))
    assert len(compared.found) == 1
    assert compared.mended() == in_key(1, "F#")


def test_typing_under_a_wrong_key_gives_the_findings_of_a_fresh_check(against):
    wrong = score(part(HIGH, "d4 k0 4/4"))
    compared = against(wrong, score(part(HIGH, "d4 k1 4/4").replace("F", "F#")))
    seen = {tuple(compared.messages)}
    for at in [match.end() for match in re.finditer("<step>", wrong)]:
        for step in ("G" if wrong[at] == "F" else "F", wrong[at]):
            compared.document.edit(Edit(at, at + 1, step))
            fresh = Document(str(compared.document.text), compared.document.settings)
            assert compared.messages == [each.finding.message for each in locate(fresh)]
            seen.add(tuple(compared.messages))
    assert len(seen) > 5


def test_a_wrong_clef_is_one_finding(against):
    lower = dict(zip("CDEFGAB", ("A4", "B4", "C5", "D5", "E5", "F5", "G5"), strict=True))
    misread = [[(lower[pitch[0]], length) for pitch, length in measure] for measure in HIGH]
    right = score(part(HIGH, f"d4 4/4 {clef('C', 3)}"), part(LOW))
    compared = against(score(part(misread, f"d4 4/4 {clef('C', 4)}"), part(LOW)), right)
    assert len(compared.found) == 1
    assert compared.mended() == right


def test_another_clef_or_key_over_the_same_notes_is_no_finding(against):
    edition = score(part(HIGH, f"d4 k-1 4/4 {clef('C', 1)}"))
    assert against(score(part(HIGH, f"d4 k0 4/4 {clef('G', 2)}")), edition).found == []


def test_a_wrong_meter_is_one_finding(against):
    right = score(part(HIGH), part(LOW))
    wrong = right.replace("<beats>4", "<beats>3")
    paths = against(wrong, right).paths
    assert len(check_text(wrong, references=paths, select=[RULE])) == 1
    assert repair_text(wrong, unsafe=True, min_confidence=0, references=paths, select=[RULE]).text == right


def garbled(measures, random):
    """Two measures in three lose their first note, and a rest fills them up."""
    return [[*each[1:], ("r", each[0][1])] if random.random() < 2 / 3 else each for each in measures]


def test_unsafe_restores_a_misread_score(against):
    high, low, random = tune(1, 16), tune(2, 16, 3), Random(1)
    right = score(part(high), part(low))
    wrong = score(*(part(own[:7] + own[8:]) for own in (garbled(high, random), garbled(low, random))))
    repair = repair_text(wrong, unsafe=True, references=against(wrong, right).paths)
    assert (notes(repair.text), repair.left) == (notes(right), ())


def test_unsafe_takes_nothing_where_both_are_careful(against):
    ours = with_measure("C5:4:quarter r:4:quarter E5:8:half")
    paths = against(ours, with_measure("C5:8:half D5:4:quarter E5:4:quarter")).paths
    repair = repair_text(ours, unsafe=True, references=paths)
    assert (repair.text, [each.rule for each in repair.left]) == (ours, [RULE])


@pytest.mark.parametrize(
    "right", ["C5:4:quarter D5:6:quarter. E5:6:quarter.", "C5:6:quarter. D5:6:quarter. E5:4:quarter"]
)
def test_the_reference_is_a_witness_for_the_rhythm_search(against, right):
    compared = against(with_measure("C5:6:quarter. D5:6:quarter. E5:6:quarter."), with_measure(right))
    fix = compared.first_fix(
        next(each for each in locate(compared.document) if each.finding.rule.about_rhythm)
    )
    assert fix.reason == "The reference edition1.musicxml has this rhythm."
    assert notes(apply_edits(compared.text, fix.edits)) == notes(with_measure(right))


def test_a_slur_goes_as_a_whole_with_a_false_note(against):
    slur = '{{<notations><slur type="{}"/></notations>}}'.format
    wrong = with_measure(f"C5:8:half{slur('start')} G5:4:quarter{slur('stop')} E5:4:quarter")
    assert against(wrong, right := with_measure("C5:8:half E5:8:half")).mended() == right


def test_measures_that_are_all_cut_short_get_their_notes_back_and_keep_their_meter(against):
    right = [[(pitch, 4) for pitch, _ in measure[:4]] for measure in tune(3, 24)]
    wrong = score(part([*right[:2], *(measure[:3] for measure in right[2:])]))
    compared = against(wrong, score(part(right)))
    assert len(compared.found) == 22
    assert repair_text(wrong, unsafe=True, references=compared.paths).text == score(part(right))
