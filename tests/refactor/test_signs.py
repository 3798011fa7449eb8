"""Lyrics, slurs, dynamics, repeats, keys, meters and pickups, with the score before and after."""

import re

import pytest
from lxml import etree

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import plans_named
from musicxml_lsp.source.edits import apply_edits
from tests.refactor.asking import beams, edited, marked, selection_of
from tests.scores import rules
from tests.source.forms import timewise

W, H, Q, E = "16:whole", "8:half", "4:quarter", "2:eighth"
REST = '{<note><rest measure="yes"/><duration>%d</duration><voice>1</voice></note>}'
FINAL = "{<barline><bar-style>light-heavy</bar-style></barline>}"
OPEN = '{<barline location="left"><repeat direction="forward"/></barline>}'
CLOSE = '{<barline><repeat direction="backward"/></barline>}'
CLARINET = (
    "{<attributes><transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>}"
)


def after(name, typed, *parts):
    """The text after an edit, which must leave no finding."""
    text = edited(*marked(*parts), name, typed=typed)[1]
    assert rules(text) == []
    return text


def parts_of(text, word):
    """Each part as a line, with what `word` gives for each element."""
    return [
        " | ".join(" ".join(filter(None, map(word, measure.iter()))) for measure in part).strip()
        for part in etree.fromstring(text.encode()).iter("part")
    ]


def sung(element):
    if element.tag != "note":
        return None
    forms = {"single": "{}", "begin": "{}-", "middle": "-{}-", "end": "-{}"}
    verses = (
        f"{lyric.get('number')}:".removeprefix("1:")
        + forms[lyric.findtext("syllabic")].format("‿".join(text.text for text in lyric.iter("text")))
        + "_" * (lyric.find("extend") is not None)
        for lyric in element.iter("lyric")
    )
    return "/".join(verses) or "."


def played(element):
    """A note is its pitch and its duration."""
    match element.tag:
        case "note":
            sign = {"sharp": "♯", "flat": "♭", "natural": "♮"}.get(element.findtext("accidental"), "")
            rest = "R" if element.find("rest[@measure]") is not None else "r"
            tie = "~" * (element.find("tie[@type='start']") is not None)
            return f"{sign}{element.findtext('pitch/step', rest)}{element.findtext('duration')}{tie}"
        case "time":
            return f"{element.findtext('beats')}/{element.findtext('beat-type')}"
        case "fifths":
            return f"k{element.text}"
        case "slur":
            return "()"[element.get("type") == "stop"] + element.get("number", "1").replace("1", "")
        case "dynamics":
            return element[0].tag
        case "words":
            return element.text
        case "measure":
            return "implicit" if element.get("implicit") else None
    return form(element)


def form(element):
    if element.tag == "ending":
        return f"[{element.get('number')}" if element.get("type") == "start" else "]"
    return {"forward": "(:", "backward": ":)"}[element.get("direction")] if element.tag == "repeat" else None


def numbers(text):
    return " ".join(re.findall('<measure number="([^"]*)"', text))


SONG = f"d4 2/4 ‸C5:{Q} D5:{Q} | E5:{Q} r:{Q} | F5:{Q}~ F5:{Q}_ | gA5::eighth G5:{Q} +B5:{Q} C5:{Q}"
LA = '{<lyric number="1"><syllabic>single</syllabic><text>la</text></lyric>}'


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("A-maz-ing grace_ how sweet", "A- -maz- | -ing . | grace_ . | . how . sweet"),
        ("A - maz - ing grace how", "A- -maz- | -ing . | grace . | . how . ."),
        ("Glo--ri-a__", "Glo- . | -ri- . | -a_ . | . . . ."),
        ("Glo_-ri", "Glo- . | -ri . | . . | . . . ."),
        ("-ing * a~e x\\-y", "-ing . | a‿e . | x-y . | . . . ."),
        ("2. <b> R&ß", "2:<b> 2:R&ß | . . | . . | . . . ."),
    ],
)
def test_a_line_of_words_goes_under_the_notes(typed, expected):
    assert parts_of(after("lyrics", typed, SONG), sung) == [expected]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("oh no", "la/2:oh la/2:no"), ("1. oh", "oh la"), ("1. oh_", "oh_ ."), ("1.", ". la")],
)
def test_words_are_replaced_only_in_a_verse_that_is_named(typed, expected):
    assert parts_of(after("lyrics", typed, f"d4 2/4 ‸C5:{Q}{LA} D5:{Q}{LA}"), sung) == [expected]


