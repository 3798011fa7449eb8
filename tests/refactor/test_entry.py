"""Note entry: keys in, music out. Lengths are in quarters."""

import random

import pytest
from lxml import etree

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.entry.keys import KEYS
from musicxml_lsp.score.time import QUARTER
from tests.refactor.asking import marked
from tests.refactor.typist import Typist
from tests.scores import score

BASS = "{<attributes><clef><sign>F</sign><line>4</line></clef></attributes>}"
STAVES = '{<attributes><staves>2</staves><clef number="2"><sign>F</sign><line>4</line></clef></attributes>}'
PIANO = f"d1 2/4 {STAVES} v1 s1 r:2: <2 v5 s2 r:2:"
LYRIC = "{<lyric><text>la</text></lyric>}"


def typed(keys, *parts):
    text, span = marked(*parts) if "‸" in "".join(parts) else (score(*parts), None)
    return Typist(text, span and span.start).type(keys)


@pytest.mark.parametrize(
    ("start", "keys", "music"),
    [
        ("d1 4/4 k2 r:4:", "D E F C", "D5:1 E5:1 F♯5:1 C♯5:1"),
        (f"d1 4/4 {BASS} r:4:", "G C G D", "G3:1 C4:1 G3:1 D3:1"),
        ("d1 4/4 r:4:", ". C 4 D 6 0", "C5:3/2 D5:1/2 r:2"),
        ("d1 4/4 r:4:", "4 C", "C5:1/2 r:1/2 r:1 r:2"),
        ("d1 4/4 r:4:", "F ArrowUp F ArrowDown Ctrl+ArrowUp F", "F♯4:1 F5:1 F5:1 r:1"),
        ("d1 4/4 r:4:", "6 C Shift+E Shift+C R", "C5+E5+C6:2 C5+E5+C6:2"),
        ("d1 4/4 r:4:", "6 C Shift+E 5 T Shift+G", "C5~+E5~:2 C5+E5+G5:1 r:1"),
        ("d1 2/4 r:2:", "Ctrl+3 C D E 5 F", "(C5:1/3 D5:1/3 E5:1/3) F5:1"),
        ("d1 2/4 r:2:", "Ctrl+3 5 C 4 D E", "C5:2/3 D5:1/3 E5:1/2 r:1/2"),
        ("d1 2/4 r:2:", "Ctrl+3 C D E ArrowLeft ArrowLeft ArrowLeft 5 G", "G4:2/3 E5:1/3 r:1"),
        ("d1 2/4 r:2:", "C Ctrl+3 C D E Home 6 G", "G4:2"),
        ("d1 6/8 r:3:", "4 . Ctrl+2", "r:3/8 r:3/8 r:1/4 r:1/2 r:3/2"),
        ("d1 2/4 r:2:", "C Q D W E", "C5:1 (D5:1/2 E5~:1/2) | E5:1/2 r:1/2 r:1"),
        # Flowing on
        ("d1 3/4 r:3:", "6 C D Shift+F ArrowUp", "C5:2 D5~+F♯5~:1 | D5+F♯5:1 r:1 r:1"),
        ("d1 4/4 r:4:", "5 . C 7 D Shift+F", "C5:3/2 D5~+F5~:1/2 D5~+F5~:2 | D5+F5:3/2 r:1/2 r:2"),
        ("d1 2/4 r:2:", "C 7 D", "C5:1 D5~:1 | D5~:2 | D5:1 r:1"),
        ("d1 2/4 r:2:", "C D", "C5:1 D5:1"),
        ("d1 2/4 r:2:", "6 F ArrowUp T F", "F♯4~:2 | F♯4:2 | F4:2"),
        ("d1 4/4 r:4:", "5 . C 7 D", "C5:3/2 D5~:1/2 D5~:2 | D5:3/2 r:1/2 r:2"),
        ("implicit d1 3/4 r:1:quarter | r:3:", "G 6 C", "G4:1 | C5:2 r:1"),
        ("d1 2/4 r:2: | 3/4 r:3:", "C 7 0 5 D", "C5:1 r:1 | r:3 | D5:1 r:1 r:1"),
        ("d1 2/4 C5:1:quarter", "ArrowRight 6 D", "C5:1 D5~:1 | D5:1 r:1"),
        ("d1 2/4", "C D E", "C5:1 D5:1 | E5:1 r:1"),
        # Beams
        ("d1 2/4 r:2:", "4 C D . E 3 F", "(C5:1/2 D5:1/2) (E5:3/4 F5:1/4)"),
        ("d1 6/8 r:3:", "4 C D E F G A", "(C5:1/2 D5:1/2 E5:1/2) (F5:1/2 G5:1/2 A5:1/2)"),
        ("d2 5/8 r:5:", "4 C C C C C", "(C5:1/2 C5:1/2 C5:1/2) (C5:1/2 C5:1/2)"),
        ("d2 2+3/8 r:5:", "4 C C C C C", "(C5:1/2 C5:1/2) (C5:1/2 C5:1/2 C5:1/2)"),
        ("implicit d2 2/4 r:3: | r:4:", "4 C D E", "C5:1/2 (D5:1/2 E5:1/2) | r:2"),
        # Correcting
        ("d1 4/4 r:4:", "C D E Backspace Backspace G", "C5:1 G4:1 r:1 r:1"),
        ("d1 2/4 r:2:", "C 6 D Backspace 5 E", "C5:1 E5:1 | r:1 r:1"),
        ("d1 2/4 r:2:", "C 6 D Shift+F Backspace Shift+A", "C5:1 D5~+A5~:1 | D5+A5:1 r:1"),
        ("d1 2/4 ‸gA5::eighth C5:2:half", "D ArrowUp", "D♯6:0 C5:2"),
        ("d1 2/4 C5:2:half ‸gA5::eighth | r:2:", "N 6 D", "C5:2 A5:0 | D5:2"),
        ("d1 4/4 r:4:", "C Shift+E Backspace D", "C5:1 D5:1 r:2"),
        ("d1 4/4 r:4:", "C D E ArrowLeft ArrowLeft G ArrowRight A", "C5:1 G4:1 E5:1 A5:1"),
        ("d1 4/4 C4:2:half ‸C6:2:half", "D", "C4:2 D6:2"),
        ("d1 4/4 ‸C4:2:half C6:2:half", "5", "C4:1 r:1 C6:2"),
        ("d1 4/4 ‸C4:2:half r:2:half", ".", "C4:3 r:1"),
        ("d1 4/4 ‸C4:2:half C4:2:half", "T", "C4~:2 C4:2"),
        ("d1 4/4 C4:2:half~ ‸C4:2:half_", "C", "C4:2 C4:2"),
        ("d1 4/4 ‸C4:2:half r:1:quarter r:1:quarter", "T", "C4~:2 C4:2"),
        ("d1 2/4 C5:1:quarter +E5:1:quarter ‸+G5:1:quarter r:1:quarter", "A B", "C5+E5+A5:1 B4:1"),
        ("d1 2/4 ‸C5:1:quarter +E5:1:quarter r:1:quarter", "C", "C5+E5:1 r:1"),
        ("d1 2/4 r:1:quarter ‸F5:1:quarter~ | F5:1:quarter_ r:1:quarter", "A B", "r:1 A5~:1 | A5:1 B5:1"),
        ("d1 2/4 r:1:quarter ‸F5:1:quarter~ | F5:1:quarter_ r:1:quarter", "N A", "r:1 A4:1 | F5:1 r:1"),
        ("d1 2/4 ‸C4:2:half~ | C4:2:half_", "Delete", "r:2 | C4:2"),
        ("d1 2/4 ‸C4:1:quarter D4:1:quarter", "N . E", "E5:3/2 r:1/2"),
        ("d1 2/4 ‸C4:2:half | D4:2:half", "End ArrowRight E", "C4:2 | D4:2 | E4:2"),
        ("d1 2/4 ‸C4:1:quarter r:1:quarter | D4:2:half", "Ctrl+ArrowRight E", "C4:1 r:1 | E4:2"),
        # A misread measure
        ("d1 2/4 ‸C4:2:half D4:1:quarter | r:2:", "5", "C4:1 D4:1 | r:2"),
        ("d1 2/4 C4:1:quarter ‸E4:1:quarter D4:1:quarter | r:2:", "Delete", "C4:1 D4:1 | r:2"),
        ("d1 3/4 r:3: | C4:1:quarter ‸E4:1:quarter | r:3:", "E F", "r:3 | C4:1 E4:1 F4:1 | r:3"),
    ],
)
def test_keys_write_this_music(start, keys, music):
    typist = typed(keys, start)
    assert (typist.music(), typist.refusals, typist.findings) == (music, [], [])


