"""Numbers as MusicXML writes them."""

import re
from fractions import Fraction

from musicxml_lsp.score.time import Number, divide
from musicxml_lsp.source.limits import MAX_NUMBER_LENGTH

_DECIMAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)")
_COMMON = {str(number): number for number in range(-2, 1025)}


def read_number(text: str | None) -> Number | None:
    if text is None:
        return None
    if (common := _COMMON.get(text)) is not None:
        return common
    if len(text) < 10 and text.isascii() and text.isdigit():
        return int(text)
    text = text.strip()
    if len(text) > MAX_NUMBER_LENGTH or not _DECIMAL.fullmatch(text):
        return None
    return divide(Fraction(text), 1)


def read_count(text: str | None) -> int | None:
    """A whole number above 0."""
    number = _COMMON.get(text or "") or read_number(text)
    return number if isinstance(number, int) and number > 0 else None


def is_too_long(text: str) -> bool:
    return len(text) > MAX_NUMBER_LENGTH and _DECIMAL.fullmatch(text) is not None
