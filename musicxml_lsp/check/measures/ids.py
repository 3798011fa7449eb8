"""Keeps track of which measures hold each `id`, so that a repeated one is found without reading the whole score."""

from collections.abc import Iterable, Set

from musicxml_lsp.formats.musicxml.frame import Frame

from .slots import Slot

_Listed = tuple[tuple[str, int], ...]


class Ids:
    def __init__(self) -> None:
        self.listed: dict[Slot, _Listed] = {}
        self._holders: dict[str, set[Slot]] = {}
        self._first: dict[str, Slot] = {}
        """For an id with several holders, the first of them. It is worked out when it is asked for."""
        self.frame = Frame()
        self.referring: set[Slot] = set()
        """The measures that have looked up a name in the header."""

    def update(self, slot: Slot, listed: _Listed) -> Set[str]:
        """Take the ids that a measure now holds, and return those whose first holder may have changed."""
        before = self.listed.get(slot, ())
        if listed is before:
            return frozenset()
        self.listed[slot] = listed
        old, new = ({name for name, _ in each} for each in (before, listed))
        for name in new - old:
            self._holders.setdefault(name, set()).add(slot)
        for name in old - new:
            self._holders[name].remove(slot)
            if not self._holders[name]:
                del self._holders[name]
        contested = {name for name in old ^ new if slot.chunk <= self._first.get(name, slot).chunk}
        for name in contested:
            self._first.pop(name, None)
        return contested

    def keep_only(self, present: Set[Slot]) -> None:
        for slot in self.listed.keys() - present:
            self.update(slot, ())
            self.listed.pop(slot)
        self._first.clear()
        self.referring &= present

    def reserve(self, frame: Frame) -> set[Slot]:
        """Take the ids that are used outside the measures, and return the measures to which that makes a difference."""
        old, self.frame = self.frame, frame
        is_renamed = self.referring and old.nameable != frame.nameable
        return self.holders(old.ids ^ frame.ids) | (self.referring if is_renamed else set())

    def holders(self, names: Iterable[str]) -> set[Slot]:
        return {slot for name in names for slot in self._holders.get(name, ())}

    def is_taken_before(self, name: str, slot: Slot) -> bool:
        holders = self._holders.get(name, ())
        if name in self.frame.ids or len(holders) < 2:
            return name in self.frame.ids
        if name not in self._first:
            self._first[name] = min(holders, key=lambda holder: holder.chunk)
        return self._first[name] is not slot
