"""Tells which notes with no `<type>` have a duration that no one value can show."""

from functools import lru_cache

from .events import Event, Measure
from .time import QUARTER, Number, Time, magnitude
from .values import TYPES, Ratio, Value

_RATIOS = (Ratio(3, 2), Ratio(5, 4), Ratio(7, 4), Ratio(9, 8))
_PLAIN = frozenset(Value(name, dots).length for name in TYPES for dots in range(4))
_IN_TUPLETS = [Value(name, 0, ratio).length for name in TYPES for ratio in _RATIOS]
_DOTTED_IN_TUPLETS = frozenset(
    Value(name, dots, ratio).length for name in TYPES for dots in (1, 2) for ratio in _RATIOS
)
# From this many divisions in a note on, it may be a rounded tuplet.
_FEWEST_TO_ROUND = 16


def unwritable(measure: Measure) -> list[Event]:
    """Return the notes and visible rests that would need a tie, or a second rest. A rest may fill its voice."""
    if measure.implied or measure.first_undeclared is not None:
        return []
    return [
        event
        for event in measure.untyped
        if not (event.note.rest and (event.note.whole_measure or len(measure.voices[event.voice]) == 1))
        and not (event.note.hidden or event.note.flaws or event.note.in_tuplet or event.note.chord)
        and event.context.declared
        and event.length
        and not _is_one_value(event.length, event.divisions)
    ]


@lru_cache(maxsize=256)
def _is_one_value(length: Time, divisions: Number) -> bool:
    """Programs infer the usual tuplets from their durations, rounded or not."""
    if length in _PLAIN or length in _IN_TUPLETS or length in _DOTTED_IN_TUPLETS:
        return True
    may_be_rounded = length * divisions >= _FEWEST_TO_ROUND * QUARTER
    return may_be_rounded and any(magnitude(each - length) * divisions < QUARTER for each in _IN_TUPLETS)
