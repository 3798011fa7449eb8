"""What a repair must not lose, move or decide by itself."""

import pytest

from musicxml_lsp import SettingsError, check_text, repair_text
from tests.scores import fixes, score

Q = "C5:4:quarter D5:4:quarter E5:4:quarter F5:4:quarter"
WORDS = "{<direction><direction-type><words>p</words></direction-type></direction>}"
STOP = '{<direction><direction-type><wedge\ttype="stop"/></direction-type></direction>}'
START = STOP.replace("stop", "crescendo")
FERMATA = "{<notations><fermata/></notations>}"


def first(text, rule=None):
    return next(iter(fixes(text, rule).values()))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            f"C5:4:quarter +E4:8:half D5:4:quarter E5:8:half {WORDS} <16 v2 C3:16:whole",
            f"C5:4:quarter D5:4:quarter E5:8:half {WORDS} <16 v3 E4:8:half <8 v2 C3:16:whole",
        ),
        (
            f"C5:6:quarter. D5:4:quarter E5:8:half <8 {WORDS} <10 v2 C3:4:quarter C3:4:quarter C3:8:half",
            f"C5:4:quarter D5:4:quarter E5:8:half <8 {WORDS} <8 v2 C3:4:quarter C3:4:quarter C3:8:half",
        ),
        (f"{START} {Q} {STOP} {WORDS} v2 C3:16:whole", f"{START} {Q} {STOP} <16 {WORDS} v2 C3:16:whole"),
        (f"{Q} <16 v2 hr:7:half {WORDS} hr:8:half", f"{Q} <16 v2 hr:8:half {WORDS} hr:8:half"),
        (
            "C5:4:quarter +E4:8:half D5:4:quarter d8 E5:16:half",
            "C5:4:quarter D5:4:quarter d8 E5:16:half <32 v2 E4:16:half",
        ),
        ("r:16:whole v2 cC5:8:half cD5:8:half", "r:16:whole <16 v2 cC5:8:half cD5:8:half"),
    ],
)
def test_directions_cues_and_divisions_keep_their_place(before, after):
    assert first(score(f"d4 4/4 {Q} | {before}")) == score(f"d4 4/4 {Q} | {after}")


def direction(sign, more=""):
    return f"{{<direction><direction-type>{sign}</direction-type>{more}</direction>}}"


def clef(staff):
    return f'{{<attributes><clef number="{staff}"><sign>F</sign><line>4</line></clef></attributes>}}'


@pytest.mark.parametrize(
    ("closing", "opening"),
    [
        (clef(1), ""),
        (direction('<pedal type="stop"/>'), ""),
        (direction("<words>D.C.</words>", '<sound dacapo="yes"/>'), WORDS),
        (direction("<words>rit.</words>", "<voice>1</voice>"), ""),
        ("", direction("<words>dolce</words>", "<voice>2</voice>")),
    ],
)
def test_a_restored_backup_comes_after_the_signs_that_end_the_first_voice(closing, opening):
    text = first(score(f"d4 4/4 {Q} | {Q} {closing} {opening} v2 C3:16:whole"), "measure-overflow")
    assert text == score(f"d4 4/4 {Q} | {Q} {closing} <16 {opening} v2 C3:16:whole")


def test_a_restored_backup_comes_before_the_clef_of_the_next_staff():
    start = f"d4 4/4 {{<attributes><staves>2</staves></attributes>}} s1 {Q} | {Q}"
    text = first(score(f"{start} {clef(2)} v2 s2 C3:16:whole"), "measure-overflow")
    assert text == score(f"{start} <16 {clef(2)} v2 s2 C3:16:whole")


def test_a_voice_that_ends_on_the_next_staff_leaves_that_its_opening_clef():
    start = f"d4 4/4 {{<attributes><staves>2</staves></attributes>}} s1 {Q} | C5:8:half s2 C4:8:half"
    text = first(score(f"{start} {clef(2)} v2 C3:16:whole"), "measure-overflow")
    assert text == score(f"{start} <16 {clef(2)} v2 C3:16:whole")


def test_a_backup_is_only_offered_beside_a_sign_that_may_belong_to_either_side():
    start = f"d4 4/4 {{<attributes><staves>2</staves></attributes>}} s1 {Q} | {Q} | {Q} | {Q}"
    sign = direction("<words>rit.</words>", "<staff>1</staff>")
    for between, is_mended in ((sign, False), ("", True)):
        text = score(f"{start} {between} v2 s2 C3:16:whole")
        assert (repair_text(text, unsafe=True).text != text) == is_mended


def figures(*durations):
    one = "<figured-bass><figure><figure-number>6</figure-number></figure><duration>{}</duration></figured-bass>"
    return "{" + "".join(map(one.format, durations)) + "}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"{figures(3, 3)} C5:6:quarter.", f"{figures(2, 2)} C5:4:quarter"),
        (f"{figures(8)} C5:8:quarter", f"{figures(4)} C5:4:quarter"),
        (f"{figures(2, 2)} C5:8:quarter", f"{figures(2, 2)} C5:4:quarter"),
        # The divisions cannot count the figures' shares.
        (f"{figures(4, 2)} C5:6:quarter.", f"{figures(4, 2)} C5:6:quarter."),
    ],
)
def test_figures_follow_the_length_of_their_note(before, after):
    def music(note):
        return score(f"d4 4/4 {Q} | {Q} | {Q} | {note} {Q.partition(' ')[2]} | {Q}")

    assert repair_text(music(before), unsafe=True).text == music(after)


