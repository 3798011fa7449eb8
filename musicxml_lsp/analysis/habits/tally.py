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

    def chances(self, cause: Cause, part: Part) -> int:
        if cause.chances is None:
            return 0
        if part not in self._contents:
            self._contents[part] = [slot.content for slot in part.slots]
        contents, key = self._contents[part], (cause.chances, cause.of)
        counted, counts = part.chances.get(key) or ([None] * len(contents), [0] * len(contents))
        if counted != contents:
            for at in [at for at, content in enumerate(contents) if content is not counted[at]]:
                content = contents[at]
                counts[at] = (
                    cause.chances(content, self._text_of(part.slots[at]), *cause.of) if content else 0
                )
            part.chances[key] = contents, counts
        return sum(counts)
