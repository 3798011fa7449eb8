"""A finding on a sign marks that sign, and no note."""

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.pages import Pages
from tests.engrave import pictures as p
from tests.engrave.test_figure import picture
from tests.scores import score


def direction(sign):
    return f"{{<direction><direction-type>{sign}</direction-type></direction>}} C5:4:quarter"


def notation(sign):
    return f"C5:4:quarter{{<notations>{sign}</notations>}}"


# Each with the words that stand for it where it has no shape.
LOOSE = [
    (direction, '<wedge type="crescendo"/>', []),
    (direction, '<wedge type="stop"/>', ["[wedge stop]"]),
    (direction, '<octave-shift type="down"/>', []),
    (direction, '<dashes type="start"/>', ["[dashes start]"]),
    (notation, '<slur type="start"/>', []),
    (notation, '<slur type="stop"/>', []),
]


def with_sign(place, sign):
    return score(f"d4 2/4 C5:8:half | {place(sign)} D5:4:quarter | C5:8:half")


@pytest.mark.parametrize(("place", "sign", "words"), LOOSE)
def test_the_picture_of_a_finding_has_the_sign_in_red(engraver, place, sign, words):
    svg = picture(engraver, with_sign(place, sign))
    (red,) = p.find(svg, "g", p.RED)
    assert len(red) and list(red.itertext()) == words
    assert p.BLACK_HEAD not in p.glyphs(svg, p.RED)


@pytest.mark.parametrize(("place", "sign", "words"), LOOSE)
def test_a_page_marks_the_sign_and_leads_from_it_to_its_element(engraver, place, sign, words):
    document = Document(text := with_sign(place, sign))
    document.score.refresh()
    pages = Pages(document)
    ((_, (name,)),) = pages.marks(0)
    svg = engraver.engrave(Engraving(pages.excerpt(0), 800, frozenset([name]))).svg()
    assert [list(group.itertext()) for group in p.find(svg, "g", f"@id='{name}' and *")] == [words]
    assert text[slice(*pages.source(name))] == sign


def test_a_sign_on_a_note_with_no_head_keeps_its_id(engraver):
    text = with_sign(notation, '<slur type="start"/>').replace(
        "<notations>", "<notehead>none</notehead><notations>"
    )
    assert len(p.find(picture(engraver, text), "g", p.RED)) == 1
