"""Each edit of notes, with the score before and after."""

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import listed, plans_named
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.source.edits import Span, apply_edits
from tests.refactor.asking import beams, edited, key, marked, selection_of
from tests.scores import score

H, Q, E, S = "8:half", "4:quarter", "2:eighth", "1:16th"
T = "2:eighth*3:2"
BEGIN, GO_ON, END = beams("begin"), beams("continue"), beams("end")
SHARP, FLAT, NATURAL = (f"{{<accidental>{name}</accidental>}}" for name in ("sharp", "flat", "natural"))
START, STOP = (f'{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop"))
WORDS = "{<direction><direction-type><words>p</words></direction-type></direction>}"
PIANO = "{<attributes><staves>2</staves></attributes>}"
OCTAVE_CLEF = (
    "{<attributes><clef><sign>G</sign><clef-octave-change>%d</clef-octave-change></clef></attributes>}"
)
UP, DOWN, UP_TO = "{<stem>up</stem>}", "{<stem>down</stem>}", '{<stem default-y="10">up</stem>}'
RESTING = "{<attributes><measure-style><multiple-rest>%d</multiple-rest></measure-style></attributes>}"
MEASURE_REST = '{<note><rest measure="yes"/><duration>%d</duration><voice>1</voice></note>}'

EDITS = [
    ("halve", "Halve C5", f"d4 2/4 ‸C5:{Q} D5:{Q}", f"d4 2/4 C5:{E} r:{E} D5:{Q}"),
    ("halve", "Halve the C5 chord", f"d4 1/4 C5:{Q} ‸+E5:{Q}", f"d4 1/4 C5:{E} +E5:{E} r:{E}"),
    ("halve", "Halve 2 notes", f"d4 2/4 ‸C5:{Q} ‸D5:{Q}", f"d4 2/4 C5:{E}{BEGIN} D5:{E}{END} r:{Q}"),
    (
        "halve", "Halve C5",
        "d1 1/4 ‸C5:1:quarter <1 v2 C4:1:quarter | v1 D5:1:quarter",
        "d2 1/4 C5:1:eighth r:1:eighth <2 v2 C4:2:quarter | v1 D5:2:quarter",
    ),
    ("halve", "Halve C5", f"d4 1/4 ‸C5:{Q}~ | C5:{Q}_", f"d4 1/4 C5:{E} r:{E} | C5:{Q}"),
    ("halve", "Halve the rest", f"d4 2/4 ‸{MEASURE_REST % 8}", f"d4 2/4 r:{Q} r:{Q}"),
    (
        "halve", "Halve E5",
        f"d6 1/4 C5:{T}[ D5:{T} ‸E5:{T}]",
        f"d6 1/4 C5:{T}[{BEGIN} D5:{T}{GO_ON} E5:1:16th*3:2{beams('end', 'backward hook')} r:1:16th*3:2]",
    ),
    ("double", "Double C5", f"d4 3/4 ‸C5:{Q} r:{H}", f"d4 3/4 C5:{H} r:{Q}"),
    ("double", "Double C5", f"d4 2/4 ‸C5:{Q} >4 <8 v2 C4:{H}", f"d4 2/4 C5:{H} <8 v2 C4:{H}"),
    ("double", "Double C5", f"d4 4/4 ‸C5:{Q} <4 v2 C4:{Q}", f"d4 4/4 C5:{H} <8 v2 C4:{Q}"),
    ("double", "Double C5", f"d4 2/4 ‸C5:{E}{BEGIN} r:{E} D5:{E}{GO_ON} E5:{E}{END}", f"d4 2/4 C5:{Q} D5:{E}{BEGIN} E5:{E}{END}"),
    ("double", "Double C5, and move the next note later", f"d4 3/4 ‸C5:{Q} D5:{Q} r:{Q}", f"d4 3/4 C5:{H} D5:{Q}"),
    ("dot", "Add a dot to C5", f"d4 2/4 ‸C5:{Q} r:{Q}", f"d4 2/4 C5:6:quarter. r:{E}"),
    ("undot", "Remove a dot of C5", "d4 6/8 ‸C5:12:half.", f"d4 6/8 C5:{H} r:{E} r:{E}"),
    (
        "tuplet", "Make a triplet of 3 notes",
        f"d4 3/8 ‸C5:{E} ‸D5:{E} ‸E5:{E}",
        f"d12 3/8 C5:4:eighth*3:2[{BEGIN} D5:4:eighth*3:2{GO_ON} E5:4:eighth*3:2]{END} r:6:eighth",
    ),
    ("tuplet", "Divide C5 into a triplet", "d6 1/4 ‸C5:6:quarter", f"d6 1/4 C5:{T}[ r:{T} r:{T}]"),
    ("tuplet", "Divide C5 into a duplet", "d4 3/8 ‸C5:6:quarter.", "d4 3/8 C5:3:eighth*2:3[ r:3:eighth*2:3]"),
    ("tuplet", "Dissolve the tuplet", f"d6 1/4 ‸C5:{T}[ r:{T} r:{T}]", "d6 1/4 C5:3:eighth r:3:eighth"),
    (
        "tuplet", "Dissolve the tuplet",
        f"d6 2/4 C5:{T}[{BEGIN} ‸D5:{T}{GO_ON} E5:{T}]{END} r:6:quarter",
        f"d6 2/4 C5:3:eighth{BEGIN} D5:3:eighth{GO_ON} E5:3:eighth{END} r:3:eighth",
    ),
    ("rest", "Turn the C5 chord into a rest", f"d4 2/4 ‸C5:{Q}~{START} +E5:{Q} C5:{Q}_{STOP}", f"d4 2/4 r:{Q} C5:{Q}"),
    (
        "rest", "Turn C5 into a rest",
        f"d4 3/8 ‸C5:{E}{BEGIN} D5:{E}{GO_ON} E5:{E}{END}",
        f"d4 3/8 r:{E} D5:{E}{BEGIN} E5:{E}{END}",
    ),
    ("rest", "Turn F♯5 into a rest", f"d4 2/4 ‸F#5:{Q}{SHARP} F#5:{Q}", f"d4 2/4 r:{Q} F#5:{Q}{SHARP}"),
    ("rest", "Turn the rest into D5", f"d4 2/4 D5:{Q} ‸r:{Q}", f"d4 2/4 D5:{Q} D5:{Q}"),
    ("rest", "Turn the rest into B♭4", f"d4 {key(-1)} 3/4 ‸{MEASURE_REST % 12}", f"d4 {key(-1)} 3/4 Bb4:12:half."),
    (
        "rest", "Turn the rest into B4",
        f"d4 1/4 {RESTING % 3} r:{Q} | r:{Q} | ‸r:{Q}",
        f"d4 1/4 {RESTING % 2} r:{Q} | r:{Q} | B4:{Q}",
    ),
    ("tie", "Tie F♯5 to the next", f"d4 1/4 ‸F#5:{Q}{SHARP} | F#5:{Q}{SHARP}", f"d4 1/4 F#5:{Q}~{SHARP} | F#5:{Q}_"),
    ("tie", "Tie 2 notes to the next", f"d4 4/4 ‸C5:{Q} C5:{Q} ‸C5:{Q} C5:{Q}", f"d4 4/4 C5:{Q}~ C5:{Q}_~ C5:{Q}_ C5:{Q}"),
    ("tie", "Remove the tie from F♯5", f"d4 1/4 ‸F#5:{Q}~{SHARP} | F#5:{Q}_", f"d4 1/4 F#5:{Q}{SHARP} | F#5:{Q}{SHARP}"),
    (
        "joinChord", "Join C5 and the next note into a chord",
        f"d4 2/4 ‸C5:{Q} {WORDS} E5:{Q}",
        f"d4 2/4 {WORDS} C5:{Q} +E5:{Q} r:{Q}",
    ),
    (
        "joinChord", "Join A4 and the next note into a chord",
        f"d4 3/4 r:{Q} ‸A4:{Q}{UP_TO} E5:{Q}{DOWN}",
        f"d4 3/4 r:{Q} A4:{Q}{UP} +E5:{Q}{UP} r:{Q}",
    ),
    (
        "joinChord", "Join 3 notes into a chord",
        f"d4 3/4 ‸C5:{Q} E5:{Q}{DOWN} ‸A4:{Q}{UP}",
        f"d4 3/4 C5:{Q} +E5:{Q}{DOWN} +A4:{Q}{DOWN} r:{Q} r:{Q}",
    ),
    ("rest", "Turn the rest into B3", f"d4 1/4 {OCTAVE_CLEF % -1} ‸r:{Q}", f"d4 1/4 {OCTAVE_CLEF % -1} B3:{Q}"),
    ("rest", "Turn the rest into B6", f"d4 1/4 {OCTAVE_CLEF % 2} ‸r:{Q}", f"d4 1/4 {OCTAVE_CLEF % 2} B6:{Q}"),
    ("splitChord", "Split the C5 chord into 2 notes", f"d4 2/4 ‸C5:{Q} +E5:{Q} r:{Q}", f"d4 2/4 C5:{Q} E5:{Q}"),
    (
        "splitChord", "Split the C5 chord into 2 notes that share its time",
        f"d4 1/4 ‸C5:{Q} +E5:{Q}",
        f"d4 1/4 C5:{E}{BEGIN} E5:{E}{END}",
    ),
    ("grace", "Make C5 a grace note", f"d4 1/4 ‸C5:{E}{BEGIN} D5:{E}{END}", f"d4 1/4 r:{E} gC5::eighth D5:{E}"),
    ("voice", "Move D5 to voice 2", f"d4 2/4 C5:{Q} {WORDS} ‸D5:{Q}", f"d4 2/4 C5:{Q} {WORDS} r:{Q} <4 v2 D5:{Q}"),
    ("voice", "Move C4 to voice 1", f"d4 2/4 r:{H} <8 v2 ‸C4:{Q} D4:{Q}", f"d4 2/4 C4:{Q} r:{Q} <8 v2 r:{Q} D4:{Q}"),
    ("voice", "Move D4 to voice 1", f"d4 2/4 >4 B4:{Q} <8 v2 ‸D4:{Q} F4:{Q}", f"d4 2/4 D4:{Q} B4:{Q} <8 v2 r:{Q} F4:{Q}"),
    ("voice", "Move 2 notes to voice 2", f"d4 2/4 ‸C5:{Q} ‸D5:{Q}", f"d4 2/4 v2 C5:{Q} D5:{Q}"),
    ("staff", "Move D4 to staff 2", f"d4 2/4 {PIANO} s1 C5:{Q} ‸D4:{Q}", f"d4 2/4 {PIANO} s1 C5:{Q} s2 D4:{Q}"),
    ("stepUp", "Move E5 up a step, to F♯5", f"d4 {key(2)} 1/4 ‸E5:{Q}", f"d4 {key(2)} 1/4 F#5:{Q}"),
    (
        "stepUp", "Move B4 up a step, to C5",
        f"d4 1/4 B4:{Q}~ | ‸B4:{Q}_~ | B4:{Q}_ | B4:{Q}",
        f"d4 1/4 C5:{Q}~ | C5:{Q}_~ | C5:{Q}_ | B4:{Q}",
    ),
    ("stepDown", "Move E5 down a step, to D5", f"d4 1/4 C5:{Q} ‸+E5:{Q}", f"d4 1/4 C5:{Q} +D5:{Q}"),
    ("semitoneUp", "Move F5 up a semitone, to F♯5", f"d4 2/4 ‸F5:{Q} F5:{Q}", f"d4 2/4 F#5:{Q}{SHARP} F5:{Q}{NATURAL}"),
    ("semitoneUp", "Move A4 up a semitone, to B♭4", f"d4 {key(-1)} 1/4 ‸A4:{Q}", f"d4 {key(-1)} 1/4 Bb4:{Q}"),
    ("semitoneDown", "Move B4 down a semitone, to B♭4", f"d4 1/4 ‸B4:{Q}", f"d4 1/4 Bb4:{Q}{FLAT}"),
    (
        "semitoneDown", "Move F♯5 down a semitone, to F5",
        f"d4 3/4 ‸F#5:{Q}{SHARP} F5:{Q}{NATURAL} C5:{Q}{NATURAL}",
        f"d4 3/4 F5:{Q} F5:{Q} C5:{Q}{NATURAL}",
    ),
    ("octaveUp", "Move 2 notes up an octave", f"d4 1/4 ‸C5:{Q} | ‸D5:{Q}", f"d4 1/4 C6:{Q} | D6:{Q}"),
    ("octaveDown", "Move F♯5 down an octave, to F♯4", f"d4 2/4 ‸F#5:{Q}{SHARP} F#5:{Q}", f"d4 2/4 F#4:{Q}{SHARP} F#5:{Q}{SHARP}"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "title", "before", "after"), EDITS)
def test_before_and_after(name, title, before, after):
    # The shorthand has no `<normal-type>`.
    said, text = edited(*marked(before), name)
    assert (said, text.replace("<normal-type>eighth</normal-type>", "")) == (title, score(after))


def test_a_shorter_note_in_a_tuplet_says_what_the_tuplet_counts():
    _, text = edited(*marked(f"d6 1/4 C5:{T}[ D5:{T} ‸E5:{T}]"), "halve")
    assert text.count("<normal-type>eighth</normal-type>") == 2


def test_a_tuplet_of_any_count():
    title, text = edited(*marked("d5 1/4 ‸C5:5:quarter"), "tuplet", count=5)
    rest = "r:1:16th*5:4"
    assert title == "Divide C5 into a quintuplet"
    assert text == score(f"d5 1/4 C5:1:16th*5:4[ {rest} {rest} {rest} {rest}]")


def test_each_staff_spells_for_its_own_key():
    keys = '<key number="1"><fifths>1</fifths></key><key number="2"><fifths>0</fifths></key>'
    before = f"d4 1/4 {{<attributes>{keys}<staves>2</staves></attributes>}} s1 ‸E5:{Q} <4 v2 s2 E3:{Q}"
    assert edited(*marked(before), "stepUp")[0].endswith("to F♯5")


@pytest.mark.parametrize(
    ("name", "before", "reason"),
    [
        ("double", f"d4 2/4 ‸C5:{Q} D5:{Q}", "No rest follows that could give a quarter"),
        ("double", f"d4 2/4 ‸C5:{Q} r:{Q}{{<notations><fermata/></notations>}}", "No rest follows"),
        ("double", f"d6 2/4 C5:{T}[ D5:{T} ‸E5:{T}] r:6:quarter", "No rest follows"),
        ("halve", f"d6 2/4 C5:{T}[ D5:{T} ‸E5:{T}] ‸C5:6:quarter", "a part of a tuplet"),
        ("halve", f"d4 1/4 ‸C5:{Q} D5:{Q}", "The rhythm of this measure has a fault"),
        ("undot", f"d4 1/4 ‸C5:{Q}", "no dot"),
        ("tie", f"d4 2/4 ‸C5:{Q} D5:{Q}", "another pitch"),
        ("joinChord", f"d4 2/4 ‸C5:{Q} C5:{Q}", "a pitch twice"),
        ("grace", f"d4 2/4 C5:{Q} ‸D5:{Q}", "none follows"),
        ("staff", f"d4 1/4 ‸C5:{Q}", "one staff"),
        ("stepUp", f"d4 1/4 ‸C5:{Q}~ | C5:{Q}_ +D5:{Q}", "has D5 already"),
        ("octaveUp", f"d4 1/4 ‸C9:{Q}", "octaves 0 to 9"),
    ],
)
def test_what_cannot_fit_is_not_offered_and_says_why(name, before, reason):
    selection = selection_of(*marked(before))
    assert name not in dict(listed(selection))
    with pytest.raises(Unfit, match=reason):
        plans_named(selection, name)


def test_a_pickup_does_not_outgrow_the_other_parts():
    selection = selection_of(*marked(f"d4 2/4 ‸C5:{Q} | C5:{H}", f"d4 2/4 C4:{Q} | C4:{H}"))
    assert {"halve", "double"} & set(dict(listed(selection))) == {"halve"}


def test_a_cursor_means_the_note_on_its_line():
    text, span = marked(f"d4 2/4 C5:{Q} ‸D5:{Q}")
    for at in (span.start - 6, span.start, span.start + 20, span.end):
        assert selection_of(text, Span(at, at)).name == "D5"


def test_the_selection_stays_on_its_notes():
    text, span = marked("d1 2/4 C5:1:quarter ‸D5:1:quarter")
    edits, after = carried_out(selection_of(text, span), "halve", "Halve D5")
    assert selection_of(apply_edits(text, edits), after).name == "D5"


def test_slurs_follow_where_their_rule_is_off():
    text, span = marked(f"d4 2/4 ‸C5:{Q}{START} D5:{Q}{STOP}")
    document = selection_of(text, span).document.afresh(Settings(frozenset()))
    document.score.refresh()
    edits, _ = carried_out(Selection(document, span), "rest", "Turn C5 into a rest")
    assert apply_edits(text, edits) == score(f"d4 2/4 r:{Q} D5:{Q}")


def test_a_note_keeps_its_place_on_the_page_and_the_fingerboard():
    note = (
        '{<note default-y="%s"><pitch><step>%s</step><octave>4</octave></pitch><duration>4</duration>'
        "<notations><technical><string>1</string><fret>%d</fret></technical></notations></note>}"
    )
    _, text = edited(*marked("d4 1/4 ‸" + note % ("-30.5", "G", 3)), "stepUp")
    assert text == score("d4 1/4 " + note % ("-25.5", "A", 5))


def test_a_chord_symbol_stays_on_its_beat():
    harmony = "{<harmony><function>V</function><kind>major</kind>%s</harmony>}"
    _, text = edited(*marked(f"d4 2/4 ‸C5:{Q} {harmony % ''} r:{Q}"), "dot")
    assert text == score(f"d4 2/4 C5:6:quarter. {harmony % '<offset>-2</offset>'} r:{E}")


def test_a_beam_holds_where_the_voices_are_written_in_turn():
    before = f"d4 3/8 C5:{E}{BEGIN} <2 v2 C4:6:quarter. <4 v1 D5:{E}{GO_ON} ‸E5:{E}{END}"
    after = f"d4 3/8 C5:{E}{BEGIN} <2 v2 C4:6:quarter. <4 v1 D5:{E}{END} r:{E}"
    assert edited(*marked(before), "rest")[1] == score(after)


def test_the_beam_of_the_grace_notes_that_stay_is_closed():
    graces = f"‸gA4::eighth{BEGIN} gB4::eighth{GO_ON} gA4::eighth{END}"
    _, text = edited(*marked(f"d4 2/4 ‸C5:{Q} {graces} D5:{Q}"), "rest")
    assert text == score(f"d4 2/4 r:{Q} gB4::eighth{BEGIN} gA4::eighth{END} D5:{Q}")
