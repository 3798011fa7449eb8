"""Which half of a note's length a person changed last: its written value, or its duration."""

from enum import Enum
from typing import NamedTuple

from .items import Content, FlawKind, Note

# More notes than this change at once through a paste or a rescale, not by hand.
_MOST_AT_ONCE = 8


class Half(Enum):
    VALUE = "written value"
    DURATION = "duration"


class Typed(NamedTuple):
    """What has been typed in one measure."""

    notes: tuple[Note, ...]
    """As they were when the measure could last be read."""
    first: tuple[Note, ...]
    """As they were at first. A change back to that undoes a fix or a slip, and means nothing new."""
    halves: dict[int, Half]
    """By a note's place among them."""

    def by_item(self, content: Content) -> dict[int, Half]:
        items = [index for index, item in enumerate(content.items) if isinstance(item, Note)]
        return {items[at]: half for at, half in self.halves.items()}


def is_readable(content: Content) -> bool:
    return not content.broken and not any(flaw.kind is FlawKind.UNUSABLE for flaw in content.flaws)


def typed_up_to(content: Content, earlier: Typed | None) -> Typed:
    """The content must be readable."""
    notes = tuple(item for item in content.items if isinstance(item, Note))
    if earlier is None or len(earlier.notes) != len(notes):
        return Typed(notes, notes, {})
    changed = {
        at: Half.DURATION if old.value == new.value else Half.VALUE
        for at, (old, new) in enumerate(zip(earlier.notes, notes, strict=True))
        if not _is_as_long(old, new)
    }
    if len(changed) > _MOST_AT_ONCE:
        return Typed(notes, notes, {})
    halves = {at: half for at, half in earlier.halves.items() if at not in changed} | changed
    first = earlier.first
    return Typed(
        notes, first, {at: half for at, half in halves.items() if not _is_as_long(first[at], notes[at])}
    )


def _is_as_long(old: Note, new: Note) -> bool:
    return (old.value, old.duration) == (new.value, new.duration)
