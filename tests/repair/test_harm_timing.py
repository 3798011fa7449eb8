"""Fixes about durations and divisions give the right music, or leave the score as it is."""

from pathlib import Path

import pytest

from benchmarks.fixes import rounding
from musicxml_lsp import repair_text
from tests.scores import findings, first_fix, fixes, rules, score
from tests.timing import timing

HARM = Path(__file__).parents[1] / "cases" / "harm"
ONLY_ROUNDED = [
    "backup-beside-rounded-quintuplet",
    "chord-symbol-in-rounded-triplet",
    "note-from-an-entity",
    "plain-backup-after-rounded-tuplets",
    "voice-beside-two-rounded-tuplets",
]
UNDECLARED = ["divisions-missing-after-pickup", "divisions-missing-other-part-has-them"]
NOT_ROUNDED = ["false-dot-in-pickup", "triplet-mark-lost-at-coarse-divisions"]
IGNORE = "{<!-- musicxml-lsp: ignore duration-rounded -->}"


def case(name):
    return (HARM / f"{name}.musicxml").read_text(encoding="utf-8")


def tuplet(durations, value):
    notes = [f"C5:{duration}:{value}" for duration in durations]
    return " ".join([notes[0] + "[", *notes[1:-1], notes[-1] + "]"])


def triplet(*durations):
    return tuplet(durations, "eighth*3:2")


def septuplet(duration, last=None):
    return tuplet([duration] * 6 + [last or duration], "16th*7:4")


def words(offset):
    return f"{{<direction><direction-type><words>a</words></direction-type><offset>{offset}</offset></direction>}}"


def figures(*durations):
    return " ".join(f"{{<figured-bass><figure/><duration>{n}</duration></figured-bass>}}" for n in durations)


@pytest.mark.parametrize("unsafe", [False, True])
@pytest.mark.parametrize("name", ONLY_ROUNDED + UNDECLARED)
def test_fix_gives_the_twin(name, unsafe):
    assert timing(repair_text(case(name), unsafe=unsafe).text) == timing(case(f"{name}.right"))


@pytest.mark.parametrize("name", NOT_ROUNDED)
def test_a_fault_that_looks_like_rounding_is_a_mismatch(name):
    text, right = case(name), timing(case(f"{name}.right"))
    assert rules(text) == ["duration-mismatch"]
    assert repair_text(text).text == text
    assert timing(first_fix(text)[2]) == right
    assert timing(repair_text(text, unsafe=True).text) in (right, timing(text))


@pytest.mark.parametrize("unsafe", [False, True])
@pytest.mark.parametrize("name", ["hidden-rest-has-a-lyric", "suppressed-swing"])
def test_fix_leaves_it(name, unsafe):
    assert repair_text(case(name), unsafe=unsafe).text == case(name)


@pytest.mark.parametrize(
    "measure",
    [
        "d5 2/4 C5:3:eighth D5:2:eighth C5:5:quarter",
        "d10 1/4 " + "C5:2:16th " * 5,
        "d3 2/4 C5:6:half <6 v2 " + "C4:1:eighth " * 3,
        "d2 4/4 C5:8:whole <8 v2 C4:1:eighth. D4:1:eighth",
    ],
    ids=["light swing", "a quintuplet with no mark", "a triplet in a voice that ends early", "a false dot"],
)
def test_another_reading_goes_before_rounding(measure):
    text = score(measure)
    assert set(rules(text)) == {"duration-mismatch"}
    assert repair_text(text).text == text


def test_swing_is_a_mismatch_that_either_name_suppresses():
    text = case("suppressed-swing")
    assert rules(text) == rules(text.replace("duration-rounded", "duration-mismatch")) == []
    assert set(rules(text.replace("musicxml-lsp: ignore", ""))) == {"duration-mismatch"}


@pytest.mark.parametrize("divisions", rounding.DIVISIONS)
def test_a_rounded_measure_is_made_exact_or_left(divisions):
    tally = rounding.tally(seed=0, divisions=divisions, count=60)
    assert not tally[rounding.SPOILT]
    assert tally[rounding.EXACT] >= (0.8 if divisions >= 24 else 0.5) * tally.total()


