"""The repair search on MEI and **kern: each text before and after its first fix."""

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.opening import open_document
from musicxml_lsp.source.edits import apply_edits
from tests.formats.notation import kern, mei

FIGURE, DOTTED = "8c 8d 4e", "8.c 16d 4e"
CHORD = '<chord dur="{0}"><note {1}pname="c" oct="4"/><note {1}pname="e" oct="4"/></chord> 8d 4e'


def fixed(text):
    check = open_document("a.mei" if "<mei" in text else "a.krn", text, Settings())
    (found,) = check.findings()
    return [apply_edits(text, fix.edits) for fix, _ in check.fixes(found)]


def among(right, middle):
    return mei(right, right, middle, right, right)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (FIGURE, "4c 8d 4e"),
        (FIGURE, "8c 8.d 4e"),
        (DOTTED, "8c 16d 4e"),
        (f"2g; {FIGURE}", "2g; 8c 16d 4e"),
        (CHORD.format(8, ""), CHORD.format(4, "")),
        (CHORD.format(8, 'dur="8" '), CHORD.format(4, 'dur="4" ')),
    ],
)
def test_a_wrong_value_in_mei_is_set_in_its_attribute(right, wrong):
    assert fixed(among(right, wrong))[0] == among(right, right)


def test_a_new_attribute_takes_the_quotes_of_its_tag():
    right, wrong = (among(DOTTED, each).replace('"', "'") for each in (DOTTED, "8c 16d 4e"))
    assert fixed(wrong)[0] == right


def test_a_staff_that_is_short_under_a_brace_is_filled():
    staves = '<staffGrp symbol="brace"><staffDef n="1"/><staffDef n="2"/></staffGrp>'
    full = f"2g; {FIGURE}"
    right, wrong = (mei(full, full, each, full, staves=staves) for each in (full, "2g; 8c 16d 4e"))
    assert fixed(wrong)[0] == right


def test_a_dot_that_is_an_element_is_not_touched():
    note = '<note dur="8" pname="d" oct="4"><dot/></note>'
    assert all(note in text for text in fixed(among(FIGURE, f"8c {note} 4e")))


def test_a_lone_spine_gets_the_value_that_its_other_measures_have():
    piece = f"=1 {FIGURE} =2 {FIGURE} =3 {{}} =4 {FIGURE} =="
    assert fixed(kern(piece.format("8c 4d 4e")))[0] == kern(piece.format(FIGURE))
