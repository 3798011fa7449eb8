"""What other measures may know of a measure."""

from typing import NamedTuple

from .events import Event, Measure
from .items import Attributes, Meter, Sign
from .time import Time

_NO_SIGNS: frozenset[str] = frozenset()


class Summary(NamedTuple):
    length: Time
    bar: Time | None
    meter: Meter | None
    implicit: bool
    reliable: bool
    """Its length owes nothing to a guess or to a fault that is reported elsewhere."""
    broken: bool
    silent: bool
    """It holds only whole-measure rests."""
    flow: frozenset[str]
    last_declaration: int | None
    """The last item that declares divisions."""


def _is_measure_rest(event: Event) -> bool:
    return event.note.rest and not event.onset and event.note.is_measure_rest


def summarize(measure: Measure, reliable: bool) -> Summary:
    flow, declaration = _NO_SIGNS, None
    for item, sign, _, _ in measure.signs:
        if isinstance(sign, Sign) and sign.flow:
            flow |= sign.flow
        elif isinstance(sign, Attributes) and sign.declares_divisions:
            declaration = item
    content = measure.content
    return Summary(
        measure.length,
        measure.longest_bar,
        measure.meter(),
        content.implicit,
        reliable,
        content.broken,
        all(map(_is_measure_rest, measure.events)),
        flow,
        declaration,
    )
