"""What a musical edit declares that it may change, and where."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.guard import Allowance

from .tied import NoteAt

Allowed = tuple[Allowance, ...]

RESTRUNG: Allowed = ("string", "fret")
RETIMED: Allowed = ("value", "length", "onset", "measure", *RESTRUNG)
"""For notes that get another written value.

`measure` is the attribute of a whole-measure rest. A note that moves in time may find its string taken.
"""


class Grant(NamedTuple):
    allowed: Allowed
    items: Mapping[object, set[int] | None]
    """By the key of a measure, the children that it is for, or None for all of them."""


def on_items(allowed: Allowed, items: Iterable[tuple[SlotSite, int]]) -> Grant:
    found: dict[object, set[int]] = {}
    for site, item in items:
        found.setdefault(site.key, set()).add(item)
    return Grant(allowed, found)


def on_notes(allowed: Allowed, spots: Iterable[NoteAt]) -> Grant:
    return on_items(allowed, ((site, event.index) for site, event in spots))


def in_measures(allowed: Allowed, sites: Iterable[SlotSite]) -> Grant:
    return Grant(allowed, dict.fromkeys(site.key for site in sites))
