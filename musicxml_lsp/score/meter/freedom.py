"""Whether a measure is bound to a length that the other parts share."""

from enum import Enum, auto
from operator import attrgetter

from musicxml_lsp.score.events import Measure

_IS_REST = attrgetter("note.rest")


class Freedom(Enum):
    BOUND = auto()
    YIELDING = auto()
    """It rests, or is marked implicit. It can wait for a part that is free."""
    FREE = auto()
    """A cadenza, which is implicit and outlasts its meter, or `senza-misura`."""


def freedom_of(measure: Measure) -> Freedom:
    bar, implicit = measure.longest_bar, measure.content.implicit
    senza_misura = bar is None and bool(measure.bars)
    if senza_misura or (implicit and bar is not None and measure.length > bar):
        return Freedom.FREE
    return Freedom.YIELDING if implicit or all(map(_IS_REST, measure.events)) else Freedom.BOUND
