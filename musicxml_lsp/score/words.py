"""Lengths, numbers and places, as a musician says them."""

from collections.abc import Sequence

from .items import Meter, Note
from .time import QUARTER, Number, Time, decimal, divide
from .values import Ratio, Value, value_of

_DOTS = {0: "", 1: "dotted ", 2: "double-dotted ", 3: "triple-dotted "}
_GLYPHS = {(1, 2): "½", (1, 3): "⅓", (2, 3): "⅔", (1, 4): "¼", (3, 4): "¾"}
_NOTE_TYPES = ("whole", "half", "long")
TRIPLET = Ratio(3, 2)


def number(value: Number) -> str:
    """`4`, `4½` or `34 2/7`."""
    if value < 0:
        return "-" + number(-value)
    whole, part = divmod(value, 1)
    if not part:
        return str(whole)
    if glyph := _GLYPHS.get((part.numerator, part.denominator)):
        return f"{whole or ''}{glyph}"
    return f"{whole} {part}" if whole else str(part)


def stated(value: Number) -> str:
    """A number from the file, as the file has it."""
    return decimal(value) or number(value)


def divisions(value: Number) -> str:
    return f"{stated(value)} division{'s' * (value != 1)}"


def value_name(value: Value, noun: str = "") -> str:
    """`dotted quarter`, `half note`, `triplet eighth` or `32nd in 14:8`."""
    noun = noun or ("note" if value.type in _NOTE_TYPES else "")
    name = f"{_DOTS.get(value.dots, f'{value.dots}-dot ')}{value.type} {noun}".strip()
    if value.ratio == TRIPLET:
        return f"triplet {name}"
    return f"{name} in {value.ratio}" if value.ratio else name


def a(name: str) -> str:
    return f"an {name}" if name.startswith("eighth") else f"a {name}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def quarters(time: Time) -> str:
    count = divide(time, QUARTER)
    if 0 < count < 1:
        return f"{number(count)} of a quarter"
    return f"{number(count)} quarter{'s' * (count != 1)}"


def length(time: Time) -> str:
    """`a dotted quarter` where one common value lasts this long, else `4½ quarters`."""
    value = value_of(time) or value_of(time, TRIPLET)
    return a(value_name(value)) if value and value.dots < 2 - bool(value.ratio) else quarters(time)


def beat(time: Time, meter: Meter | None) -> str:
    """`beat 2½`, counting the meter's lower number, or quarters where there is none."""
    return f"beat {number(divide(time, meter.beat if meter else QUARTER) + 1)}"


def sound(note: Note) -> str:
    return "rest" if note.rest else str(note.pitch or "note")


def voice(name: str | None) -> str:
    return f"voice {name}" if name else "this line"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def more_like_it(count: int) -> str:
    return f"… and {count:,} more like it"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 40 else f'"{text[:40]}…"'
