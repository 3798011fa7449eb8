"""Measures whose lengths go round in a pattern, under one time signature."""

from collections.abc import Sequence
from itertools import takewhile

from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.score.time import Time

_PERIODS, _FEWEST_ROUNDS = (2, 3, 4), 3


class Alternation:
    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts
        self._agreed: dict[tuple[int, int], bool] = {}

    def holds_at(self, slot: Slot) -> bool:
        """It has not its meter's length, in all parts, and the pattern around it says why."""
        metering = slot.result.metering if slot.result else None
        if not (metering and metering.stated and metering.held) or metering.held == metering.stated.length:
            return False
        return any(_repeats(slot, period) for period in _PERIODS) and self._is_agreed(slot)

    def _is_agreed(self, slot: Slot) -> bool:
        key = size, index = len(slot.part.slots), slot.index
        if key not in self._agreed:
            results = (part.slots[index].result for part in self._parts if len(part.slots) == size)
            playing = (result.metering for result in results if result and not result.metering.rests)
            self._agreed[key] = len({metering.held for metering in playing}) <= 1
        return self._agreed[key]


def _held(slots: Sequence[Slot], index: int) -> Time | None:
    result = slots[index].result if 0 <= index < len(slots) else None
    return result.metering.held if result else None


def _repeats(slot: Slot, period: int) -> bool:
    slots, at = slot.part.slots, slot.index
    own = _held(slots, at)
    if own not in (_held(slots, at - period), _held(slots, at + period)):
        return False
    # A longer pattern says less, so it must go round more often.
    needed = period * (_FEWEST_ROUNDS + (period > 2) * period) - period

    def matches(index: int) -> bool:
        held = _held(slots, index)
        return held is not None and held == _held(slots, index + period)

    for start in (at, at - period):
        later = len(list(takewhile(matches, range(start, start + needed))))
        earlier = len(list(takewhile(matches, range(start - 1, start - needed, -1))))
        if later and later + earlier >= needed:
            return any(_held(slots, start + step) != own for step in range(period))
    return False