def test_a_new_measure_is_added_to_all_parts_and_takes_the_final_barline():
    final = "{<barline><bar-style>light-heavy</bar-style></barline>}"
    typist = typed("6 C D", f"d1 2/4 r:2: {final}", f"d3 2/4 G4:6:half {final}")
    assert (typist.music(0), typist.music(1), typist.findings) == ("C5:2 | D5:2", "G4:2 | r:2", [])
    assert [measure.count("light-heavy") for measure in typist.text.split("<measure")] == [0, 0, 1, 0, 1]


def test_each_hand_and_each_voice_of_a_piano_is_written_by_itself():
    typist = typed("C D E F Home Ctrl+Alt+2 6 G A Home Alt+ArrowDown Alt+ArrowDown 7 C", PIANO)
    assert typist.music(voice="1") == "C5:1 D5:1 | E5:1 F5:1"
    assert typist.music(voice="2") == "G4:2 | A4:2"
    assert typist.music(voice="5") == "C3~:2 | C3:2"
    assert (typist.refusals, typist.findings) == ([], [])


def test_a_second_voice_may_enter_in_the_middle_of_a_measure():
    typist = typed("C Ctrl+Alt+2 G", "d1 3/4 r:3:")
    assert (typist.music(voice="2"), typist.last.voice, typist.findings) == ("r:1 G4:1 r:1", 2, [])


