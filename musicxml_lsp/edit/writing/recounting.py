"""Counts a piece of XML text in other divisions, for moving it from one score into another."""

from fractions import Fraction
from math import lcm

from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.edits import apply_edits
from musicxml_lsp.source.outline import outline

from .rescaling import scaled

_COUNTS = frozenset(("duration", "offset", "divisions"))


def recounted(text: str, factor: Number) -> str:
    """Multiply all that the text declares or counts in divisions."""
    if factor == 1:
        return text
    top = outline(text, well_formed=True)
    return apply_edits(text, scaled(Editor(top, 0), top, factor))


def exact_factor(text: str, factor: Number) -> Number:
    """Return the least multiple of a factor under which each whole count of the text stays whole."""
    if factor.denominator == 1:
        return factor
    counts = (
        read_number(node.value) for node in outline(text, well_formed=True).walk() if node.name in _COUNTS
    )
    return factor * lcm(*(Fraction(count * factor).denominator for count in counts if isinstance(count, int)))
