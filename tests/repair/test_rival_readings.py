"""Where the file holds a second reading of a fault, `fix --unsafe` takes the right one or holds back."""

import re

import pytest

from musicxml_lsp import repair_text
from tests.scores import first_fix, fixes, rules, score

sung = "{{<lyric><text>{}</text></lyric>}}".format
sign = "{{<accidental>{}</accidental>}}".format
key = "{{<attributes><key><fifths>{}</fifths></key></attributes>}}".format
repeat = '{{<barline location="{}"><repeat direction="{}"/></barline>}}'.format
beam = '{{<beam number="1">{}</beam>}}'.format
PIANO, T = "{<attributes><staves>2</staves></attributes>}", "1:eighth*3:2"
LONE = "C5:2:eighth*7:6"
STACCATO = "{<notations><articulations><staccato/></articulations></notations>}"


def changed(template, wrong, right):
    """The parts of a score are separated by `//`."""
    return [score(*template.replace("§", each).split("//")) for each in (wrong, right)]


RESTORED = {
    "a tie's first note lost its sharp": (f"d1 2/4 §5:2:half~{sign('sharp')} | F#5:2:half_", "F", "F#"),
    "a tie's stop is a start": ("d1 3/4 G4:1:quarter~ G4:1:quarter§ A4:1:quarter", "~", "_"),
    "a tie's start is a stop": ("d1 2/4 A4:1:quarter G4:1:quarter§ | G4:2:half_", "_", "~"),
    "every tie's stop is a start": ("d1 2/4 " + " | ".join(f"{p}4:1:quarter~ {p}4:1:quarter§" for p in "CDEFGA"), "~", "_"),
    "a repeated note is in a chord": (
        f"d1 3/4 C5:3:half. | G4:1:quarter{sung('Hap')} §G4:1:quarter{sung('py')} A4:1:quarter | C5:3:half.", "+", "",
    ),
    "a chord's first note has a wrong voice": ("d1 2/4 C4:1:quarter § C4:1:quarter v1 +E4:1:quarter +G4:1:quarter", "v2", ""),
    "a note has the voice of a later line": ("d1 3/4 C5:1:quarter § D5:1:quarter v1 E5:1:quarter <3 v2 C4:3:half.", "v2", ""),
    "a note has the voice of an earlier line": ("d1 3/4 C5:3:half. <3 v2 C4:1:quarter § D4:1:quarter v2 E4:1:quarter", "v1", ""),
    "a chord's first note has the voice of another line": (
        "d1 2/4 C5:1:quarter § C5:1:quarter v1 +E5:1:quarter <2 v2 C4:2:half", "v2", "",
    ),
    "a note is on a staff that is not there": (
        f"d1 2/4 {PIANO} s1 C5:1:quarter § D5:1:quarter <2 s2 v5 C3:2:half", "s3", "",
    ),
    "a chord's note is on such a staff": (f"d1 2/4 {PIANO} s1 C5:2:half | s2 C3:2:half § +E3:2:half | s1 C5:2:half", "s3", ""),
    "a whole measure of a voice is on such a staff": (
        f"d1 2/4 {PIANO} s1 C5:2:half <2 s2 v5 C3:2:half | v1 § D5:2:half <2 s2 v5 C3:2:half", "s3", "s1",
    ),
    "a repeated note is in a chord, under a beam": (
        f"d2 3/8 C5:3:quarter. | C5:1:eighth{beam('begin')} E5:1:eighth{beam('continue')} "
        f"§E5:1:eighth{beam('end')} | C5:3:quarter.",
        "+", "",
    ),
    "a grace note lost its mark": ("d2 2/4 C5:4:half | §D5::eighth C5:2:quarter B4:2:quarter", "", "g"),
    "a bracket's start is a stop": (f"d3 1/4 C5:{T}§ D5:{T} E5:{T}]", "]", "["),
    "a bracket's stop is a start": (f"d3 1/4 C5:{T}[ D5:{T} E5:{T}§", "[", "]"),
    "a beam's end is misspelt": (
        f"d2 3/8 C5:1:eighth{beam('begin')} D5:1:eighth{beam('continue')} E5:1:eighth{beam('§')}", "stop", "end",
    ),
    "a minus is a dash": (f"d1 {key('§3')} 2/4 Eb4:2:half", "\N{MINUS SIGN}", "-"),
    "a backward repeat faces forward": (
        f"d1 1/4 D5:1:quarter {repeat('right', '§')} | E5:1:quarter //"
        f"d1 1/4 D3:1:quarter {repeat('right', 'backward')} | E3:1:quarter",
        "forward", "backward",
    ),
    "a forward repeat faces backward": (
        f"d1 1/4 D5:1:quarter | {repeat('left', '§')} E5:1:quarter //"
        f"d1 1/4 D3:1:quarter | {repeat('left', 'forward')} E3:1:quarter",
        "backward", "forward",
    ),
}  # fmt: skip
# Their kinds measure under 0.9, or are too rare to measure.
OFFERED_FIRST = {
    "a tie's first note lost the key's flat": (
        f"d1 {key(-1)} 2/4 F#4:2:half{sign('sharp')} | §4:2:half~ | Bb4:2:half_", "B", "Bb",
    ),
    "a tie's second note lost its sharp": (f"d1 2/4 F#5:2:half~{sign('sharp')} | §5:2:half_", "F", "F#"),
    "a tie's second note lost a sharp that another voice shows": (
        f"d1 2/4 F#4:1:quarter{sign('sharp')} A4:1:quarter <2 v2 F#4:1:quarter~ §4:1:quarter_", "F", "F#",
    ),
    "a bracket's stop has another number": (f"d3 1/4 C5:{T}[1 D5:{T} E5:{T}]§", "2", "1"),
    "two triplets lost their stops": (f"d3 2/4 C5:{T}[ D5:{T} E5:{T}§ F5:{T}[ G5:{T} A5:{T}§", "", "]"),
}  # fmt: skip
HELD_BACK = {
    "a tie onto a new syllable": f"d1 2/4 G4:1:quarter~ G4:1:quarter{sung('zen')}",
    "a tie out of a chain of starts": "d1 3/4 G4:1:quarter~ G4:1:quarter~ G4:1:quarter",
    "a tie against the key, where no sign is ever written": f"d1 {key(-1)} 2/4 B4:2:half~ | Bb4:2:half_",
    "a sharp where the key has a flat": f"d1 {key(-1)} 1/4 B4:1:quarter{sign('sharp')}",
    "a tie onto a flat that nothing shows": "d1 2/4 D5:2:half~ | Db5:2:half_",
    "a tie from a wrong pitch, while another voice has the right one": (
        "d1 2/4 E5:1:quarter~ D5:1:quarter_ <2 v2 D5:1:quarter A4:1:quarter"
    ),
    "a staff that is not there, beside a note that crosses over": (
        f"d1 2/4 {PIANO} s1 C5:2:half <2 v5 s2 C3:2:half | v1 s1 C5:2:half <2 v5 s3 C2:1:quarter s1 G4:1:quarter"
    ),
    "a note with a wrong voice and a wrong duration": "d1 4/4 C5:1:quarter v2 D5:2:quarter v1 E5:2:half <4 v2 C4:4:whole",
    "a sign that the notes under it lack too": f"d1 3/4 F4:1:quarter{sign('sharp')} G4:1:quarter F4:1:quarter",
    "the same, with a tie onward": f"d1 2/4 F4:1:quarter{sign('sharp')} F4:1:quarter~ | F4:2:half_",
    "a key with a letter in it": f"d1 {key('3b')} 2/4 Eb4:2:half",
    "staves counted from 0": f"d1 2/4 {PIANO} s0 C5:2:half <2 v2 s1 C3:2:half",
    "a backup that counts more than its voice holds": (
        f"d1 4/4 {PIANO} s1 C5:2:half D5:2:half <4 v2 F4:2:half <4 s2 v5 C3:4:whole"
    ),
    "a beam in a voice that has lost a note": (
        f"d2 2/4 C5:4:half | D5:1:eighth{beam('begin')} F5:1:eighth{beam('continue')} A4:1:eighth{beam('continue')} | C5:4:half"
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", RESTORED.values(), ids=RESTORED)
def test_it_is_restored(case):
    wrong, right = changed(*case)
    assert rules(wrong)
    assert repair_text(wrong, unsafe=True).text == right


def assert_offered_first(wrong, right):
    assert rules(wrong)
    assert repair_text(wrong, unsafe=True, min_confidence=0).text == right
    assert repair_text(wrong, unsafe=True).text in (wrong, right)


@pytest.mark.parametrize("case", OFFERED_FIRST.values(), ids=OFFERED_FIRST)
def test_the_first_fixes_restore_it(case):
    assert_offered_first(*changed(*case))


@pytest.mark.parametrize("shorthand", HELD_BACK.values(), ids=HELD_BACK)
def test_it_is_held_back(shorthand):
    text = score(shorthand)
    assert fixes(text)
    assert repair_text(text, unsafe=True).text == text


def test_a_tie_between_staccatos_is_held_back():
    text = score(f"d1 2/4 G4:1:quarter~ G4:1:quarter{STACCATO}")
    text = text.replace(
        '<tied type="start"/>', '<tied type="start"/><articulations><staccato/></articulations>'
    )
    assert repair_text(text, unsafe=True).text == text


def test_a_sign_takes_the_notes_under_it_along():
    wrong, right = changed(f"d1 3/4 §4:1:quarter{sign('sharp')} F5:1:quarter §4:1:quarter", "F", "F#")
    assert fixes(wrong)["Make it sound as F♯4, and 1 more after it"] == right


def test_a_note_that_is_also_a_rest_keeps_its_pitch_for_its_syllable():
    right = score(f"d1 2/4 G4:2:half{sung('la')}")
    assert_offered_first(right.replace("</pitch>", "</pitch><rest/>"), right)


def test_the_page_tells_whether_a_gap_is_lost_or_the_backup_is_too_long():
    def piece(column, gap, backup):
        columns = iter((10, 110, column, 10))
        text = score(
            f"d1 4/4 {PIANO} s1 C5:2:half D5:2:half <4 {gap} v2 F4:2:half <{backup} s2 v5 C3:4:whole"
        )
        return re.sub("<note>", lambda _: f'<note default-x="{next(columns)}">', text)

    assert next(iter(fixes(piece(110, "", 4)).values())) == piece(110, ">2", 4)
    assert repair_text(piece(10, "", 4), unsafe=True).text == piece(10, "", 2)


@pytest.mark.parametrize(("measures", "is_confident"), [(1, False), (3, True)])
def test_with_no_page_a_backup_is_surely_too_long_only_where_that_is_usual(measures, is_confident):
    text = score("d1 2/4 " + " | ".join(["C5:2:half <2 v2 F4:1:quarter <2 v3 C3:2:half v1"] * measures))
    assert first_fix(text)[:2] == ("Let the backup on beat 2 land on beat 1", is_confident)


def test_notes_lost_in_several_voices_are_no_habit_of_their_backups():
    full, short = "C5:1:quarter D5:1:quarter", "C5:1:quarter"
    measures = (
        " <2 ".join(f"v{voice} {short if voice == lossy else full}" for voice in (1, 2, 3, 4))
        for lossy in (1, 2, 3)
    )
    text = score("d1 2/4 " + " | ".join(measures))
    assert set(rules(text)) == {"move-outside-measure"}
    assert "<backup><duration>1<" not in re.sub(r">\s+<", "><", repair_text(text, unsafe=True).text)


def test_a_start_that_leads_to_a_misspelt_stop_is_not_turned():
    wrong, right = (
        score(f"d1 2/4 F#4:2:half~{sign('sharp')} | {end}")
        for end in ("F#4:2:half~ | F4:2:half_", "F#4:2:half_~ | F#4:2:half_")
    )
    assert repair_text(wrong, unsafe=True, min_confidence=0).text == right
    assert repair_text(wrong, unsafe=True).text.count('<tie type="start"/>') == 2


def test_most_parts_are_not_turned_to_match_one():
    parts = (
        f"d1 1/4 D5:1:quarter {repeat('right', way)} | E5:1:quarter" for way in ["forward"] * 3 + ["backward"]
    )
    assert 'direction="forward"' in repair_text(score(*parts), unsafe=True).text


def test_the_only_note_of_a_voice_does_not_become_a_grace_note():
    assert (
        "<grace"
        not in repair_text(score("d1 2/4 C5:2:half | D5:2:half v2 C4::half | v1 C5:2:half"), unsafe=True).text
    )


@pytest.mark.parametrize(
    "notes", ["F#4:1:quarter~ F3:1:quarter_", f"F4:1:quarter{sign('sharp')} F3:1:quarter"]
)
def test_an_unpitched_note_gets_no_alteration(notes):
    drum = "<unpitched><display-step>F</display-step><display-octave>4</display-octave></unpitched>"
    text = score(f"d1 2/4 {notes}").replace("<pitch><step>F</step><octave>3</octave></pitch>", drum)
    assert drum in repair_text(text, unsafe=True, min_confidence=0).text


def test_slips_in_the_header_do_not_use_up_the_rounds():
    wrong, right = changed("d4 1/4 C5:§:quarter", "6", "4")
    header = "<defaults>" + '<lyric-font font-size="9,5"/>' * 60 + "</defaults><part-list>"
    assert repair_text(wrong.replace("<part-list>", header), unsafe=True).text.endswith(
        right.partition("<part-list>")[2]
    )


@pytest.mark.parametrize(("column", "second"), [(10, ""), (22, ""), (60, "F4:1:quarter")])
def test_the_page_tells_a_copy_from_a_repeated_note(column, second):
    def piece(notes):
        columns = iter((10, 10, column))
        return re.sub(
            "<note>",
            lambda _: f'<note default-x="{next(columns)}">',
            score(f"d1 4/4 C5:4:whole <4 v2 {notes}"),
        )

    assert_offered_first(piece("F4:1:quarter +F4:1:quarter"), piece(f"F4:1:quarter {second}"))


@pytest.mark.parametrize("end", ["start", "stop"])
def test_the_end_of_a_bracket_gets_its_type_back(end):
    right = score(f"d3 1/4 C5:{T}[ D5:{T} E5:{T}]")
    assert repair_text(right.replace(f' type="{end}"', ""), unsafe=True).text == right


def test_the_symbol_tells_which_figure_of_a_time_signature_is_wrong():
    right = score("d1 2/2 " + " | ".join(["C5:4:whole"] * 8)).replace("<time>", '<time symbol="cut">')
    assert_offered_first(right.replace("<beat-type>2", "<beat-type>4"), right)


def test_a_repeat_is_turned_on_a_barline_with_no_location():
    wrong, right = (
        text.replace(' location="right"', "")
        for text in changed(*RESTORED["a backward repeat faces forward"])
    )
    assert repair_text(wrong, unsafe=True).text == right


@pytest.mark.parametrize(
    "shorthand",
    [
        f"C5:16:whole | {LONE} D5:2:eighth E5:4:quarter F5:4:quarter",
        f"C5:16:whole | {LONE} D5:2:eighth E5:4:quarter F5:4:quarter <1 G5:4:quarter",
        f"{LONE} D5:2:eighth E5:4:quarter F5:4:quarter <1 G5:4:quarter",
        f"D5:2:eighth {LONE} E5:4:quarter F5:4:quarter",
    ],
    ids=["a lost note", "a step back", "a step back in the first measure", "within a pickup"],
)
def test_a_lone_ratio_beside_another_fault_is_not_taken_for_rounding(shorthand):
    text = score(f"d4 4/4 {shorthand} | C5:16:whole")
    assert "duration-mismatch" in rules(text)
    assert repair_text(text).text == text


@pytest.mark.parametrize(
    "shorthand",
    [
        f"1/12 C5:{T}",
        f"2/4 implicit C5:{T} C5:2:quarter | C5:4:half",
        f"2/4 C5:{T} C5:2:quarter | C5:4:half",
        f"2/4 C5:{T} C5:2:quarter <3 v2 C4:{T} C4:2:quarter | v1 C5:4:half",
        f"2/4 C5:4:half | C5:2:quarter C5:{T}",
        f"2/4 C5:4:half | C5:4:half <4 v2 >1 C5:{T} >2 | v1 C5:4:half",
        f"C5:4:half | C5:{T} C5:2:quarter",
        f"1/3 r:3: | C5:{T} C5:2:quarter",
    ],
)
def test_a_lone_ratio_that_may_be_right_is_rounded(shorthand):
    assert "duration-rounded" in rules(score(f"d2 {shorthand}"))


@pytest.mark.parametrize(
    "shorthand",
    [
        f"C5:1:quarter*9:4 D5:1:eighth*9:4 gE5::eighth D5:{T} E5:2:quarter <5 v2 C4:6:half.",
        f"D5:{T} gE5::eighth C5:1:quarter*9:4 D5:1:eighth*9:4 E5:2:quarter <5 v2 C4:6:half.",
        f"v2 C4:1:quarter*9:4 D4:1:eighth*9:4 v1 D5:{T} E5:4:half",
        f"C5:1:quarter*9:4[2 D5:1:eighth*9:4]2 D5:{T} E5:4:half",
        f">1 C5:{T} E5:4:half <6 v2 C4:2:quarter*5:4 C4:2:quarter.*5:4 C4:2:quarter",
    ],
    ids=["after a grace note", "before one", "across voices", "after an inner bracket", "after a forward"],
)
def test_the_only_note_with_its_ratio_may_belong_to_a_tuplet(shorthand):
    text = score(f"d2 3/4 C5:6:half. | {shorthand} | v1 C5:6:half.")
    assert "duration-rounded" in rules(text)
    assert "duration-mismatch" not in rules(text)


def test_a_pickup_that_opens_within_a_tuplet_is_made_exact():
    rounded, exact = (
        score(f"d{d} 3/4 C5:{third}:eighth*3:2 E5:{d}:quarter <{d} v2 C4:{d}:quarter | v1 C5:{3 * d}:half.")
        for d, third in ((2, 1), (6, 2))
    )
    assert repair_text(rounded).text == exact


@pytest.mark.parametrize("durations", ["111", "121", "112", "211"])
@pytest.mark.parametrize(
    "measure",
    [
        "{note} D5:2:eighth E5:4:quarter F5:8:half <16 v2 {triplet} C4:12:half.",
        "{note} D5:2:eighth {triplet} F5:8:half",
        "{triplet} {note} D5:2:eighth F5:8:half",
    ],
    ids=["in another voice", "after it", "before it"],
)
def test_a_lone_ratio_is_told_from_a_rounded_triplet(measure, durations):
    triplet = "C4:{}:eighth*3:2[ D4:{}:eighth*3:2 E4:{}:eighth*3:2]".format(*durations)
    wrong, right = (
        score(f"d4 4/4 C5:16:whole | {measure.format(note=note, triplet=triplet)} | v1 C5:16:whole")
        for note in (LONE, "C5:2:eighth")
    )
    assert rules(wrong).count("duration-mismatch") == 1
    assert repair_text(wrong, unsafe=True).text == repair_text(right).text


def test_a_chord_does_not_tell_the_staff_where_its_voice_spans_both():
    measures = (
        f"v1 s1 C5:2:half <2 v5 s2 G3:1:quarter s1 +E4:1:quarter s{staff} G3:1:quarter s1 +E4:1:quarter"
        for staff in (2, 3, 2)
    )
    text = score(f"d1 2/4 {PIANO} " + " | ".join(measures))
    assert "Move it to staff 2" in list(fixes(text))[:2]
    assert repair_text(text, unsafe=True).text == text


def test_an_id_that_is_a_number_is_no_truth_value():
    text = score("d1 2/4 C5:1:quarter D5:1:quarter").replace("<note>", '<note id="1">').replace('"P1"', '"1"')
    assert repair_text(text, unsafe=True).text == text


def three_parts_listed_as(numbers):
    ids, text = iter(numbers), score(*["d1 1/4 C5:1:quarter"] * 3)
    return re.sub('<score-part id="P."', lambda _: f'<score-part id="P{next(ids)}"', text)


@pytest.mark.parametrize("numbers", ["111", "223", "133", "323"])
def test_entries_with_one_id_get_those_of_their_parts(numbers):
    assert repair_text(three_parts_listed_as(numbers), unsafe=True).text == three_parts_listed_as("123")


def test_entries_with_one_id_are_left_where_the_list_is_out_of_order():
    text = three_parts_listed_as("232")
    assert repair_text(text, unsafe=True).text == text
