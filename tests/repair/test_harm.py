"""Scores that a fix could spoil. The judge is lxml's tree of the result, compared with that of the right score."""

import re
from copy import deepcopy
from pathlib import Path

import pytest
from lxml import etree

from musicxml_lsp import check_text, repair_text
from tests.scores import score

CASES = Path(__file__).parents[1] / "cases" / "harm"
DECIDED = (
    *("all-notes-on-absent-staff", "chord-across-staves", "chord-mark-on-notes-of-a-line"),
    *("chord-symbol-after-false-dot", "clef-on-absent-staff", "double-flat-by-its-common-name"),
    *("doubled-note-has-the-marks", "dynamic-beside-words", "lyric-without-text-element"),
    *("natural-mistyped-as-sharp", "tempo-words-beside-metronome", "time-without-its-element"),
    "wrong-voice-on-first-chord-note",
)


def read(name):
    return (CASES / f"{name}.musicxml").read_text(encoding="utf-8")


def parsed(text):
    return etree.fromstring(text.encode(), etree.XMLParser(remove_comments=True))


def tree(text):
    return [
        (node.tag, len(node), sorted(node.items()), (node.text or "").strip(), (node.tail or "").strip())
        for node in parsed(text).iter()
    ]


def assert_restored(wrong, right, unasked=None):
    """The first fixes give the right score. `--unsafe` gives it or changes nothing, as `unasked` may demand."""
    assert check_text(wrong)
    assert tree(repair_text(wrong, unsafe=True, min_confidence=0).text) == tree(right)
    allowed = {None: [tree(wrong), tree(right)], True: [tree(right)], False: [tree(wrong)]}
    assert tree(repair_text(wrong, unsafe=True).text) in allowed[unasked]
    assert tree(repair_text(wrong).text) in allowed[None]


def assert_left(wrong):
    assert check_text(wrong)
    assert repair_text(wrong, unsafe=True).text == wrong


@pytest.mark.parametrize("name", DECIDED)
def test_the_first_fix_gives_the_twin(name):
    assert_restored(read(name), read(f"{name}.right"))


def test_a_repeat_in_one_of_two_parts_is_left_to_the_user():
    assert_left(read("stray-repeat-in-one-of-two-parts"))


@pytest.mark.parametrize(
    "name", ["clef-on-absent-staff", "time-without-its-element", "lyric-without-text-element"]
)
def test_one_slip_is_one_finding(name):
    assert len(check_text(read(name))) == 1


def attributes(xml):
    return f"{{<attributes>{xml}</attributes>}}"


def clef(sign, number=None):
    line, staff = {"G": 2, "F": 4}[sign], f' number="{number}"' if number else ""
    return f"<clef{staff}><sign>{sign}</sign><line>{line}</line></clef>"


def direction(*signs, more=""):
    return (
        f"{{<direction>{''.join(f'<direction-type>{s}</direction-type>' for s in signs)}{more}</direction>}}"
    )


def sung(text, syllabic="single", verse=1):
    return f'<lyric number="{verse}"><syllabic>{syllabic}</syllabic><text>{text}</text></lyric>'


def sign(name):
    return f"{{<accidental>{name}</accidental>}}"


UP = "<stem>up</stem>"
PIANO = attributes(f"<staves>2</staves>{clef('G', 1)}{clef('F', 2)}")
METRONOME = "<metronome><beat-unit>quarter</beat-unit><per-minute>72</per-minute></metronome>"
SONG = score(
    attributes(
        "<divisions>2</divisions><key><fifths>-1</fifths><mode>major</mode></key>"
        f"<time><beats>2</beats><beat-type>4</beat-type></time><staves>2</staves>{clef('G', 1)}{clef('F', 2)}"
    )
    + " "
    + direction("<words>Andante</words>", METRONOME, more='<staff>1</staff><sound tempo="72"/>')
    + f' s1 Bb4:1:eighth{{{UP}<beam number="1">begin</beam>{sung("A", "begin")}{sung("Oh", verse=2)}}}'
    + f' A4:1:eighth{{{UP}<beam number="1">end</beam>{sung("men", "end")}}} r:2:quarter'
    + f" <4 v5 s2 F3:4:half~{{{UP}}} | v1 s1 {direction('<dynamics><p/></dynamics>', more='<staff>1</staff>')}"
    + f" G4:4:half{{{UP}<notations><articulations><accent/></articulations><fermata/></notations>}}"
    + f" <4 v5 s2 F3:4:half_{{{UP}}}"
    + ' {<barline location="right"><bar-style>light-heavy</bar-style></barline>}'
)
# The shorthand writes the staff first, and the schema wants the stem there.
SONG = re.sub(f"(<staff>.</staff>)({UP})", r"\2\1", SONG)