def test_a_voice_flows_on_in_itself_and_over_no_other():
    typist = typed("Ctrl+Alt+3 6 G", "d1 1/4 C5:1:quarter | C5:1:quarter <1 v2 A4:1:quarter")
    assert [typist.music(voice=voice) for voice in "23"] == [" | A4:1", "G4~:1 | G4:1"]
    typist.type("Home Ctrl+Alt+2 5 B")
    assert [typist.music(voice=voice) for voice in "23"] == ["B4:1 | A4:1", "G4~:1 | G4:1"]
    assert (typist.last.voice, typist.refusals, typist.findings) == (2, [], [])


def test_a_voice_that_pauses_is_not_taken_for_the_one_that_goes_on():
    typist = typed("N 6 G", "d1 1/4 C5:1:quarter <1 v2 A4:1:quarter | v2 A4:1:quarter")
    assert [typist.music(voice=voice) for voice in "12"] == ["G4~:1 | G4:1", "A4:1 | A4:1"]


WORDS = "{<direction><direction-type><words>dolce</words></direction-type></direction>}"


@pytest.mark.parametrize(
    ("before", "left"),
    [
        ("C5:2:half <2 v2 r:1:quarter ‸r:1:quarter", "C5:2:half"),
        ("v2 ‸r:2: <2 v1 C5:2:half", "C5:2:half"),
        ("C5:2:half <2 v2 ‸r:2: <2 v3 E4:2:half", "C5:2:half <2 v3 E4:2:half"),
        # The first voice stays, and so does one with a note, or one that fills the measure.
        ("‸r:2: <2 v2 C5:2:half", "r:2: <2 v2 C5:2:half"),
        ("C5:2:half <2 v2 ‸r:1:quarter E4:1:quarter", "C5:2:half <2 v2 r:1:quarter E4:1:quarter"),
        ("C5:1:quarter <1 v2 ‸r:2:half", "C5:1:quarter <1 v2 r:2:half"),
        (f"{STAVES} s1 C5:2:half <2 v5 s2 ‸r:2:", f"{STAVES} s1 C5:2:half <2 v5 s2 r:2:"),
    ],
)
def test_delete_removes_an_extra_voice_that_has_only_rests(before, left):
    typist = typed("Delete", f"d1 2/4 {before}")
    assert (typist.text, typist.refusals) == (score(f"d1 2/4 {left}"), [])


