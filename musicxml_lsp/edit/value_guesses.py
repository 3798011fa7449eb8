"""The valid values that an invalid one may stand for."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ..readers.numbers import read_number
from ..schema.breaches import nearest
from ..schema.values import ValueType
from ..source.outline import Node
from .fix import Odds
from .xml import Editor

FEW_CHOICES = 4
_OF_THE_NOTES = (
    "alter",
    "octave",
    "fifths",
    "staff",
    "diatonic",
    "chromatic",
    "octave-change",
    "clef-octave-change",
)
_SYNONYMS = {
    "true": "yes",
    "false": "no",
    "1": "yes",
    "0": "no",
    "begin": "start",
    "start": "begin",
    "end": "stop",
    "stop": "end",
    "h": "B",
}


def likely_values(value: ValueType | None, text: str) -> Iterator[tuple[str, float]]:
    """Valid values that may have been meant, each with its odds."""
    if value is None:
        return
    guesses = nearest(text, value.choices)
    if (synonym := _SYNONYMS.get(text.lower(), "")) in value.choices:
        guesses.append(synonym)
    if value.name == "color":
        guesses.append("#" + text.upper().removeprefix("#"))
    elif value.base == "date":
        guesses.append(re.sub("[./]", "-", text[:10]))
    elif digits := re.search(
        r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?(?:[eE][-+]?[0-9]{1,2}(?![0-9]))?", _in_ascii(text)
    ):
        number = Decimal(digits[0].replace(",", "."))
        bounds = [bound for bound in (value.least, value.most) if bound is not None]
        closest = min(bounds, key=lambda bound: abs(bound - number), default="")
        if value.base in ("decimal", "integer", "union"):
            guesses += [next(filter(value.accepts, (f"{number:f}", str(round(number)), str(closest))), "")]
    valid = [guess for guess in dict.fromkeys(guesses) if guess and value.accepts(guess)]
    yield from ((guess, Odds.DECISIVE if rank == 0 else Odds.FAIR) for rank, guess in enumerate(valid[:3]))
    if not valid and len(value.enumeration) <= FEW_CHOICES:
        yield from ((choice, Odds.WEAK) for choice in value.enumeration)


def guesses_at_music(editor: Editor, node: Node, value: str) -> bool:
    """A number that decides the notes would become another, as `3b` becomes 3, or a staff 0 falls on staff 1."""
    if node.name not in _OF_THE_NOTES or read_number(_in_ascii(node.value).replace(",", ".")) == read_number(
        value
    ):
        return False
    return node.name != "staff" or any(
        other.value != node.value for other in editor.element.find_all("note/staff")
    )


def _in_ascii(text: str) -> str:
    """A word processor sets a minus as a dash."""
    return re.sub("[\u2010-\u2015\u2212]", "-", text)
