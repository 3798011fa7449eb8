"""Pedals and rare pairs, the numbers of endings, references to ids, empty measures, and notes with no type."""

import pytest

from musicxml_lsp import check_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.edits import difference
from tests.fix_tables import among_the_fixes, as_first_fix
from tests.scores import first_fix, fixes, rules, score

C, D = "C5:1:quarter", "D5:1:quarter"
STAVES = "{<attributes><staves>2</staves></attributes>}"


def direction(inner):
    return f"{{<direction><direction-type>{inner}</direction-type></direction>}}"


def pedal(kind, line="yes"):
    return direction(f'<pedal type="{kind}" line="{line}"/>')


DOWN, UP, CHANGE = pedal("start"), pedal("stop"), pedal("change")


def marked(note, inner):
    return f"{note}{{<notations>{inner}</notations>}}"


def hammer(note, kind):
    return marked(note, f'<technical><hammer-on type="{kind}"/></technical>')


def bracketed(note, kind):
    return marked(note, f'<non-arpeggiate type="{kind}"/>')


def diagram(*barres):
    notes = "".join(
        f'<frame-note><string>1</string><fret>1</fret><barre type="{kind}"/></frame-note>' for kind in barres
    )
    frame = f"<frame><frame-strings>6</frame-strings><frame-frets>4</frame-frets>{notes}</frame>"
    return f"{{<harmony><root><root-step>F</root-step></root><kind>major</kind>{frame}</harmony>}}"


def ending(number, turns=True, stop=None, text=""):
    start = f'{{<barline location="left"><ending number="{number}" type="start">{text}</ending></barline>}}'
    repeat = '<repeat direction="backward"/>' * turns
    return f'{start} {C} {{<barline><ending number="{stop or number}" type="stop"/>{repeat}</barline>}}'


def endings(*numbers):
    return " | ".join([f"d1 1/4 {C}", *map(ending, numbers[:-1]), ending(numbers[-1], turns=False)])


FORWARD = '{<barline location="left"><repeat direction="forward"/></barline>}'