def test_words_follow_a_melody_whose_voice_changes_its_number():
    music = f"d4 1/4 ‸C5:{Q} | v2 D5:{Q} | v1 E5:{Q}"
    assert parts_of(after("lyrics", "a b c", music), sung) == ["a | b | c"]


def test_words_survive_in_a_file_that_is_not_saved_as_unicode():
    text, span = marked(SONG)
    latin = text.replace('"UTF-8"', '"ISO-8859-1"')
    result = edited(latin, span.shifted(len(latin) - len(text)), "lyrics", typed="pří~é")[1]
    assert parts_of(result, sung)[0].startswith("pří‿é .")
    assert result.isascii()


def test_a_new_meter_keeps_the_comment_in_a_rest():
    rest = "{<note><rest/><!--tacet--><duration>8</duration><voice>1</voice><type>half</type></note>}"
    assert "<!--tacet-->" in after("meter", "2/4", f"d4 4/4 ‸C5:{H} {rest}")


def in_turn(text, span, *edits):
    """Each edit starts from the cursor that the last has left."""
    for name, typed in edits:
        selection = selection_of(text, span, typed=typed)
        changes, span = carried_out(selection, name, plans_named(selection, name)[0].title)
        text = apply_edits(text, changes)
    assert rules(text) == []
    return text


def test_the_next_line_of_words_goes_on_where_the_last_ended():
    text = in_turn(*marked(SONG), ("lyrics", "one two"), ("lyrics", "three four"), ("lyrics", "five"))
    assert parts_of(text, sung) == ["one two | three . | four . | . five . ."]


def test_a_slur_grows_by_a_note_each_time():
    text = in_turn(*marked(f"d4 2/4 ‸C5:{Q} D5:{Q} | E5:{Q} F5:{Q}"), ("slur", ""), ("slur", ""))
    assert parts_of(text, played) == ["2/4 C4 ( D4 | E4 ) F4"]


