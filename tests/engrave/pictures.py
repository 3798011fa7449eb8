"""Reads what a picture shows."""

from lxml import etree

from musicxml_lsp.engrave.drawing import FAULT_COLOUR, FIX_COLOUR

# SMuFL code points.
BLACK_HEAD, HALF_HEAD, QUARTER_REST, SHARP, FLAT = "E0A4", "E0A3", "E4E5", "E262", "E260"
G_CLEF, F_CLEF, C_CLEF, TWO, THREE, FOUR, COMMON = "E050", "E062", "E05C", "E082", "E083", "E084", "E08A"

RED, GREEN, FAINT = f"@fill='{FAULT_COLOUR}'", f"@fill='{FIX_COLOUR}'", "@opacity"


def find(svg, name, condition="true()"):
    return etree.fromstring(svg).xpath(f"//*[local-name()='{name}'][{condition}]")


def glyphs(svg, within="true()"):
    return [use.get("href")[1:5] for use in find(svg, "use", f"ancestor::*[{within}]")]


def words(svg):
    return list(etree.fromstring(svg).itertext())
