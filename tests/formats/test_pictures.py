import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN, MEI
from musicxml_lsp.engrave.engraver import Engraver
from musicxml_lsp.engrave.transcription import transcribed_figure
from tests.engrave import pictures as p
from tests.formats.notation import kern, mei

F_CLEF, SHARP, NATURAL, TUPLET_3 = "E062", "E262", "E261", "E883"


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as started:
        yield started


def drawn(engraver, text, kind):
    checked = WholeDocument(text, kind, Settings())
    (located,) = checked.findings
    return engraver.engrave(transcribed_figure(checked, located).job).svg()


def test_kern_shows_its_clef_key_accidentals_and_tuplets_with_the_wrong_value_in_red(engraver):
    text = kern("*clefF4,*clefG2 *k[f#],*k[f#] =1,=1 2F#,4c 12FL,4d 12G,. 12AJ,.", 2)
    svg = drawn(engraver, text, KERN)
    assert p.glyphs(svg, p.RED) == ["E0A3"]
    assert [each for each in p.glyphs(svg) if each in (F_CLEF, SHARP, NATURAL, TUPLET_3)] == [
        F_CLEF,
        SHARP,
        TUPLET_3,
        NATURAL,
    ]


def test_mei_shows_only_the_accidentals_that_it_writes(engraver):
    staff = '<staffDef n="1" clef.shape="F" clef.line="4" keysig="1s"/>'
    svg = drawn(engraver, mei("2f 4c", staves=staff), MEI)
    assert p.glyphs(svg, p.RED) == [p.BLACK_HEAD]
    assert [each for each in p.glyphs(svg) if each in (F_CLEF, SHARP, NATURAL)] == [F_CLEF, SHARP]