@pytest.mark.parametrize(
    "part",
    [
        f"d1 1/4 {pedal('start', 'no')} {C} | {pedal('start', 'no')} {C} | {C}",
        f"d1 1/4 {DOWN} {C} | {pedal('change')} {C} | {C} {pedal('stop', 'no')}",
        f"d1 1/4 {pedal('start', 'no')} {C} | {C} {UP} | {pedal('resume')} {C} {pedal('discontinue')}",
        f"d1 1/4 {DOWN} {C} | {UP} {DOWN} {C} {UP}",
        f"d1 1/4 {hammer(C, 'start')} | {hammer(D, 'stop')}",
        f"d1 1/4 {bracketed(C, 'bottom')} {bracketed('+' + D, 'top')} | {bracketed(C, 'top')}",
        f"d1 1/4 {diagram('stop', 'start')} {C}",
        endings("1, 2", "3"),
        endings("1,3", "2", "4"),
        endings(" ", " "),
        endings("1", "3") + ' {<sound dacapo="yes"/>}',
        f"{endings('1', '2')} | {FORWARD} {C} | {ending(1)} | {ending(2, turns=False)}",
        f"d1 1/4 {C} | {ending(1)} | {ending(2, turns=False)} | {ending(1)} | {ending(2, turns=False)}",
        "d12 4/4 C5:18: D5:6: E5:4: F5:4: G5:4: A5:12:",
        "d4 5/4 r:20: | C5:16: hr:4:",
        f"d1 1/4 {STAVES} s1 {C} <1 v5 {D} | v1 {C} <1 v5 s2 {D}",
        f"d1 1/4 {STAVES} {C} | {C} | {C}",
    ],
)
def test_right_notation_is_quiet(part):
    assert rules(score(part)) == []


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (f"d1 1/4 {DOWN} {C} | {C}", "warning: This pedal line starts, but never stops."),
        (f"d1 1/4 {DOWN} {C} {UP} | {C} {UP}", "warning: This pedal line stops, but never started."),
        (
            f"d1 1/4 {diagram('start')} {C} | {diagram('start', 'stop')} {C}",
            "warning: This barre starts, but never stops.",
        ),
        (
            "d1 1/4 " + direction('<principal-voice type="stop" symbol="none"/>') + f" {C}",
            "warning: This principal voice stops, but never started.",
        ),
        ('d1 1/4 {<grouping type="start"/>} ' + C, "warning: This grouping starts, but never stops."),
        (endings("1", "1"), 'warning: These endings are numbered "1" and "1", so pass 1 has two.'),
        (endings("2", "3"), 'warning: These endings are numbered "2" and "3", so pass 1 has none.'),
        (f"d1 1/4 {C} | {ending(2)} | {C}", 'warning: This ending is numbered "2", so pass 1 has none.'),
        (
            f"d1 1/4 {C} | {ending(1, stop=2)} | {ending(2, False)}",
            'warning: This ending starts as number "1", but stops as "2".',
        ),
        (
            f"d1 1/4 {chr(123)}<harmony><function>I</function><kind>major</kind><staff>2</staff></harmony>{chr(125)} {C}",
            "error: This is on staff 2, but the part has 1 staff.",
        ),
        (
            'd1 1/4 {<attributes><part-symbol bottom-staff="2">brace</part-symbol></attributes>} ' + C,
            "error: This is on staff 2, but the part has 1 staff.",
        ),
        (f"d1 1/4 {C} | | {C}", "warning: This measure is empty, where 1/4 has 1 quarter."),
        (f"d1 1/4 {C} | ", "warning: This measure is empty, where 1/4 has 1 quarter."),
        (
            f"d1 1/4 {STAVES} s1 {C} <1 v2 {D} | v1 {C} <1 v5 s2 {D}",
            "info: Staff 2 is empty, where 1/4 has 1 quarter.",
        ),
        (
            "d4 2/4 C5:5: D5:3:",
            "error: This note has no <type>, and no one value lasts 1¼ quarters. It takes tied notes.",
        ),
        (
            'd1 1/4 {<sound><instrument-change id="horn"/></sound>} ' + C,
            'warning: No <score-instrument> has the id "horn".',
        ),
        (f'd1 1/4 {C}{{<listen><wait player="Ann"/></listen>}}', 'warning: No <player> has the id "Ann".'),
    ],
)
def test_one_finding_whose_first_fix_leaves_none(part, said):
    assert [f"{finding.severity}: {finding.message}" for finding in check_text(score(part))] == [said]
    assert rules(first_fix(score(part))[2]) == []


test_the_first_fix = as_first_fix(
    [
        ('Number the endings "1" and "2"', endings("2", "2"), endings("1", "2")),
        (
            'Number the endings "1, 2" and "3"',
            f"d1 1/4 {C} | {ending(1, text='1. and 2.')} | {ending(3, False, text='3.')}",
            f"d1 1/4 {C} | {ending('1, 2', text='1. and 2.')} | {ending(3, False, text='3.')}",
        ),
        *(
            (
                'Number the endings "1, 2, 3" and "4"',
                f"d1 1/4 {C} | {ending(1, text=first)} | {ending(1, False, stop, second)}",
                f"d1 1/4 {C} | {ending('1, 2, 3', text=first)} | {ending(4, False, text=second)}",
            )
            for first, second, stop in [
                ("1.-3.", "4.", 1),
                ("1.-3.", "4.", 2),
                ("1 \u2013 3", "", 1),
                ("1., 2. bis 3.", "Schluss", 1),
            ]
        ),
        (
            "Write C5 on beat 1 as 2 tied notes",
            "d4 2/4 C5:5: D5:3:eighth.",
            "d4 2/4 C5:4:quarter~ C5:1:16th_ D5:3:eighth.",
        ),
        (
            "Write D5 on beat 1¾ as 2 tied notes",
            "d4 2/4 C5:3:eighth. D5:5:whole",
            "d4 2/4 C5:3:eighth. D5:1:16th~ D5:4:quarter_",
        ),
    ]
)
test_a_rival_fix = among_the_fixes(
    [
        (
            "Stop the pedal line after D5 on beat 1 of measure 2",
            f"d1 2/4 {DOWN} {C} {C} | {D} {DOWN} {C} {UP}",
            f"d1 2/4 {DOWN} {C} {C} | {D} {UP} {DOWN} {C} {UP}",
        ),
        (
            "Stop the hammer-on at D5 on beat 2",
            f"d1 2/4 {hammer(C, 'start')} {D}",
            f"d1 2/4 {hammer(C, 'start')} {hammer(D, 'stop')}",
        ),
        (
            "Stop the chord bracket at D5 on beat 1",
            f"d1 1/4 {bracketed(C, 'bottom')} +{D}",
            f"d1 1/4 {bracketed(C, 'bottom')} {bracketed('+' + D, 'top')}",
        ),
    ]
)