START, STOP = (f'{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop"))
LOUD = '{<direction><direction-type><dynamics><f/></dynamics></direction-type>%s<sound dynamics="99"/></direction>}'
HELD = "{<notations><fermata/></notations>}"
DOLCE = "<direction-type><words>dolce</words></direction-type>"
EDITS = [
    ("slur", "", [f"d4 3/4 ‸C5:{Q} D5:{Q} ‸E5:{Q}"], ["3/4 C4 ( D4 E4 )"]),
    ("slur", "", [f"d4 3/4 ‸C5:{Q}{START} D5:{Q} E5:{Q}{STOP}"], ["3/4 C4 D4 E4"]),
    ("slur", "", [f"d4 1/4 C5:{Q}{START} | ‸D5:{E} D5:{E} | E5:{Q}{STOP}"], ["1/4 C4 ( | D2 (2 D2 )2 | E4 )"]),
    ("dynamic", "MF", [f"d4 2/4 C5:{Q} D5:{Q} ‸+F5:{Q}"], ["2/4 C4 mf D4 F4"]),
    ("dynamic", "p", [f"d4 1/4 {LOUD % DOLCE} ‸C5:{Q}"], ["1/4 dolce p C4"]),
    ("dynamic", "", [f"d4 1/4 {LOUD % ''} ‸C5:{Q}"], ["1/4 C4"]),
    ("key", "D", [f"d4 2/4 k0 ‸F5:{Q} C#5:{Q}! | F5:{H} | k-1 F5:{H}"], ["2/4 k2 ♮F4 C4 | ♮F8 | k-1 F8"]),
    (
        "key", "gm",
        [f"d4 1/4 C5:{Q} | ‸C5:{Q}", f"d4 1/4 k2 {CLARINET} D5:{Q} | D5:{Q}"],
        ["1/4 C4 | k-2 C4", "1/4 k2 D4 | k0 D4"],
    ),
    ("key", "GM", [f"d4 1/4 k0 ‸C5:{Q}"], ["1/4 k1 C4"]),
    ("key", "C", [f"d4 1/4 k0 C5:{Q} | k1 ‸C5:{Q}"], ["1/4 k0 C4 | C4"]),
    (
        "key", "G",
        [f"d4 1/4 k0 ‸C5:{Q} | k-1 C5:{Q}", f"d4 1/4 {CLARINET} D5:{Q} | D5:{Q}"],
        ["1/4 k1 C4 | k-1 C4", "k3 1/4 D4 | k0 D4"],
    ),
    ("meter", "3", [f"d4 4/4 ‸{REST % 16} | {REST % 16} | 2/4 C5:{H}"], ["3/4 R12 | R12 | 2/4 C8"]),
    ("meter", "2/2", [f"d4 4/4 ‸C5:{W}", f"d4 4/4 {REST % 16}"], ["2/2 C16", "2/2 R16"]),
    ("meter", "3/4", [f"d4 4/4 ‸C5:{H} D5:{Q} | C5:{H} D5:{Q} | C5:{H} D5:{Q}"], ["3/4 C8 D4 | C8 D4 | C8 D4"]),
    (
        "meter", "3/4",
        [f"d4 4/4 ‸C5:{H} D5:{H} | E5:{W} | {REST % 16} {FINAL}", f"d1 4/4 {REST % 4} | {REST % 4} | {REST % 4} {FINAL}"],
        ["3/4 C8 D4~ | D4 E8~ | E8 r4 | R12", "3/4 R3 | R3 | R3 | R3"],
    ),
    (
        "meter", "3/4",
        [f"d4 4/4 ‸C5:{H} r:{H} | r:{W}{HELD} | C5:{W} | r:{W}{HELD}"],
        ["3/4 C8 r4 | r4 r4 r4 | r8 C4~ | C12 | r12"],
    ),
    ("meter", "3/4", [f"d4 4/4 ‸C5:{W} | D5:{W} | E5:{W} | 3/4 F5:12:half."], ["3/4 C12~ | C4 D8~ | D8 E4~ | E12 | F12"]),
    ("meter", "3/4", [f"d4 6/8 ‸C5:12:half. {FINAL} | 3/4 F5:12:half."], ["3/4 C12 | 3/4 F12"]),
    ("meter", "3/4", ["d4 6/8 ‸C5:12:half. | 3/4 F5:12:half."], ["3/4 C12 | F12"]),
    ("meter", "3/8", ["d1 3/4 ‸C5:3:half. | D5:3:half."], ["3/8 C3~ | C3 | D3~ | D3"]),
    ("meter", "1/4", [f"d4 4/4 ‸C5:{Q} r:12:half.{HELD}"], ["1/4 C4 | r4 | r4 | r4"]),
    ("meter", "4/4", [f"d4 1/4 ‸C5:{Q} | D5:{Q} | E5:{Q} | F5:{Q} | G5:{Q}"], ["4/4 C4 D4 E4 F4 | G4 r4 r8"]),
    ("meter", "2/4", [f"implicit d4 4/4 ‸G4:{Q} | C5:{W}"], ["implicit 2/4 G4 | C8~ | C8"]),
    ("meter", "4/4", [f"d4 2/4 ‸C5:{H} | D5:{H} | E5:{H} {CLOSE} | F5:{H}"], ["4/4 C8 D8 | implicit E8 :) | F8 r8"]),
    ("pickup", "1", [f"d4 3/4 ‸{REST % 12} | C5:12:half."], ["implicit 3/4 r4 | C12"]),
    ("pickup", "1/8", [f"d4 2/4 r:6:quarter. G4:{E} | ‸C5:{H}"], ["implicit 2/4 G2 | C8"]),
    (
        "pickup", "1",
        [f"d4 2/4 ‸C5:{H} {CLOSE}", f"d4 2/4 {REST % 8} {CLOSE}"],
        ["implicit 2/4 r4 | (: C8 :)", "implicit 2/4 r4 | (: R8 :)"],
    ),
    ("pickup", "2", [f"implicit d4 3/4 G4:{Q} | ‸C5:12:half."], ["implicit 3/4 r4 G4 | C12"]),
    ("pickup", "0", [f"implicit d4 2/4 G4:{Q} | ‸C5:{H}"], ["2/4 r4 G4 | C8"]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "typed", "before", "expected"), EDITS)
def test_edits(name, typed, before, expected):
    assert parts_of(after(name, typed, *before), played) == expected


@pytest.mark.parametrize(("name", "typed", "before", "expected"), EDITS)
def test_edits_of_a_timewise_score(name, typed, before, expected):
    text, span = marked(*before)
    turned, note = timewise(text), text[span.start : span.end]
    if note in turned:
        start = [m.start() for m in re.finditer(re.escape(note), turned)][text.count(note, 0, span.start)]
        result = edited(turned, span.shifted(start - span.start), name, typed=typed)[1]
        measures = list(etree.fromstring(result.encode()).iter("measure"))
        first_part = (" ".join(filter(None, map(played, [each, *each[0].iter()]))) for each in measures)
        assert " | ".join(first_part) == expected[0]


def measures(drawing):
    """`x` is a measure, and `X` one with the cursor."""
    music = {
        "x": f"C5:{H}",
        "X": f"‸C5:{H}",
        "p": f"implicit C5:{Q}",
        "P": f"implicit ‸C5:{Q}",
        "(:": OPEN,
        ":)": CLOSE,
    }
    return "d4 2/4 " + " ".join(music.get(word, word) for word in drawing.split())


@pytest.mark.parametrize(
    ("name", "before", "expected"),
    [
        ("repeat", "x | X | x", "| :) |"),
        ("repeat", "x | X | X | x", "| (: | :) |"),
        ("repeat", "p | x | X", "| (: | :)"),
        ("repeat", "p | x | P", "|  | :)"),
        ("repeat", "x :) | x | X", ":) | (: | :)"),
        ("repeat", "x | X | x :)", "| :) | (: :)"),
        ("repeat", "x | (: x | X :)", "|  |"),
        ("repeatFrom", "x | X | x", "| (: | :)"),
        ("repeatFrom", "x | (: x | X :) | x", "|  | (: :) |"),
        ("repeatFrom", "x | X | (: x :) | x", "| (: | :) |"),
        ("endings", "x | X | x", "| [1 ] :) | [2 ]"),
        ("endings", "p | (: x | X | x :) | x | x", "| (: | [1 | ] :) | [2 ] |"),
    ],
)
def test_repeats_and_endings_change_in_all_parts(name, before, expected):
    assert parts_of(after(name, "", measures(before), measures(before.lower())), form) == [expected] * 2


def test_endings_go_as_they_came():
    text = in_turn(*marked(measures("x | X | x")), ("endings", ""), ("endings", ""))
    assert parts_of(text, form) == ["| :) |"]


def test_the_last_measure_keeps_its_final_barline_when_its_repeat_goes():
    text, span = marked(f"{measures('x | X')} {FINAL}")
    assert in_turn(text, span, ("repeat", ""), ("repeat", "")) == text


def test_a_new_meter_puts_no_rests_into_a_note_that_is_tied_over_to_the_next_meter():
    text = after("meter", "3/4", f"d4 4/4 ‸C5:12:half. F5:{Q}~ | 2/4 F5:{Q}_ G5:{Q}")
    assert parts_of(text, played) == ["3/4 C12 | implicit F4~ | 2/4 F4 G4"]


def test_a_long_piece_gets_a_new_meter():
    text = after("meter", "3/4", "d4 2/4 ‸" + " | ".join([f"C5:{H}"] * 150))
    assert parts_of(text, played) == ["3/4 " + " | ".join(["C8 C4~ | C4 C8"] * 50)]
    assert numbers(text) == " ".join(map(str, range(1, 101)))


def eighths(drawing):
    """`(`, `-` and `)` are eighths under a beam, and `x` is one with a flag. A `'` gives it a syllable."""
    kinds = {"(": beams("begin"), "-": beams("continue"), ")": beams("end"), "x": ""}
    notes = (
        f"C5:{E}{kinds[w[0]]}{LA * len(w[1:])}".replace("}{", "") if w[0] in kinds else w
        for w in drawing.split()
    )
    return " ".join(notes).replace("C5", "‸C5", 1)


def beamed(element):
    kinds = {"begin": "(", "continue": "-", "end": ")", None: "x"}
    return kinds[element.findtext("beam")] if element.findtext("type") == "eighth" else None


@pytest.mark.parametrize(
    ("before", "typed", "expected"),
    [
        ("3/4 ( ) ( ) ( )", "6/8", "( - ) ( - )"),
        ("6/8 ( - ) ( - )", "3/4", "( ) ( ) ( )"),
        ("2/4 ( ) ( ) | ( ) ( ) | ( - - )", "3/8", "( - ) | ( - ) | ( - ) | ( - )"),
        ("implicit 3/4 ( ) ( ) | ( ) ( ) ( )", "6/8", "x ( - ) | ( - ) ( - )"),
        ("3/4 (' )' (' )' (' )'", "6/8", "( - ) ( - )"),
        # These beams show the syllables, and the next were drawn for the meter that is now set.
        ("3/4 x' x' (' ) x' x'", "6/8", "x x ( ) x x"),
        ("3/4 x' (' - - ) x'", "3/8", "x ( ) | ( ) x"),
        ("4/4 ( - - - - ) | ( - - - - ) | ( - - - - )", "3/4", "( - - - - ) | ( - - - - ) | ( - - - - )"),
    ],
)
def test_notes_are_beamed_by_the_new_meter(before, typed, expected):
    music = eighths(before).replace("/4 ", "/4 d4 ", 1).replace("/8 ", "/8 d4 ", 1)
    assert parts_of(after("meter", typed, music), beamed) == [expected]


def chord_symbol(step, offset=""):
    offset = offset and f"<offset>{offset}</offset>"
    return f"{{<harmony><root><root-step>{step}</root-step></root><kind>major</kind>{offset}</harmony>}}"


@pytest.mark.parametrize(
    ("first", "expected", "removed"),
    [
        (
            f"{chord_symbol('C')} r:{Q} {chord_symbol('D')} r:{Q} {chord_symbol('E')} G4:{Q}",
            "E G4",
            "2 chord symbols",
        ),
        (f"{chord_symbol('C')} r:{Q} {chord_symbol('D')} r:{Q} G4:{Q}", "D G4", "a chord symbol"),
        (f"{chord_symbol('C')} {chord_symbol('D', 4)} r:{H} G4:{Q}", "D G4", "a chord symbol"),
        (f"{chord_symbol('C')} r:{H} G4:{E} {chord_symbol('D')} G4:{E}", "C G2 D G2", ""),
    ],
)
def test_a_shorter_pickup_starts_with_the_one_chord_symbol_that_holds_there(first, expected, removed):
    title, text = edited(*marked(f"d4 3/4 {first} | ‸C5:12:half."), "pickup", typed="1")
    shown = parts_of(text, lambda element: element.text if element.tag == "root-step" else played(element))
    assert (shown, rules(text)) == ([f"implicit 3/4 {expected} | C12"], [])
    assert "<offset" not in text
    assert title.partition(", and remove ")[2].removesuffix(" before it") == removed


def test_measures_are_numbered_anew():
    assert numbers(after("meter", "2/4", f"d4 4/4 C5:{W} | ‸C5:{W} | 1/4 C5:{Q}")) == "1 2 3 4"
    assert numbers(after("meter", "4/4", measures("X | x | x | x") + f" | 1/4 C5:{Q}")) == "1 2 3"
    assert numbers(after("pickup", "1", f"d4 2/4 ‸C5:{H} | C5:{H}")) == "0 1 2"
    assert numbers(after("pickup", "1", f"d4 2/4 ‸{REST % 8} | C5:{H}")) == "0 1"


@pytest.mark.parametrize(
    ("name", "typed", "before", "reason"),
    [
        ("lyrics", "a b c", measures("X | x"), "1 syllable too many"),
        ("lyrics", " - ", measures("X"), "Type the words"),
        ("lyrics", "a\x01", measures("X"), "control character"),
        ("slur", "", measures("x | X"), "No note follows"),
        ("dynamic", "loud", measures("X"), "Type a dynamic"),
        ("key", "G#", measures("X"), "up to seven"),
        ("meter", "3/5", measures("X"), "Type a meter"),
        ("meter", "2/4", measures("X"), "already"),
        ("meter", "1/4", "d3 2/4 ‸C5:2:quarter*3:2[ C5:2:quarter*3:2 C5:2:quarter*3:2]", "tuplet"),
        ("pickup", "2", measures("X"), "fewer beats"),
        ("pickup", "0.5", measures("P | x"), "more notes"),
        ("repeat", "", measures("X | (: X | x :)"), "overlap"),
        ("endings", "", measures("x | X"), "needs a measure after"),
    ],
)
def test_refusals(name, typed, before, reason):
    with pytest.raises(Unfit, match=reason):
        edited(*marked(before), name, typed=typed)
