"""The rules under "Structure" and "Off by default"."""

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules.registry import RULES
from tests.scores import findings, fixes, rules, score

Q = "C5:4:quarter"
EVERY_RULE = Settings(frozenset(RULES))


def slur(*ends, note=Q):
    marks = "".join(f'<slur type="{end.rstrip("2")}" number="{1 + end.endswith("2")}"/>' for end in ends)
    return f"{note}{{<notations>{marks}</notations>}}"


def beam(*values, note="C5:2:eighth"):
    return (
        note + "{" + "".join(f'<beam number="{n}">{value}</beam>' for n, value in enumerate(values, 1)) + "}"
    )


def direction(mark):
    return f"{{<direction><direction-type>{mark}</direction-type></direction>}}"


def barline(inside):
    return f"{{<barline>{inside}</barline>}}"


def attributes(inside):
    return f"{{<attributes>{inside}</attributes>}}"


CRESCENDO, WEDGE_STOP = direction('<wedge type="crescendo"/>'), direction('<wedge type="stop"/>')
FIRST, SECOND = (barline(f'<ending number="{n}" type="start"/>') for n in "12")
REPEAT = barline('<ending number="1" type="stop"/><repeat direction="backward"/>')
RUN_OUT = barline('<ending number="2" type="discontinue"/>')
TREBLE, BASS = (attributes(f"<clef><sign>{s}</sign><line>{n}</line></clef>") for s, n in ("G2", "F4"))
SHARP = "{<accidental>sharp</accidental>}"

QUIET = {
    "a slur over several measures": f"{slur('start')} | {Q} | {slur('stop')}",
    "one slur ends where the next starts": f"{slur('start')} {slur('start', 'stop')} {slur('stop')}",
    "a stop earlier in the file than its start": f"{Q} {slur('stop')} <8 v2 {slur('start')}",
    "two voices share a number": f"{slur('start')} {slur('stop')} <8 v2 {slur('start')} {slur('stop')}",
    "from a grace note": f"{slur('start', note='gD5::eighth')} {slur('stop')}",
    "within a chord": f"{slur('start')} {slur('stop', note='+E5:4:quarter')}",
    "into both endings": f"{slur('start')} | {FIRST} {slur('stop')} {REPEAT} | {SECOND} {slur('stop')} {RUN_OUT}",
    "a wedge over a barline": f"{CRESCENDO} {Q} | {Q} {WEDGE_STOP} {CRESCENDO} | {Q} {WEDGE_STOP}",
    "a beam over two barlines": f"{beam('begin')} | {beam('continue')} | {beam('end')}",
    "beamed grace notes inside a beam": (
        f"{beam('begin')} {beam('begin', note='gD5::eighth')} {beam('end', note='gE5::eighth')} {beam('end')}"
    ),
    "declared staves": f"{attributes('<staves>2</staves>')} s2 {Q}",
    "an accidental that agrees": f"C#5:4:quarter{SHARP}",
    "a rounded microtone": f"{Q}{{<accidental>quarter-sharp</accidental>}}",
    "a clef that is restated under a tie": f"{TREBLE} {Q}~ | {TREBLE} {Q}_",
    "a clef after the tie": f"{TREBLE} {Q}~ {Q}_ {BASS}",
}
FLAGGED = {
    "a slur's stop is lost, and later slurs are right": (
        f"{slur('start')} | {slur('start')} | {slur('stop')}",
        "spanner-unpaired",
        '<slur type="start"',
    ),
    "a slur's start is lost": (f"{Q} | {slur('stop')}", "spanner-unpaired", '<slur type="stop"'),
    "a wedge never stops": (f"{CRESCENDO} {Q}", "spanner-unpaired", "<wedge"),
    "an octave shift never started": (
        Q + " " + direction('<octave-shift type="stop"/>'),
        "spanner-unpaired",
        "<octave-shift",
    ),
    "two beams of one group never end": (
        f"{beam('begin', 'begin', note='C5:1:16th')} {beam('continue', 'continue', note='C5:1:16th')}",
        "spanner-unpaired",
        "<beam",
    ),
    "a staff is missing all along": (f"s2 {Q} {Q} | s2 {Q} | s2 {Q}", "staff-undeclared", "<staff>"),
    "an accidental with no alter": (f"{Q}{SHARP}", "accidental-mismatch", "<accidental>"),
    "grace notes at the barline": (
        f"1/4 {Q} gD5::eighth gE5::eighth",
        "grace-at-measure-end",
        "<note><grace/>",
    ),
    "below the piano": ("C0:4:quarter D0:4:quarter", "instrument-range", "<pitch>"),
    "transposed above the piano": (
        attributes("<transpose><chromatic>2</chromatic></transpose>") + " C8:4:quarter",
        "instrument-range",
        "<pitch>",
    ),
    "a tie over a clef": (f"{TREBLE} {Q}~ {BASS} {Q}_", "tie-across-change", '<tie type="start"'),
    "a tie over a key": (
        f"{attributes('<key><fifths>0</fifths></key>')} {Q}~ | {attributes('<key><fifths>1</fifths></key>')} {Q}_",
        "tie-across-change",
        '<tie type="start"',
    ),
}