@pytest.mark.parametrize(
    ("rounded", "exact"),
    [
        (f"d480 1/4 {septuplet(68, 72)}", f"d3360 1/4 {septuplet(480)}"),
        (f"d480 2/4 {septuplet(69)} C5:477:quarter", f"d3360 2/4 {septuplet(480)} C5:3360:quarter"),
        (
            f"d4 2/4 {triplet(1, 1, 1)} C5:4:quarter {words(-5)}",
            f"d12 2/4 {triplet(4, 4, 4)} C5:12:quarter {words(-16)}",
        ),
        (
            f"d4 2/4 {triplet(1, 1, 1)} {words(2)} C5:4:quarter",
            f"d12 2/4 {triplet(4, 4, 4)} {words(6)} C5:12:quarter",
        ),
        (f"d4 1/4 {figures(1, 2)} {triplet(1, 1, 1)}", f"d12 1/4 {figures(4, 8)} {triplet(4, 4, 4)}"),
        (
            f"d24 1/4 {septuplet(3)} <21 v2 r:21:",
            f"d168 1/4 {septuplet(24)} <168 v2 r:168:",
        ),
        (
            f"d24 2/4 {septuplet(3)} C5:24:quarter <24 {words(0)} >24",
            f"d168 2/4 {septuplet(24)} C5:168:quarter <168 {words(0)} >168",
        ),
    ],
    ids=[
        "the last of a tuplet takes the rest",
        "a plain note takes the rest",
        "a sign that points back to its note",
        "a sign between two notes",
        "figures",
        "a measure rest as long as the rounded voice",
        "a sign placed by moves",
    ],
)
def test_it_is_made_exact(rounded, exact):
    assert set(rules(score(rounded))) == {"divisions-too-coarse", "duration-rounded"}
    assert repair_text(score(rounded)).text == score(exact)


# Summed, the backup reaches the second beat. As a true distance, it reaches the 32nd before.
IN_DOUBT = f"C5:24:quarter {septuplet(3)} <21 v2 C4:6:16th v1"


@pytest.mark.parametrize("unsafe", [False, True])
@pytest.mark.parametrize(
    "held",
    [
        IN_DOUBT,
        f"{septuplet(3)} C5:24:quarter <45 v2 C4:24:quarter v1",
        f"{IGNORE} {septuplet(3)} C5:24:quarter",
        f"{septuplet(3)} hr:3:{{<lyric><text>la</text></lyric>}} C5:24:quarter",
        f"{words(24)} {septuplet(3)} C5:3:32nd C5:21:eighth..",
    ],
    ids=[
        "a voice in doubt",
        "a voice that may start late",
        "suppressed",
        "a hidden rest with a lyric",
        "a sign in doubt",
    ],
)
def test_a_measure_that_is_left_keeps_its_times_among_exact_ones(held, unsafe):
    plain = f"{septuplet(3)} C5:24:quarter"
    before = score(f"d24 2/4 {plain} | {held} | {plain}")
    exact = timing(score(f"d168 2/4 {septuplet(24)} C5:168:quarter"))[0]
    after = repair_text(before, unsafe=unsafe).text
    assert timing(after) == [exact, timing(before)[1], exact]
    assert set(rules(after)) <= {"divisions-too-coarse", "duration-rounded"}


def test_a_habit_of_rounding_does_not_take_in_a_measure_in_doubt():
    before = score("d24 2/4 " + f"{septuplet(3)} C5:24:quarter | " * 8 + IN_DOUBT)
    assert findings(before)[-1].habit
    for text in (*fixes(before).values(), repair_text(before, unsafe=True).text):
        assert timing(text)[0] != timing(before)[0]
        assert timing(text)[-1] == timing(before)[-1]


