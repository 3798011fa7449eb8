"""What the standard allows is quiet and is left alone. The faults right beside it are still found."""

from pathlib import Path

import pytest

from musicxml_lsp import repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.edits import difference
from tests.scores import findings, rules, score

QUIET = Path(__file__).parents[1] / "cases" / "quiet"
PATTERNS = (
    "time-only*",
    "interchangeable*",
    "tuplet*-across-voices*",
    "multiple-stop*",
    "non-controlling*",
    "version-*",
    "cadenza*",
    "senza-misura*",
)


def case(name):
    return (QUIET / f"{name}.musicxml").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", sorted(path.stem for pattern in PATTERNS for path in QUIET.glob(pattern)))
def test_it_has_no_hint_either_and_is_not_rewritten(name):
    repair = repair_text(case(name), unsafe=True)
    assert (repair.text, repair.left) == (case(name), ())


STOP = score("d4 2/4 E5:8:half +G3:4:quarter")
SOUND = '</part-name><score-instrument id="I"><instrument-name/><instrument-sound>{}</instrument-sound></score-instrument>'


@pytest.mark.parametrize(
    "name", ["Violin II", "1. Violine", "Violoncelle", "Viola da gamba", "Vc.", "Gitarre", "Contrabass"]
)
def test_a_string_instrument_is_known_by_its_name(name):
    assert rules(STOP.replace("Piano", name)) == []


@pytest.mark.parametrize("name", ["Piano", "Flute", "Contrabassoon", "Contrabass Clarinet", "Violetta"])
def test_other_instruments_have_no_multiple_stops(name):
    assert rules(STOP.replace("Piano", name)) == ["chord-duration"]


def test_a_stated_sound_decides():
    assert rules(STOP.replace("</part-name>", SOUND.format("strings.viola"))) == []
    singer = STOP.replace("Piano</part-name>", "Viola" + SOUND.format("voice.alto"))
    assert rules(singer) == ["chord-duration"]


def test_a_note_that_names_its_string_is_on_a_string_instrument():
    string = "{<notations><technical><string>4</string></technical></notations>}"
    assert rules(score(f"d4 2/4 E5:8:half +G3:4:quarter{string}")) == []


def test_a_multiple_stop_is_never_longer_than_its_first_note():
    assert rules(score("d4 2/4 E5:4:quarter +G3:8:half C5:4:quarter").replace("Piano", "Violin")) == [
        "chord-duration"
    ]


@pytest.mark.parametrize("second", [' time-only="1, 2"', ""])
def test_notes_that_share_a_pass_still_collide(second):
    assert rules(case("time-only").replace(' time-only="2"', second)) == ["voice-overlap"]
    assert rules(case("time-only-in-a-chord").replace(' time-only="2, 3"', second)) == ["chord-duplicate"]


def test_a_measure_that_fits_neither_interchangeable_meter_overflows_the_longer():
    dual = "<beats>2</beats><beat-type>4</beat-type>"
    dual += f"<interchangeable>{dual.replace('2', '3')}</interchangeable>"
    [found] = findings(
        score(f"d4 {{<attributes><time>{dual}</time></attributes>}} C5:8:half | C5:8:half D5:8:half")
    )
    assert (found.finding.rule.name, "3/4" in found.finding.message) == ("measure-overflow", True)


def test_ends_in_two_voices_pair_only_around_a_full_tuplet_and_with_one_number():
    lower = "v2 C3:2:eighth*3:2[ D3:2:eighth*3:2 E3:2:eighth*3:2"
    upper = "d6 1/4 G4:2:eighth*3:2 A4:2:eighth*3:2{} B4:2:eighth*3:2{} <6 "
    assert rules(score(upper.format("", "]") + lower)) == []
    for marks in (("]", ""), ("", "]2")):
        assert rules(score(upper.format(*marks) + lower)) == ["tuplet-unpaired"] * 2


def test_a_stop_takes_no_start_from_a_bracket_that_is_whole():
    triplet = "G4:2:eighth*3:2{} A4:2:eighth*3:2 B4:2:eighth*3:2]"
    [found] = findings(score(f"d6 1/4 {triplet.format('[')} <6 v2 {triplet.format('')}"))
    assert (found.finding.rule.name, found.finding.voice) == ("tuplet-unpaired", "2")