def test_the_song_is_right():
    assert not check_text(SONG)


def slipped(path, change):
    root = parsed(SONG)
    change(root.find(f".//{path}"))
    return etree.tostring(root, encoding="unicode")


def drop(node):
    node.getparent().remove(node)


def double(node):
    node.addnext(deepcopy(node))


def unwrap(node):
    node.tag = "gone"
    etree.strip_tags(node.getparent(), "gone")


@pytest.mark.parametrize(
    "path",
    [
        *("attributes", "divisions", "key", "fifths", "mode", "time", "beats", "beat-type", "staves"),
        *(
            "clef",
            "clef[2]",
            "sign",
            "line",
            "direction",
            "direction-type",
            "words",
            "metronome",
            "beat-unit",
        ),
        *(
            "per-minute",
            "direction/staff",
            "dynamics",
            "note",
            "pitch",
            "step",
            "alter",
            "octave",
            "duration",
        ),
        *("voice", "type", "note/staff", "stem", "beam", "lyric", "lyric[2]", "syllabic", "text"),
        *("articulations", "measure[2]/note/notations", "backup", "barline", "bar-style", "part-name"),
    ],
)
def test_an_element_that_has_lost_its_tags_gets_them_back(path):
    assert_restored(slipped(path, unwrap), SONG, unasked=True)


@pytest.mark.parametrize(
    "path",
    [
        "divisions",
        "fifths",
        "beats",
        "beat-type",
        "sign",
        "beat-unit",
        "per-minute",
        "pitch",
        "step",
        "type",
        "stem",
    ],
)
def test_a_doubled_element_loses_its_copy(path):
    assert_restored(slipped(path, double), SONG, unasked=True)


@pytest.mark.parametrize(
    "path",
    [
        "sign",
        "beat-unit",
        "per-minute",
        *(f"note[tie]/{p}" for p in ("pitch", "pitch/step", "pitch/octave")),
    ],
)
def test_a_lost_element_returns_where_the_score_tells_it(path):
    assert_restored(slipped(path, drop), SONG, unasked=True)


def test_a_note_that_lacks_all_that_the_others_have_was_a_rest():
    assert_restored(slipped("rest", drop), SONG)


@pytest.mark.parametrize("path", ["step", "octave", "pitch", "text", "words"])
def test_a_lost_element_is_not_made_up(path):
    assert_left(slipped(path, drop))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("<sign>F", "<sign>bass"),
        ("<sign>G", "<sign>7"),
        (">light-heavy", ">final"),
        ("<alter>-1", "<alter>flat"),
        ("<syllabic>begin", "<syllabic>start"),
        ("<beat-unit>quarter", "<beat-unit>crotchet"),
        ("<octave>3", "<octave>33"),
        ("<staff>2", "<staff>0"),
        (">end</beam>", ">last</beam>"),
        ('<tie type="start"/>', "<tie/>"),
        ('<tied type="stop"/>', '<tied type="last"/>'),
    ],
)
def test_a_value_is_mended_by_its_meaning_and_its_neighbours(right, wrong):
    assert_restored(SONG.replace(right, wrong, 1), SONG, unasked=True)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("<step>B</step><alter>-1</alter>", "<step>Bb</step>"),
        ("<mode>major</mode>", "<mode/><mode>major</mode>"),
    ],
)
def test_a_slip_that_is_too_rare_to_measure_has_the_right_first_fix(right, wrong):
    assert_restored(SONG.replace(right, wrong, 1), SONG)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("<octave>4", "<octave>12"),
        ("<stem>up</stem>", "<stem>up</stem><stem>down</stem>"),
        ("<mode>major</mode>", "<mode>major</mode><mode>minor</mode>"),
        ("<rest/>", "<rest><display-octave>5</display-octave></rest>"),
        ("</measure>", "rit. al fine</measure>"),
        ("<accent/>", "<accent>sempre</accent>"),
    ],
)
def test_what_can_be_seen_is_neither_removed_nor_guessed_unasked(right, wrong):
    assert_left(SONG.replace(right, wrong, 1))