def test_a_measure_in_doubt_has_a_fix_for_a_person_to_choose():
    _, is_applied, after = first_fix(score(f"d24 2/4 {IN_DOUBT}"), "duration-rounded")
    assert not is_applied
    assert after == score(f"d168 2/4 C5:168:quarter {septuplet(24)} <168 v2 C4:42:16th")


def test_suppressed_swing_keeps_its_times_when_its_part_is_rescaled():
    swing = f"{IGNORE} C5:2:eighth {IGNORE} D5:1:eighth"
    before = score(f"d3 2/4 {tuplet([1] * 5, 'eighth*5:4')} | {swing} C5:3:quarter")
    after = repair_text(before, unsafe=True).text
    assert rules(after) == []
    assert timing(after)[1] == timing(before)[1]


def test_a_wrong_duration_that_fills_the_measure_still_does():
    before = score(f"d480 2/4 {septuplet(69)} C5:477:half")
    after = score(f"d3360 2/4 {septuplet(480)} C5:3360:half")
    assert repair_text(before).text == after


def test_voices_that_enter_together_hold_their_measure_back_and_no_other():
    plain = f"{septuplet(7)} C5:48:quarter"
    before = score(f"d48 2/4 {plain} | {plain} <86 v2 C4:48:quarter <59 v3 hr:11:32nd C3:48:quarter")
    exact = timing(score(f"d336 2/4 {septuplet(48)} C5:336:quarter"))[0]
    assert timing(repair_text(before).text) == [exact, timing(before)[1]]


def test_a_small_backup_is_no_rounding_in_a_voice_where_nothing_was_rounded():
    def measure(k, sevenths):
        rests = f"hr:{105 * k}:32nd.. <{25 * k} hr:{160 * k}:eighth*3:2 C3:{240 * k}:eighth"
        return f"d{480 * k} 1/4 {septuplet(sevenths)} <{7 * sevenths} v2 {rests}"

    assert timing(repair_text(score(measure(1, 69))).text) == timing(score(measure(7, 480)))


def test_many_measures_that_are_left_do_not_keep_one_from_becoming_exact():
    plain, held = f"{septuplet(3)} C5:24:quarter", f"{words(24)} {septuplet(3)} C5:3:32nd C5:21:eighth.."
    before = score(f"d24 2/4 {plain} | " + " | C5:48:half | ".join([held] * 4))
    assert timing(repair_text(before).text)[0] == timing(score(f"d168 2/4 {septuplet(24)} C5:168:quarter"))[0]


def test_a_full_voice_is_not_made_to_overflow():
    before = score(f"d24 1/4 {tuplet([3] * 8, '16th*7:4')}")
    assert repair_text(before).text == before


def test_an_offset_from_an_entity_is_not_left_behind():
    before = score(f"d480 1/4 {septuplet(69)} | {words('&half;')} C5:480:quarter").replace(
        "<score-partwise", '<!DOCTYPE score-partwise [<!ENTITY half "240">]><score-partwise'
    )
    after = repair_text(before).text
    assert rules(after) == []
    assert timing(after)[1] == timing(before)[1]


@pytest.mark.parametrize(
    "parts",
    [
        ["4/4 C5:480:"],
        ["C5:480: | C5:960:"],
        ["4/4 C5:2:quarter C5:4:quarter C5:8:half"],
        ["4/4 C5:4:half | C5:4:half | C5:4:half"],
        ["d4 C5:4:quarter | C5:8:half", "C5:4:half | C5:8:whole"],
    ],
    ids=["perhaps a pickup", "no witness", "values differ", "the meter differs", "another part differs"],
)
def test_divisions_are_not_guessed_unasked(parts):
    text = score(*parts)
    assert fixes(text, "divisions-missing")
    assert repair_text(text).text == text


def test_another_part_gives_the_divisions_where_nothing_else_does():
    other = "d2 C5:2:quarter | C5:4:half"
    _, _, after = first_fix(score(other, "C5:12: | C5:24:"), "divisions-missing")
    assert after == score(other, "d12 C5:12: | C5:24:")
