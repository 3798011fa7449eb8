"""The notes that follow or precede one in its voice, over the barlines."""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.score.events import Event

from .site import EditSite


class Spot(NamedTuple):
    site: EditSite
    event: Event


def along(site: EditSite, event: Event, forward: bool, measures: int) -> Iterator[Spot]:
    """Nearest first, a chord by its first note, and in at most so many other measures."""
    step, head = 1 if forward else -1, site.measure.head(event)
    line = site.measure.voices.get(head.voice, [])[::step]
    yield from (Spot(site, other) for other in line[line.index(head) + 1 if head in line else len(line) :])
    for distance in range(1, measures + 1):
        there = site.neighbour(distance * step)
        if there is None or there.summary.broken or head.voice not in there.measure.voices:
            return
        yield from (Spot(there, other) for other in there.measure.voices[head.voice][::step])
