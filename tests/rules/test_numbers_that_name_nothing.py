"""Passes, signs of a key, strings and staves that are named and do not exist, and the offsets of sounds."""

import pytest

from musicxml_lsp import check_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.edits import difference
from tests.fix_tables import among_the_fixes
from tests.rules.test_numbers_ids_and_pairs import FORWARD, STAVES, C, direction, ending, endings
from tests.scores import fixes, rules, score

HALF, TWO = "C5:2:half", f"{C} {C}"


def back(times=""):
    return f'{{<barline><repeat direction="backward"{times and f" times={times!r}"}/></barline>}}'


def on(passes):
    return f'{{<sound dynamics="50" time-only="{passes}"/>}}'


def key(inner, *octaves):
    placed = "".join(f"<key-octave {each}>4</key-octave>" for each in octaves)
    return f"d1 1/4 {{<attributes><key>{inner}{placed}</key></attributes>}} D5:1:quarter"


def scordatura(*strings):
    tuning = "<tuning-step>D</tuning-step><tuning-octave>3</tuning-octave>"
    accords = "".join(f'<accord string="{string}">{tuning}</accord>' for string in strings)
    return f"d1 1/4 {direction(f'<scordatura>{accords}</scordatura>')} {C}"


def spaced(staff=None):
    layout = f'<staff-layout number="{staff}"/>' if staff else ""
    return f'{{<print new-system="yes"><system-layout/>{layout}</print>}}'


def offset(count):
    return "" if count is None else f"<offset>{count}</offset>"


def tempo(drawn=None, heard=None):
    sound = f'<sound tempo="60">{offset(heard)}</sound>'
    return f"{{<direction><direction-type><words>Slow</words></direction-type>{offset(drawn)}{sound}</direction>}}"


@pytest.mark.parametrize(
    "part",
    [
        f"d1 1/4 {on(2)} {C} | {C} {back()}",
        f"d1 1/4 {on('2, 3')} {C} {back()}",
        f"d1 1/4 {on(3)} {C} {back('3')}",
        f"d1 1/4 {FORWARD} {C} | {FORWARD} {on(4)} {C} {back()} | {C} {back()}",
        f'd1 1/4 {on(2)} {C} | {C} {{<sound dacapo="yes"/>}}',
        f"d1 1/4 {on(3)} {C} | {ending('1, 2')} | {C}",
        f"{endings('1, 2', '3')} {on(3)}",
        key("<fifths>-2</fifths>", 'number="2"'),
        key("<cancel>3</cancel><fifths>0</fifths>", 'number="3" cancel="yes"'),
        key("<key-step>F</key-step><key-alter>1</key-alter>", 'number="1"'),
        scordatura(1, 2),
        f"d1 1/4 {spaced(2)} {STAVES} {C}",
        f"d1 1/4 {spaced(2)} {C} | {STAVES} {C}",
        f"d1 2/4 {tempo(1, 2)} {HALF}",
    ],
)
def test_right_notation_is_quiet(part):
    assert rules(score(part)) == []


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (f"d1 1/4 {on(3)} {C} {back()}", "This waits for pass 3, but its measure is played at most twice."),
        (
            f"d1 1/4 {on(2)} {C} | {FORWARD} {C} {back()}",
            "This waits for pass 2, but its measure is played only once.",
        ),
        (
            f"d1 1/4 {on(3)} {C} | {ending(1)} | {ending(2, False)}",
            "This waits for pass 3, but its measure is played at most twice.",
        ),
        (endings(1000, 1000), 'These endings are numbered "1000" and "1000", so pass 1 has none.'),
        (key("<fifths>-2</fifths>", 'number="3"'), "This sets the octave of sign 3 of a key that has 2."),
        (scordatura(1, 2, 1), "This scordatura tunes string 1 twice."),
        (
            f"d1 1/4 {spaced(2)} {C} | {spaced(2)} {C}",
            "This layout is for staff 2, which the part does not have.",
        ),
        (f"d1 1/4 {spaced(2)} {C} | s2 {C}", "This is on staff 2, but the part has 1 staff."),
        (
            f"d1 2/4 {tempo(heard=3)} {HALF}",
            "This offset puts its sound a quarter after the end of the measure.",
        ),
        (f"d1 2/4 {tempo(3, 3)} {HALF}", "This offset puts its sign a quarter after the end of the measure."),
    ],
)
def test_one_finding(part, message):
    assert [finding.message for finding in check_text(score(part))] == [message]


test_a_fix = among_the_fixes(
    [
        ("Play it on pass 2", f"d1 1/4 {on(3)} {C} {back()}", f"d1 1/4 {on(2)} {C} {back()}"),
        ("Remove the <key-octave>", key("<fifths>0</fifths>", 'number="1"'), key("<fifths>0</fifths>")),
        (
            "Remove the layout of staff 2",
            f"d1 1/4 {spaced(2)} {C} | {C} | {spaced(2)} {C}",
            f"d1 1/4 {spaced()} {C} | {C} | {spaced()} {C}",
        ),
        (
            "Move the sign to beat 2 of measure 2",
            f"d1 2/4 {tempo(3, 3)} {HALF} | {TWO}",
            f"d1 2/4 {HALF} | {C} {tempo()} {C}",
        ),
        (
            "Move the sign to beat 1 of measure 2",
            f"d1 2/4 {HALF} | {TWO} | {tempo(-2, -1)} {HALF}",
            f"d1 2/4 {HALF} | {tempo(heard=1)} {TWO} | {HALF}",
        ),
        ("Remove the <offset>", f"d1 2/4 {tempo(3, 3)} {HALF}", f"d1 2/4 {tempo()} {HALF}"),
        (
            "Put the sound at the end of the measure",
            f"d1 2/4 {tempo(1, 3)} {HALF}",
            f"d1 2/4 {tempo(1, 2)} {HALF}",
        ),
    ]
)


def test_a_sound_moves_without_its_words():
    moved = fixes(score(f"d1 2/4 {tempo(heard=3)} {HALF} | {TWO}"))["Move the sound to beat 2 of measure 2"]
    assert moved.index("Slow") < moved.index('<measure number="2"') < moved.index("<sound")
    assert rules(moved) == []


def test_the_notes_of_a_measure_that_wait_for_one_pass_share_a_finding():
    right = score(f"d1 2/4 {TWO}")
    wrong = right.replace("<note>", '<note time-only="2">')
    assert rules(wrong) == ["repeat-unpaired"]
    assert fixes(wrong) == {"Play it on every pass": right}


def test_the_passes_follow_an_edit_of_a_later_repeat():
    right, wrong = (score(f"d1 1/4 {on(3)} {C} | {C} | {C} {back(times)}") for times in "32")
    document = Document(right)
    assert locate(document) == []
    document.edit(difference(right, wrong))
    assert len(locate(document)) == 1