def test_a_beam_that_is_written_twice_is_left():
    text = slipped("note[2]/beam", double)
    assert repair_text(text, unsafe=True).text == text


def test_three_kinds_of_sign_in_one_direction_type_all_stay():
    signs = ("<dynamics><f/></dynamics>", "<words>subito</words>", "<segno/>")
    wrong, right = (
        score(f"d1 1/4 {each} C5:1:quarter") for each in (direction("".join(signs)), direction(*signs))
    )
    assert_restored(wrong, right)


def test_a_lost_pitch_is_read_from_the_height_of_its_note():
    right = score(f"d1 2/4 {attributes(clef('G'))} C5:1:quarter{{{UP}}} E4:1:quarter{{{UP}}}")
    right = right.replace("<note>", '<note default-y="-15">', 1).replace("<note>", '<note default-y="-40">')
    assert_restored(right.replace("<pitch><step>E</step><octave>4</octave></pitch>", ""), right, unasked=True)


def harmony(offset):
    return f"{{<harmony><root><root-step>G</root-step></root><kind>major</kind><offset>{offset}</offset></harmony>}}"


def dolce(offset):
    return direction("<words>dolce</words>", more=f"<offset>{offset}</offset>")


SCALE = "C5:4:quarter D5:4:quarter E5:4:quarter F5:4:quarter"
DOTTED = SCALE.replace("4:quarter", "6:quarter.", 1)
LOW = "C3:4:half | " * 11 + "C3:4:half"
FERMATA, FINGER = "<fermata/>", "<technical><fingering>3</fingering></technical>"
HEAVY = '{<barline location="right"><bar-style>light-heavy</bar-style>%s</barline>}'
REPEAT = HEAVY % '<repeat direction="backward"/>'
VARIANTS = {
    "a long run on an absent staff": (f"d2 2/4 s2 {LOW}", f"d2 2/4 s1 {LOW}"),
    "notes, words and the only clef on an absent staff": tuple(
        f"d2 2/4 {attributes(clef('F', number))} {direction('<words>p</words>', more=f'<staff>{staff}</staff>')} "
        f"s{staff} C3:4:half"
        for number, staff in ((2, 2), (None, 1))
    ),
    "a key for an absent staff": tuple(
        f"d1 1/4 {attributes(f'<key{number}><fifths>0</fifths></key>')} C5:1:quarter"
        for number in (' number="2"', "")
    ),
    "the second clef of a piano on a third staff": tuple(
        f"d1 1/4 {each} s1 C5:1:quarter <1 v5 s2 C3:1:quarter"
        for each in (PIANO.replace('"2"', '"3"'), PIANO)
    ),
    "a piano that declares one staff": tuple(
        f"d1 1/4 {each} s1 C5:1:quarter <1 v5 s2 C3:1:quarter"
        for each in (PIANO.replace("s>2", "s>1"), PIANO)
    ),
    "the top of a chord across the staves": tuple(
        f"d1 1/4 {PIANO} s2 C3:1:quarter s{staff} +G5:1:quarter" for staff in (3, 1)
    ),
    "a natural drawn as the flat of the key": tuple(
        f"d1 1/4 {attributes('<key><fifths>-1</fifths></key>')} B4:1:quarter{sign(name)}"
        for name in ("flat", "natural")
    ),
    "a sign against the note that it is tied to": tuple(
        f"d1 1/4 F#5:1:quarter~{sign(name)} | F#5:1:quarter_" for name in ("flat", "sharp")
    ),
    "a sharp that is not played": tuple(
        f"d1 1/4 {pitch}:1:quarter{sign('sharp')}" for pitch in ("F5", "F#5")
    ),
    "a doubled note, each with a mark": (
        f"d1 1/4 C5:1:quarter{{<notations>{FERMATA}</notations>}} +C5:1:quarter{{<notations>{FERMATA}{FINGER}</notations>}}",
        f"d1 1/4 C5:1:quarter{{<notations>{FERMATA}{FINGER}</notations>}}",
    ),
    "an inversion in a part with one staff": tuple(
        f"d1 1/4 {harmony(0).replace('<offset>0</offset>', each)} C5:1:quarter"
        for each in ("2", "<inversion>2</inversion>")
    ),
    "a beat type that the measures tell": tuple(
        f"d4 {attributes(f'<time><beats>4</beats><beat-type>{each}</beat-type></time>')} {SCALE} | {SCALE}"
        for each in (-2, 4)
    ),
    "the first note of a grace chord": tuple(
        f"d1 1/4 {each}C5::eighth +gE5::eighth D5:1:quarter" for each in ("", "g")
    ),
    "a doubled note with a syllable": (
        f"d1 1/4 C5:1:quarter +C5:1:quarter{{{UP}{sung('la')}}}",
        f"d1 1/4 C5:1:quarter{{{UP}{sung('la')}}}",
    ),
    "a false chord mark on another pitch": tuple(
        f"d4 4/4 {SCALE} | C5:12:half. {mark}D5:4:quarter | {SCALE}" for mark in ("+", "")
    ),
    "the first of three chord notes in another voice": tuple(
        f"d4 4/4 {SCALE} | v{voice} C5:16:whole v1 +E5:16:whole +G5:16:whole" for voice in (3, 1)
    ),
    "words over a later note": (
        f"d4 4/4 {SCALE} | {dolce(14)} {DOTTED}",
        f"d4 4/4 {SCALE} | {dolce(12)} {SCALE}",
    ),
    "a chord symbol that points back": (
        f"d4 4/4 {SCALE} | {DOTTED} {harmony(-18)}",
        f"d4 4/4 {SCALE} | {SCALE} {harmony(-16)}",
    ),
    "a chord symbol beyond a wrong duration": (
        f"d4 4/4 {harmony(8)} {SCALE.replace(':4:', ':8:', 1)}",
        f"d4 4/4 {harmony(8)} {SCALE}",
    ),
}


@pytest.mark.parametrize(("wrong", "right"), VARIANTS.values(), ids=VARIANTS)
def test_a_variant_is_restored(wrong, right):
    assert_restored(score(wrong), score(right))


def test_a_heavy_line_shows_that_one_of_two_parts_has_lost_its_repeat():
    def piece(barline):
        return score(*(f"d1 1/4 C5:1:quarter {each} | C5:1:quarter" for each in (REPEAT, barline)))

    assert_restored(piece(HEAVY % ""), piece(REPEAT))


@pytest.mark.parametrize(
    "shorthand",
    [
        f"d1 1/4 C5:1:quarter{{{sung('la')}}} +C5:1:quarter{{{sung('lu')}}}",
        "d1 1/4 C#5:1:quarter +Db5:1:quarter",
        "d1 1/4 C5:1:quarter <1 v5 s2 C3:1:quarter",
        f"d1 1/4 F#5:1:quarter{sign('sharp')} | F5:1:quarter{sign('sharp')}",
    ],
    ids=[
        "two syllables",
        "two spellings",
        "a second line on a staff with no clef",
        "a reminder or a lost sharp",
    ],
)
def test_where_the_score_does_not_decide_nothing_is_applied(shorthand):
    assert_left(score(shorthand))