def test_nor_from_whole_brackets_that_are_out_of_step_with_its_own():
    three = "G4:1:16th*6:4{} A4:1:16th*6:4 B4:1:16th*6:4{} "
    opening, closing = three.format("[", ""), three.format("", "]")
    text = score(f"d6 1/4 {closing}{opening} <6 v2 {opening}{closing} | v1 {closing} C5:3:eighth")
    assert [(found.finding.rule.name, found.slot.number) for found in findings(text)] == [
        ("tuplet-unpaired", "1")
    ]


CADENZA, PLAIN = "implicit" + " C5:1:quarter" * 5, "C5:1:quarter D5:1:quarter"


def middle_measures(*middles):
    return score(*(f"d1 2/4 C5:2:half | {middle} | C5:2:half" for middle in middles))


@pytest.mark.parametrize(
    "other", ["r:2:whole", "r:1:quarter r:1:quarter", f"implicit {PLAIN}", f"{CADENZA} C5:1:quarter"]
)
def test_the_other_parts_may_rest_through_a_cadenza_or_be_free_too(other):
    assert rules(middle_measures(CADENZA, other, other)) == []


def test_a_cadenza_over_parts_that_play_in_time_is_still_found():
    text = middle_measures(CADENZA, "r:2:whole", "r:2:whole")
    document = Document(text)
    assert locate(document) == []
    document.edit(difference(text, middle_measures(CADENZA, PLAIN, PLAIN)))
    assert [(found.finding.rule.name, found.slot.part.id) for found in locate(document)] == [
        ("part-length-mismatch", "P1")
    ]


def test_parts_with_no_meter_at_all_are_still_compared():
    assert rules(score("d1 C5:2:half | C5:2:half", "d1 C5:2:half | C5:1:quarter")) == ["part-length-mismatch"]


def test_only_a_part_with_barlines_of_its_own_may_have_another_number_of_measures():
    bars = ["d1 1/4 " + " | ".join(["C5:1:quarter"] * count) for count in (2, 2, 1, 3)]
    text = score(*bars).replace('number="3"', 'number="3" non-controlling="yes"')
    assert [found.finding.message for found in findings(text)] == [
        'Part "P3" has 1 measure, but the others have 2. It seems to lack 1 measure after this one.'
    ]


def test_a_timewise_measure_is_non_controlling_too():
    rest = "<note><rest/><duration>1</duration></note>"
    start = "<attributes><divisions>1</divisions></attributes>"
    head = score("d1", "d1").partition("  <part id")[0].replace("partwise", "timewise")
    text = (
        f'{head}<measure number="1"><part id="P1">{start}{rest}{rest}</part><part id="P2">{start}{rest}</part></measure>'
        f'<measure number="X1" non-controlling="yes"><part id="P2">{rest}</part></measure></score-timewise>'
    )
    assert rules(text) == []


@pytest.mark.parametrize(
    ("name", "old", "new", "rule"),
    [
        ("multiple-stop", ">Violin<", ">Piano<", "chord-duration"),
        ("non-controlling", ' non-controlling="yes"', "", "part-list-mismatch"),
        ("version-4-1", 'version="4.1"', 'version="4.0"', "schema"),
    ],
)
def test_the_exception_comes_and_goes_with_an_edit(name, old, new, rule):
    document = Document(case(name))
    for text, expected in ((case(name), set()), (case(name).replace(old, new), {rule}), (case(name), set())):
        document.edit(difference(str(document.text), text))
        assert {found.finding.rule.name for found in locate(document)} == expected


@pytest.mark.parametrize(
    ("old", "new", "count"),
    [
        ("<part-list>", "<novelty/><part-list>", 0),
        ("</type>", "</type><notehead>star</notehead>", 0),
        ("<note>", '<note default-x="left">', 1),
        ("</type>", "</type><notations><fermata/><slur/></notations>", 1),
    ],
)
def test_a_later_version_is_faulted_only_for_what_no_version_adds(old, new, count):
    text = score("d1 1/4 C5:1:quarter").replace(old, new)
    assert rules(text) == ["schema"]
    assert rules(text.replace('"4.0"', '"4.1"')) == ["schema"] * count