def test_a_direction_in_a_removed_voice_keeps_its_beat():
    typist = typed("Delete", f"d1 2/4 C5:2:half <2 v2 ‸r:1:quarter {WORDS} r:1:quarter")
    (words,) = (
        s for s in facts_of(typist.document).parts[0].measures[0].music.signs if s.fact.subject == "words"
    )
    assert (typist.music(voice="2"), words.time, typist.refusals, typist.findings) == ("", QUARTER, [], [])


def test_a_voice_that_was_typed_by_mistake_goes_with_two_deletes():
    typist = typed("Ctrl+Alt+2 G Delete Delete", "d1 2/4 C5:2:half")
    assert (typist.text, typist.refusals) == (score("d1 2/4 C5:2:half"), [])
    assert typist.type("A").music(voice="1") == "C5:2"


def drum(step, head):
    place = f"<display-step>{step}</display-step><display-octave>5</display-octave>"
    rest = f"<duration>1</duration><voice>1</voice><type>quarter</type><notehead>{head}</notehead>"
    return f"{{<note><unpitched>{place}</unpitched>{rest}</note>}}"


def each(typist, path):
    return [node.text for node in etree.fromstring(typist.text.encode()).iterfind(f".//note/{path}")]


@pytest.mark.parametrize("clef", ["percussion", "G"])
@pytest.mark.parametrize("keys", ["R R", "R T"])
def test_a_drum_is_repeated_and_tied(clef, keys):
    start = f"d1 2/4 {{<attributes><clef><sign>{clef}</sign></clef></attributes>}}"
    typist = typed(keys, f"{start} ‸{drum('G', 'x')} {drum('C', 'diamond')}")
    assert (each(typist, "unpitched/display-step"), each(typist, "notehead")) == (["G"] * 3, ["x"] * 3)
    assert (typist.refusals, typist.findings) == ([], [])


def test_a_letter_gives_a_spoken_note_a_pitch():
    assert each(typed("D", f"d1 1/4 ‸{drum('C', 'x')}"), "pitch/step") == ["D"]


def stopped(string, fret):
    return f"{{<notations><technical><string>{string}</string><fret>{fret}</fret></technical></notations>}}"


@pytest.mark.parametrize("keys", ["R", "T"])
def test_a_chord_in_tablature_is_repeated_on_its_strings(keys):
    start = "d1 1/4 {<attributes><clef><sign>TAB</sign></clef></attributes>}"
    typist = typed(keys, f"{start} ‸E4:1:quarter{stopped(2, 5)} +C4:1:quarter{stopped(3, 5)}")
    assert each(typist, "notations/technical/*") == list("25353525")
    assert (typist.refusals, typist.findings) == ([], [])


def test_a_retyped_note_gets_the_fret_of_its_pitch():
    assert each(typed("G", f"d1 1/4 ‸E4:1:quarter{stopped(1, 0)}"), "notations/technical/*") == ["1", "3"]


def test_signs_are_drawn_where_the_key_and_the_measure_call_for_them():
    typist = typed("F ArrowDown F F ArrowUp F", "d1 4/4 k1 r:4:")
    assert typist.music() == "F4:1 F4:1 F♯4:1 F♯4:1"
    signs = [note.accidental for note in typist.document.score.site(typist.document.slots[1]).content.notes]
    assert signs == ["natural", None, "sharp", None]


def test_a_retyped_note_keeps_its_lyric_and_a_chord_that_loses_its_first_note_too():
    assert typed("D", f"d1 1/4 ‸C5:1:quarter{LYRIC}").text == score(f"d1 1/4 D5:1:quarter{LYRIC}")
    chord = typed("Delete", f"d1 1/4 ‸C5:1:quarter{LYRIC} +E5:1:quarter")
    assert chord.text == score(f"d1 1/4 E5:1:quarter{LYRIC}")