CHORD_SYMBOL = "{<harmony><root><root-step>G</root-step></root><kind>major</kind></harmony>}"
SHARP = "{<accidental>sharp</accidental>}"


@pytest.mark.parametrize(
    "measure",
    [
        f"C5:4:quarter D5:4:quarter {CHORD_SYMBOL} r:4:quarter {CHORD_SYMBOL} E5:4:quarter F5:4:quarter",
        f"{Q} {CHORD_SYMBOL} r:4:quarter",
        f"F5:8:half{SHARP} F5:8:half",
        f"F5:8:half~{SHARP} F5:8:half_",
        "C5:16:whole{<notations><ornaments><upper-mordent/></ornaments></notations>}",
        "C5:16:whole{<notations><ornaments><inverted-trill/></ornaments></notations>}",
        direction("<dynamics><spp/></dynamics>") + " C5:16:whole",
    ],
)
def test_what_a_musician_may_have_meant_is_not_changed_unasked(measure):
    text = score(f"d4 4/4 {Q} | {Q} | {Q} | {measure} | {Q}")
    repaired = repair_text(text, unsafe=True)
    assert (repaired.text, len(repaired.left)) == (text, 1)


def test_a_split_leaves_a_direction_on_its_beat():
    other = f"d4 4/4 {Q} | {Q} | {Q} | {Q}"
    before, after = f"d4 4/4 {Q} | {Q} {Q} <20 {WORDS} | {Q}", f"d4 4/4 {Q} | {Q} <4 {WORDS} | {Q} | {Q}"
    assert first(score(before, other)) == score(after, other)


def test_a_long_rest_keeps_its_one_fermata_when_it_is_split():
    text = first(score(f"d4 4/4 {Q} | r:32:{FERMATA} | {Q}", f"d4 4/4 {Q} | {Q} | {Q} | {Q}"))
    assert (text.count("<fermata"), check_text(text)) == (1, ())


@pytest.mark.parametrize(
    "measure",
    [
        f"{Q} hr:4:quarter{FERMATA}",
        f"{Q} r:4:{FERMATA}",
        f"{Q} r:4:quarter{FERMATA}",
        f"r:16:whole r:8:half{FERMATA}",
        "r:32:breve",
        "G4:4:quarter A5:4:quarter D4:4:quarter",
        "C5:4:quarter~ D5:4:quarter E5:4:quarter C5:4:quarter",
    ],
)
def test_unsafe_removes_no_sign_bar_or_tie_and_adds_no_rest_on_its_own(measure):
    text = score(f"d4 4/4 {Q} | {Q} | {measure} | C5:16:whole")
    assert check_text(text)[0].fixes
    assert repair_text(text, unsafe=True).text == text


def test_a_fault_whose_rule_is_off_is_left_alone():
    before, after = (score(f"d4 4/4 {Q} | C5:{n}:quarter D5:12:half. hr:4:quarter | {Q}") for n in (5, 4))
    assert repair_text(before, unsafe=True, min_confidence=0, ignore=["measure-overflow"]).text == after


def test_an_irregular_measure_is_marked_in_all_of_many_parts():
    before, after = (
        score(*[f"d4 4/4 {Q} | {mark} {Q} G5:4:quarter | {Q}"] * 16) for mark in ("", "implicit")
    )
    assert first(before) == after


def test_an_absurd_rest_is_not_split():
    assert not any("Split" in title for title in fixes(score("d1 4/4 C5:4:whole | r:40000000: | C5:4:whole")))


def test_a_voice_name_stays_text_in_a_title():
    text = score("d4 1/4 C5:4:quarter v2 D5:4:quarter").replace("<voice>2<", "<voice>{0}{s}<")
    assert (
        next(iter(fixes(text)))
        == "Start its voice on beat 1, with a backup before D5 on beat 2 in voice {0}{s}"
    )


def test_a_duration_is_never_rounded_to_fit():
    text = score("d256 1/4 C5:100:eighth*3:2[ D5:85:eighth*3:2 E5:85:eighth*3:2]")
    title, fixed = next(iter(fixes(text, "duration-mismatch").items()))
    assert title.endswith("with finer divisions")
    assert fixed == score("d768 1/4 C5:256:eighth*3:2[ D5:256:eighth*3:2 E5:256:eighth*3:2]")


@pytest.mark.parametrize("bar", [-0.1, 1.5, float("nan")])
def test_a_bar_that_is_no_chance_is_refused(bar):
    with pytest.raises(SettingsError, match="min_confidence"):
        repair_text(score(f"d4 {Q}"), unsafe=True, min_confidence=bar)