def test_endings_that_all_parts_share_are_one_finding_and_one_fix():
    text = score(*[endings("1", "1")] * 2)
    assert rules(text) == ["repeat-unpaired"]
    assert first_fix(text)[2] == score(*[endings("1", "2")] * 2)


def played_by(name, listed='<score-instrument id="P1-I1"><instrument-name/></score-instrument>'):
    text = score("d1 1/4 " + " | ".join([C] * 3)).replace("<voice>", f'<instrument id="{name}"/><voice>')
    return text.replace("</score-part>", f"{listed}</score-part>")


def test_notes_that_name_no_instrument_are_one_finding():
    assert rules(played_by("P1-I2")) == ["schema"]
    assert fixes(played_by("P1-I2"))['Refer to "P1-I1"'] == played_by("P1-I1")


def test_a_name_that_the_part_list_lacks_too_is_reported_there_alone():
    text = played_by("P1-I1", '<midi-device id="P1-I1"/><midi-instrument id="P1-I1"/>')
    assert [finding.measure for finding in check_text(text)] == [None]
    assert rules(first_fix(text)[2]) == []


def test_the_notes_follow_an_edit_of_the_part_list():
    right = played_by("P1-I1")
    wrong = right.replace("P1-I1", "P1-I9", 1)
    document = Document(right)
    assert locate(document) == []
    document.edit(difference(right, wrong))
    assert len(locate(document)) == 1
    document.edit(difference(wrong, right))
    assert locate(document) == []


NO_LINE = "The pedal changes here, but no pedal line has started."


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (f"{DOWN} {C} {C} {UP} | {CHANGE} {C} {C}", [NO_LINE]),
        (f"{DOWN} {C} {C} | {C} {UP} {C} {CHANGE}", [NO_LINE]),
        (f"{CHANGE} {C} {DOWN} {C} | {C} {C} {UP}", [NO_LINE]),
        (f"{CHANGE} {C} {CHANGE} {C} | {CHANGE} {C} {C}", [NO_LINE]),
        (f"{DOWN} {C} {CHANGE} {C} | {C} {UP} {C} | {CHANGE} {C} {C}", [NO_LINE]),
        (f"{CHANGE} {C} {C} | {C} {C} {UP}", ["This pedal line stops, but never started."]),
        (f"{DOWN} {C} {C} | {CHANGE} {C} {C}", ["This pedal line starts, but never stops."]),
        (f"{DOWN} {C} {CHANGE} {C} {UP}", []),
        (f"{C} {CHANGE} {C} {UP} <2 v2 {DOWN} {D} {D}", []),
        (f"{pedal('start', 'no')} {C} {C} | {CHANGE} {C} {C}", []),
        (f"{pedal('change', 'no')} {C} {C}", []),
    ],
)
def test_a_change_of_the_pedal_needs_a_line(part, said):
    assert [finding.message for finding in check_text(score(f"d1 2/4 {part}"))] == said


def test_a_change_with_no_line_starts_one_or_goes():
    assert fixes(score(f"d1 2/4 {CHANGE} {C} {D}")) == {
        "Make it a start, and stop the pedal line after D5 on beat 2": score(f"d1 2/4 {DOWN} {C} {D} {UP}"),
        "Remove the change of the pedal": score(f"d1 2/4 {C} {D}"),
    }
