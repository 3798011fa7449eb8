import pytest
from lxml import etree

from musicxml_lsp.formats.musicxml.signs import read_attributes

LOWER = "<clef-octave-change>-1</clef-octave-change>"


@pytest.mark.parametrize(
    ("clef", "read"),
    [
        (f"<sign>G</sign>{LOWER}", "G 2 -1"),
        (f"<sign>F</sign><line/>{LOWER}", "F 4 -1"),
        (f"<sign>C</sign><line>4</line>{LOWER}", "C 4 -1"),
        (f"<sign>percussion</sign>{LOWER}", "percussion 3 -1"),
        ("<sign>percussion</sign>", "percussion"),
        ("<sign>G</sign>", "G 2"),
        ("<sign>G</sign><line>2</line><clef-octave-change>0</clef-octave-change>", "G 2"),
        ("<line>2</line>", ""),
    ],
)
def test_a_clef_with_no_line_has_its_usual_one(clef, read):
    attributes = read_attributes(etree.fromstring(f"<attributes><clef>{clef}</clef></attributes>"))
    assert attributes.clefs == ((1, read),)
