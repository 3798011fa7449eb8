"""Written values: a note's type, dots and tuplet ratio."""

from functools import lru_cache
from typing import NamedTuple

from .time import QUARTER, Time, divide

TYPES: dict[str, int] = {
    name: QUARTER * 32 >> place
    for place, name in enumerate(
        (
            *("maxima", "long", "breve", "whole", "half", "quarter", "eighth"),
            *("16th", "32nd", "64th", "128th", "256th", "512th", "1024th"),
        )
    )
}
_FLAGS = {name: max(0, (QUARTER // length).bit_length() - 1) for name, length in TYPES.items()}


class Ratio(NamedTuple):
    """`actual` notes in the time of `normal`."""

    actual: int
    normal: int

    def __str__(self) -> str:
        return f"{self.actual}:{self.normal}"


class Value(NamedTuple):
    type: str
    dots: int = 0
    ratio: Ratio | None = None

    @property
    def length(self) -> Time:
        return _length(self)

    @property
    def flags(self) -> int:
        """How many flags or beams the note has."""
        return _FLAGS[self.type]


@lru_cache(maxsize=1024)
def _length(value: Value) -> Time:
    actual, normal = value.ratio or (1, 1)
    return divide(TYPES[value.type] * (2 ** (value.dots + 1) - 1) * normal, 2**value.dots * actual)


_BY_LENGTH = {Value(name, dots).length: (name, dots) for dots in range(4) for name in TYPES}


@lru_cache(maxsize=1024)
def value_of(length: Time, ratio: Ratio | None = None) -> Value | None:
    """The written value that lasts this long under a ratio."""
    plain = _BY_LENGTH.get(divide(length * ratio.actual, ratio.normal) if ratio else length)
    return Value(*plain, ratio) if plain else None


def values_of(length: Time) -> list[Value] | None:
    """Values that add up to a length: one if possible, else plain ones from short to long."""
    if (single := value_of(length)) and single.dots < 2:
        return [single]
    values = []
    for name, size in TYPES.items():
        if length >= size:
            values.append(Value(name))
            length -= size
    return None if length else values[::-1]
