"""Each edit of measures and parts, with the score before and after."""

import re

import pytest

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.catalogue import listed, plans_named
from musicxml_lsp.source.edits import Span
from tests.refactor.asking import beams, edited, key, marked, selection_of
from tests.scores import rules, score
from tests.source.forms import timewise

H, Q, E = "8:half", "4:quarter", "2:eighth"
REST = '{<note><rest measure="yes"/><duration>%d</duration><voice>1</voice></note>}'
FINAL = "{<barline><bar-style>light-heavy</bar-style></barline>}"
OPEN = '{<barline location="left"><repeat direction="forward"/></barline>}'
CLOSE = '{<barline><repeat direction="backward"/></barline>}'
START, STOP = (f'{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop"))
TREBLE, BASS = (f"{{<attributes><clef><sign>{sign}</sign></clef></attributes>}}" for sign in "GF")
TIME = "<time><beats>2</beats><beat-type>4</beat-type></time>"
UP, DOWN, BACK = (
    f'{{<direction><direction-type><octave-shift type="{end}"/></direction-type></direction>}}'
    for end in ("up", "down", "stop")
)
SAME, NOT_SAME = (
    f'<measure-style><measure-repeat type="{end}"/></measure-style>' for end in ("start", "stop")
)
TWO_STAVES = "{<attributes><staves>2</staves></attributes>}"
ONE_SHARP, LOWER_KEY = "<key><fifths>1</fifths></key>", '<key number="2"><fifths>-1</fifths></key>'
block = "{{<attributes>{}</attributes>}}".format

EDITS = [
    (
        "insertMeasureAfter", "Insert a measure after measure 1",
        [f"d4 1/4 ‸C5:{Q}~ | 2/4 C5:{H}_", "d1 1/4 C4:1:quarter | 2/4 C4:2:half"],
        [f"d4 1/4 C5:{Q} | {REST % 4} | 2/4 C5:{H}", f"d1 1/4 C4:1:quarter | {REST % 1} | 2/4 C4:2:half"],
    ),
    (
        "insertMeasureAfter", "Insert a measure after measure 1",
        [f"d4 1/4 ‸C5:{Q} {FINAL}"],
        [f"d4 1/4 C5:{Q} | {REST % 4} {FINAL}"],
    ),
    ("insertMeasureBefore", "Insert a measure before measure 1", [f"d4 1/4 ‸C5:{Q}"], [f"d4 1/4 {REST % 4} | C5:{Q}"]),
    (
        "insertMeasureBefore", "Insert a measure before measure 2",
        [f"d4 1/4 C5:{Q} | ‸D5:{Q}"],
        [f"d4 1/4 C5:{Q} | {REST % 4} | D5:{Q}"],
    ),
    (
        "duplicateMeasure", "Duplicate measure 1",
        [f"d4 2/4 {TREBLE} {OPEN} ‸C5:{Q} {BASS} C3:{Q} {CLOSE} | C3:{H}"],
        [f"d4 2/4 {TREBLE} {OPEN} C5:{Q} {BASS} C3:{Q} | {TREBLE} C5:{Q} {BASS} C3:{Q} {CLOSE} | C3:{H}"],
    ),
    (
        "deleteMeasure", "Delete measure 2",
        [f"d4 1/4 C5:{Q}{START} | {key(1)} {OPEN} ‸D5:{Q}~{STOP} | D5:{Q}_ {CLOSE}"],
        [f"d4 1/4 C5:{Q} | {key(1)} {OPEN} D5:{Q} {CLOSE}"],
    ),
    (
        "deleteMeasure", "Delete measure 1",
        [f"d4 1/4 ‸C5:{Q} | 2/4 D5:{H}"],
        [f"{{<attributes><divisions>4</divisions>{TIME}</attributes>}} D5:{H}"],
    ),
    (
        "deleteMeasure", "Delete measure 2",
        [f"d4 2/4 C5:{H}{START} | ‸D5:{Q}{STOP} E5:{Q}{START} | F5:{H}{STOP}"],
        [f"d4 2/4 C5:{H} | F5:{H}"],
    ),
    (
        "deleteMeasure", "Delete measure 2",
        [f"d4 2/4 {DOWN} C6:{H} | ‸D6:{Q} {BACK} {UP} E3:{Q} | F3:{H} {BACK}"],
        [f"d4 2/4 C6:{H} | F3:{H}"],
    ),
    (
        "deleteMeasure", "Delete measure 2",
        [f"d4 2/4 C5:{H}~ | ‸C5:{Q}_ C5:{Q}~ | C5:{H}_", f"d4 2/4 C4:{H}~ | C4:{Q}_~ C4:{Q}_~ | C4:{H}_"],
        [f"d4 2/4 C5:{H} | C5:{H}", f"d4 2/4 C4:{H}~ | C4:{H}_"],
    ),
    (
        "deleteMeasure", "Delete measure 2",
        [f"d4 1/4 {TWO_STAVES} D5:{Q} | {key(1)} ‸D5:{Q} | {block(LOWER_KEY)} E5:{Q}"],
        [f"d4 1/4 {TWO_STAVES} D5:{Q} | {block(ONE_SHARP + LOWER_KEY)} E5:{Q}"],
    ),
    (
        "deleteMeasure", "Delete measure 3",
        [f"d4 1/4 C5:{Q} | {block(SAME)} C5:{Q} | {block(NOT_SAME)} ‸D5:{Q} | {key(1)} E5:{Q}"],
        [f"d4 1/4 C5:{Q} | {block(SAME)} C5:{Q} | {block(ONE_SHARP + NOT_SAME)} E5:{Q}"],
    ),
    (
        "duplicateMeasure", "Duplicate measure 1",
        [f"d4 1/4 {DOWN} ‸C6:{Q} | E6:{Q} {BACK}"],
        [f"d4 1/4 {DOWN} C6:{Q} | C6:{Q} | E6:{Q} {BACK}"],
    ),
    (
        "duplicateMeasure", "Duplicate measure 2",
        [f"d4 1/4 {DOWN} C6:{Q} | ‸E6:{Q} {BACK}"],
        [f"d4 1/4 {DOWN} C6:{Q} | E6:{Q} | E6:{Q} {BACK}"],
    ),
    ("deleteMeasure", "Delete measure 2", [f"d4 1/4 C5:{Q} | ‸D5:{Q} {FINAL}"], [f"d4 1/4 C5:{Q} {FINAL}"]),
    (
        "splitMeasure", "Split measure 1 before beat 2",
        [f"d4 1/4 implicit C5:{Q} ‸D5:{Q} <8 v2 C4:{H} | v1 E5:{Q}", "d1 1/4 implicit r:2:half | r:1:quarter"],
        [f"d4 1/4 C5:{Q} <4 v2 C4:{Q}~ | v1 D5:{Q} <4 v2 C4:{Q}_ | v1 E5:{Q}", "d1 1/4 r:1:quarter | r:1:quarter | r:1:quarter"],
    ),
    (
        "joinMeasures", "Join measure 1 with the next",
        [f"d4 1/4 ‸C5:{Q} <4 v2 C4:{E} | v1 D5:{Q} | E5:{Q}", f"d4 1/4 {REST % 4} | C4:{Q} | C4:{Q}"],
        [f"d4 1/4 implicit C5:{Q} D5:{Q} <8 v2 C4:{E} | v1 E5:{Q}", f"d4 1/4 implicit r:{Q} C4:{Q} | C4:{Q}"],
    ),
    (
        "reduceDivisions", "Reduce the part's divisions to 2",
        ["‸d480 1/4 C5:480:quarter <480 v2 C4:480:quarter | d4 v1 C5:2:eighth r:2:eighth", f"d4 1/4 C4:{Q} | C4:{Q}"],
        ["d2 1/4 C5:2:quarter <2 v2 C4:2:quarter | v1 C5:1:eighth r:1:eighth", f"d4 1/4 C4:{Q} | C4:{Q}"],
    ),
    (
        "changeDivisions", "Change the part's divisions to 8",
        [f"‸d4 1/4 {{<harmony><function>I</function><kind>major</kind><offset>1</offset></harmony>}} C5:{Q}"],
        ["d8 1/4 {<harmony><function>I</function><kind>major</kind><offset>2</offset></harmony>} C5:8:quarter"],
    ),
]  # fmt: skip


@pytest.mark.parametrize(("name", "title", "before", "after"), EDITS)
def test_before_and_after(name, title, before, after):
    text, span = marked(*before)
    assert name in dict(listed(selection_of(text, span)))
    assert edited(text, span, name) == (title, score(*after))


@pytest.mark.parametrize(("name", "title", "before", "after"), EDITS)
def test_a_timewise_score_gets_the_same(name, title, before, after):
    text, span = marked(*before)
    element, nth = text[span.start : span.end], text.count(text[span.start : span.end], 0, span.start)
    text = timewise(text)
    start = [match.start() for match in re.finditer(re.escape(element), text)][nth]
    said, result = edited(text, Span(start, start), name)
    assert (said, re.sub(r">\s+", ">", result)) == (title, re.sub(r">\s+", ">", timewise(score(*after))))


def numbers(text):
    return re.findall(r'<measure number="(\w+)"( implicit)?', text)


def test_the_halves_of_a_measure_keep_its_number_and_join_again():
    text, span = marked(f"d4 2/4 C5:{H} | C5:{Q} ‸D5:{Q} | C5:{H}")
    _, split = edited(text, span, "splitMeasure")
    assert numbers(split) == [("1", ""), ("2", " implicit"), ("2a", " implicit"), ("3", "")]
    assert rules(split) == []
    at = split.index('<measure number="2"')
    assert "renumberMeasures" not in dict(listed(selection_of(split, Span(at, at))))
    assert edited(split, Span(at, at), "joinMeasures")[1] == text


def test_renumbering_counts_neither_a_pickup_nor_a_second_half():
    part = f"implicit d4 2/4 C5:{Q} | C5:{H} | C5:{Q} | implicit C5:{Q} | C5:{H}"
    text = score(part, part)
    at = text.index("<measure")
    title, after = edited(text, Span(at, at), "renumberMeasures")
    assert title == "Renumber the measures, from 0 to 3"
    assert [number for number, _ in numbers(after)] == ["0", "1", "2", "2a", "3"] * 2


def test_a_gap_in_the_numbers_takes_up_a_new_measure():
    text, span = marked(f"d4 1/4 ‸C5:{Q} | C5:{Q} | C5:{Q}")
    _, after = edited(text.replace('number="3"', 'number="9"'), span, "insertMeasureAfter")
    assert [number for number, _ in numbers(after)] == ["1", "2", "3", "9"]


def test_a_copy_takes_no_id():
    note = '{<note id="n1"><rest/><duration>4</duration></note>}'
    _, after = edited(*marked(f"d4 1/4 ‸{note}"), "duplicateMeasure")
    assert (after.count("<note"), after.count('id="n1"')) == (2, 1)


@pytest.mark.parametrize(
    ("name", "before", "reason"),
    [
        ("deleteMeasure", [f"d4 1/4 ‸C5:{Q}"], "needs one measure"),
        ("deleteMeasure", [f'd4 1/4 C5:{Q} | ‸C5:{Q} {{<sound dacapo="yes"/>}}'], "a jump"),
        ("insertMeasureAfter", [f"d4 1/4 ‸C5:{Q} | C5:{Q}", f"d4 1/4 C5:{Q}"], "not have the same measures"),
        ("insertMeasureBefore", [f"d4 2/4 ‸C5:{Q} | C5:{H}"], "pickup"),
        ("joinMeasures", [f"d4 1/4 ‸C5:{Q} {CLOSE} | C5:{Q}"], "A repeat sign"),
        ("joinMeasures", [f"d4 1/4 ‸C5:{Q} | 2/4 C5:{H}"], "The meter changes"),
        ("splitMeasure", ["d3 1/4 C5:2:quarter*3:2[ ‸C5:1:eighth*3:2]"], "A tuplet lies across"),
        ("reduceDivisions", ["‸d1 1/4 C5:1:quarter"], "No fewer"),
    ],
)
def test_what_cannot_fit_says_why(name, before, reason):
    with pytest.raises(Unfit, match=reason):
        plans_named(selection_of(*marked(*before)), name)


def test_divisions_that_cannot_count_a_note_are_refused():
    text, span = marked(f"‸d4 1/4 C5:{E} C5:{E}")
    assert edited(text, span, "changeDivisions", count=6)[1] == score("d6 1/4 C5:3:eighth C5:3:eighth")
    with pytest.raises(Unfit, match="a multiple of 2"):
        edited(text, span, "changeDivisions", count=3)


def test_a_split_breaks_a_beam():
    begin, go_on, end = beams("begin"), beams("continue"), beams("end")
    _, after = edited(*marked(f"d4 3/8 C5:{E}{begin} ‸D5:{E}{go_on} E5:{E}{end}"), "splitMeasure")
    assert after == score(f"d4 3/8 implicit C5:{E} | implicit D5:{E}{begin} E5:{E}{end}").replace(
        '"2"', '"1a"'
    )


def test_no_note_passes_a_change_of_divisions_in_a_join():
    text, span = marked(f"d4 1/4 ‸C5:{Q} <4 v2 C4:{E} | d1 v1 D5:1:quarter")
    assert edited(text, span, "joinMeasures")[1] == score(
        f"implicit d4 1/4 C5:{Q} <4 v2 C4:{E} >2 d1 v1 D5:1:quarter"
    )
