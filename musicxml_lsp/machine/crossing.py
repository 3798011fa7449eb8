"""Tuplet brackets that start in one voice and stop in another, as across the staves of a piano.

The machine runs one voice at a time, so it leaves such ends unpaired, or pairs them with the next
bracket's. They pair in musical time, where what lies between them is a full tuplet.
"""

from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.score.events import Event

from .state import TupletState
from .tuplets import is_full, own_counts


class Closed(NamedTuple):
    """A bracket that has stopped in the voice in which it started."""

    voice: str
    last: Event
    tuplet: TupletState
    outer: TupletState | None


def chain_to_start(
    stop: TupletState, starts: Sequence[TupletState], closed: Sequence[Closed]
) -> list[TupletState]:
    """For a stop with no start in its voice, the brackets whose starts pair anew. Empty if there are none.

    The stop takes the start of the first. That frees the first's own stop, which takes the next start.
    The last is one of `starts`, which had no stop.
    """
    chain: list[TupletState] = []
    while True:
        if loose := [start for start in starts if _holds_a_tuplet(start, stop)]:
            return [*chain, max(loose, key=lambda start: start.onset)]
        around = [
            each.tuplet
            for each in closed
            if each.tuplet.interrupted and each.tuplet.end > stop.end and _holds_a_tuplet(each.tuplet, stop)
        ]
        if not around:
            return []
        stop = max(around, key=lambda start: start.onset)
        chain.append(stop)


def _holds_a_tuplet(start: TupletState, stop: TupletState) -> bool:
    if start.mark.number != stop.mark.number or start.ratio is None or start.onset >= stop.end:
        return False
    return is_full(stop.end - start.onset, 0, start.ratio, own_counts(start.ratio, start.mark.actual, ()))