@pytest.mark.parametrize("shorthand", QUIET.values(), ids=QUIET)
def test_quiet(shorthand):
    assert rules(score(f"d4 {shorthand}"), EVERY_RULE) == []


@pytest.mark.parametrize(("shorthand", "rule", "element"), FLAGGED.values(), ids=FLAGGED)
def test_one_finding_on_the_first_such_element(shorthand, rule, element):
    text = score(f"d4 {shorthand}")
    assert [(f.finding.rule.name, f.span.start) for f in findings(text, EVERY_RULE)] == [
        (rule, text.index(element))
    ]


def test_three_rules_are_off_by_default():
    assert rules(score(f"d4 1/4 {TREBLE} C0:4:quarter~ gD5::eighth | {BASS} C0:4:quarter_")) == []


def test_an_unknown_instrument_has_no_range():
    assert rules(score("d4 C0:4:quarter").replace("Piano", "Theremin"), EVERY_RULE) == []


def test_a_misspelt_part_id_is_one_finding_with_its_fix():
    right = score(f"d4 {Q}", f"d4 {Q}")
    wrong = right.replace('<part id="P2">', '<part id="P3">')
    assert rules(wrong) == ["part-list-mismatch"]
    assert fixes(wrong) == {'Set the id to "P2"': right}


def test_a_listed_part_that_is_not_there():
    text = score(f"d4 {Q}").replace(
        "</part-list>", '<score-part id="P9"><part-name/></score-part></part-list>'
    )
    assert [f.span.start for f in findings(text)] == [text.index('<score-part id="P9"')]


def test_the_part_with_another_number_of_measures():
    text = score(f"d4 {Q} | {Q}", f"d4 {Q}", f"d4 {Q} | {Q}")
    (found,) = findings(text)
    assert found.span.start == text.index("<measure", text.index('<part id="P2"'))
    assert found.finding.message.startswith('Part "P2" has 1 measure, but the others have 2.')


def test_fixes_for_a_missing_staff():
    before = score(f"d4 s2 {Q} {Q}")
    assert list(fixes(before).items()) == [
        ("Move it to staff 1", score(f"d4 s1 {Q} {Q}")),
        ("Declare 2 staves", before.replace("</divisions>", "</divisions><staves>2</staves>")),
    ]


def test_fixes_for_an_accidental():
    assert list(fixes(score(f"d4 {Q}{SHARP}")).items()) == [
        ("Make it sound as C♯5", score(f"d4 C#5:4:quarter{SHARP}")),
        ("Set the accidental to natural", score(f"d4 {Q}{{<accidental>natural</accidental>}}")),
    ]


def test_the_fix_for_half_a_slur():
    assert fixes(score(f"d4 {slur('start')}")) == {
        "Remove the start of the slur on C5 on beat 1": score(f"d4 {Q}")
    }


def test_a_note_out_of_range_moves_by_octaves():
    def violin(notes):
        return score(f"d4 2/4 {notes}").replace("Piano", "Violin")

    assert fixes(violin("G2:4:quarter F2:4:quarter"), settings=EVERY_RULE) == {
        "Move G2 on beat 1 and 1 more into range, by octaves": violin("G3:4:quarter F4:4:quarter")
    }


def test_grace_notes_move_over_the_barline():
    graces = "gD5::16th gE5::16th"
    assert fixes(score(f"d4 1/4 {Q} {graces} | {Q}"), settings=EVERY_RULE) == {
        "Move the grace notes before C5 on beat 1 of measure 2": score(f"d4 1/4 {Q} | {graces} {Q}")
    }