def test_a_triplet_that_is_typed_over_a_note_keeps_its_lyric_and_its_slur():
    start, stop = (f'{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop"))
    typist = typed("N Ctrl+3 G A B", f"d1 2/4 ‸D5:1:quarter{start[:-1]}{LYRIC[1:]} F5:1:quarter{stop}")
    assert (typist.music(), typist.findings) == ("G4:1/3 A4:1/3 B4:1/3 F5:1", [])
    assert (each(typist, "lyric/text"), len(each(typist, "notations/slur"))) == (["la"], 2)


def test_writing_on_leaves_the_last_ending_as_long_as_it_was():
    def ending(side, number, kind, style="", repeat=""):
        return f'{{<barline location="{side}">{style}<ending number="{number}" type="{kind}"/>{repeat}</barline>}}'

    back, final = '<repeat direction="backward"/>', "<bar-style>light-heavy</bar-style>"
    first = f"{ending('left', 1, 'start')} D5:1:quarter {ending('right', 1, 'stop', repeat=back)}"
    second = f"{ending('left', 2, 'start')} ‸E5:1:quarter {ending('right', 2, 'stop', final)}"
    typist = typed("ArrowRight F G", f"d1 1/4 C5:1:quarter | {first} | {second}")
    signs = [(each.count("<ending"), final in each) for each in typist.text.split("<measure")[3:]]
    assert (signs, typist.refusals, typist.findings) == ([(2, False), (0, False), (0, True)], [], [])


def test_a_dynamic_keeps_its_beat_under_a_longer_note():
    forte = "{<direction><direction-type><dynamics><f/></dynamics></direction-type></direction>}"
    typist = typed("N 6 E", f"d1 2/4 ‸C5:1:quarter {forte} D5:1:quarter")
    assert typist.music() == "E5:2"
    assert '<offset sound="yes">-1</offset>' in typist.text


@pytest.mark.parametrize(
    ("start", "keys", "refusal"),
    [
        ("d1 2/4 ‸C4:1:quarter D4:1:quarter", "6", "No rest follows"),
        ("d1 1/4 r:1:", "6 Ctrl+3", "cannot cross the barline"),
        ("d1 1/4 ‸gA5::eighth C5:1:quarter", "0", "A grace note takes no time"),
        ("d1 1/4 r:1:", "T", "A tie starts at a note"),
        ("d1 4/4 ‸D5:2:half r:1:quarter E5:1:quarter", "T", "has other notes"),
        ("d1 1/4 ‸C5:1:quarter +E5:1:quarter", "E", "has E5 already"),
        ("d1 1/4 {<attributes><clef><sign>percussion</sign></clef></attributes>} r:1:", "C", "no drum"),
        (
            "d3 1/4 C5:1:eighth*3:2[ C5:1:eighth*3:2 ‸C5:1:eighth*3:2]",
            "N 5 D",
            "no time left for a quarter",
        ),
    ],
)
def test_a_key_that_does_not_fit_says_why_and_changes_nothing(start, keys, refusal):
    typist = typed(keys, start)
    assert refusal in typist.refusals[0]
    assert typist.text == score(start.replace("‸", ""))


def test_a_value_that_the_selected_note_cannot_take_is_still_chosen():
    assert typed("6 E", "d1 2/4 ‸C4:1:quarter D4:1:quarter").music() == "E4:2"


def test_from_the_header_a_letter_writes_over_no_note():
    with pytest.raises(Unfit, match="Click a note"):
        Typist(score("d1 1/4 C5:1:quarter"), 0).type("D")
    assert Typist(score("d1 1/4 r:1:"), 0).type("D").music() == "D5:1"


def test_moving_the_cursor_in_the_xml_moves_the_caret():
    typist = typed("C D E", "d1 4/4 r:4:")
    typist.offset = typist.text.index("<note")
    assert typist.type("B").music() == "B4:1 D5:1 E5:1 r:1"


@pytest.mark.parametrize("seed", range(4))
def test_any_keys_leave_a_right_score_and_the_guard_has_nothing_to_refuse(seed):
    rng = random.Random(seed)
    typist = typed("", rng.choice([PIANO, "d1 6/8 k-3 r:3:", "implicit d2 3/4 k4 r:1:eighth | r:6:"]))
    keys = [*KEYS, *"ABCDEFG3456" * 3]
    for _ in range(60):
        typist.type(rng.choice(keys))
    assert typist.findings == []
    assert [each for each in typist.refusals if each.startswith("This edit would")] == []
