"""How often each part could show a cause, counted once for each measure's content."""

from collections.abc import Callable

from ...score.items import Content
from ..slots import Part, Slot
from .causes import Cause


class Tally:
    """For a score as it now stands. The counts are kept on its parts, and outlive an edit."""

    def __init__(self, text_of: Callable[[Slot], str]) -> None:
        self._text_of = text_of
        self._contents: dict[Part, list[Content | None]] = {}

    def has_chances(self, cause: Cause, part: Part, enough: float) -> bool:
        """It counts no further than that."""
        if cause.chances is None:
            return False
        if part not in self._contents:
            self._contents[part] = [slot.content for slot in part.slots]
        contents, key = self._contents[part], (cause.chances, cause.of)
        counted, counts = part.chances.setdefault(key, ([None] * len(contents), [0] * len(contents)))
        if counted == contents:
            return sum(counts) >= enough
        total = 0
        for at, content in enumerate(contents):
            if content is not counted[at]:
                text = self._text_of(part.slots[at])
                counted[at], counts[at] = content, cause.chances(content, text, *cause.of) if content else 0
            if (total := total + counts[at]) >= enough:
                return True
        return False
