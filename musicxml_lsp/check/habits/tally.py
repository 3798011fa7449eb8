"""How often each part could show a cause, counted once for each measure's content."""

from collections.abc import Callable

from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.rules.base import HabitCause
from musicxml_lsp.score.items import Content


class ChanceTally:
    """Counts the chances in a score as it now stands. The counts are kept on its parts, so an edit recounts only its measures."""

    def __init__(self, text_of: Callable[[Slot], str]) -> None:
        self._text_of = text_of
        self._contents: dict[Part, list[Content | None]] = {}

    def is_above(self, share: float, shown: int, cause: HabitCause, part: Part) -> bool:
        """Tell whether `shown` places are more than this share of a part's chances. It counts only until that is clear."""
        if cause.chances is None or not share:
            return True
        if part not in self._contents:
            self._contents[part] = [slot.content for slot in part.slots]
        contents, key = self._contents[part], (cause.chances, cause.given)
        counted, counts = part.chances.setdefault(key, ([None] * len(contents), [0] * len(contents)))
        if counted == contents:
            return shown > share * sum(counts)
        total = 0
        for at, content in enumerate(contents):
            if content is not counted[at]:
                text = self._text_of(part.slots[at])
                counted[at], counts[at] = (
                    content,
                    cause.chances(content, text, *cause.given) if content else 0,
                )
            total += counts[at]
            if shown <= share * total:
                return False
        return True
