"""Measures that may be too short."""

from collections import Counter
from typing import NamedTuple

from ..score.events import Measure
from ..score.time import Time
from .base import Site


class LastNote(NamedTuple):
    item: int | None
    voice: str | None


def last_note(measure: Measure) -> LastNote:
    heads = (heads[-1] for heads in measure.voices.values())
    last = max(heads, key=lambda head: (head.end, head.index), default=None)
    return LastNote(last.index, last.voice_name) if last else LastNote(None, None)


def length_elsewhere(site: Site) -> Time | None:
    """The length of this measure in the other parts, where it is this part that is the odd one."""
    own = site.summary
    if not own.reliable or not own.length:
        return None
    others = (other.summary for other in site.other_parts())
    parts = [own, *(other for other in others if other.reliable and other.bar == own.bar and other.length)]
    if own.implicit or not site.index:
        # In a pickup, a whole-measure rest says nothing about the length.
        parts = [part for part in parts if not part.silent] or parts
    lengths = Counter(part.length for part in parts)
    # A full measure is right. Among short ones, such as pickups, the majority is, and else the longest.
    right = max(lengths, key=lambda length: (length == own.bar and not own.implicit, lengths[length], length))
    return None if right == own.length else right
