"""The pedal stays down, or up, for the notes around a deleted measure. The checker pairs only its lines.

Ped. C5 | D5 ✱ | E5  →  Ped. C5 ✱ | E5
"""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.refactor.directions import at_end, at_start, in_time, lifted
from musicxml_lsp.rules.spanners.spanner_fixes import removed
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_PRESSING = ("start", "sostenuto", "change")


class _PedalMark(NamedTuple):
    time: Time
    direction: Node
    pedal: Node

    @property
    def kind(self) -> str | None:
        return self.pedal.get("type")


class Pedalling(NamedTuple):
    """What a measure did to one pedal."""

    number: str
    release: str | None
    """The direction that lifted it, where it was down at the measure's start."""
    press: str | None
    """The one that left it down."""
    is_up: bool
    """Without the measure, but with its release."""


def _marks(site: SlotSite) -> dict[str, list[_PedalMark]]:
    """By the pedal's number. Those that only break or continue its line are left out."""
    marks: dict[str, list[_PedalMark]] = {}
    if not site.summary.broken and "<pedal" in site.editor.source:
        for time, direction in in_time(site):
            for pedal in direction.find_all("direction-type/pedal"):
                if pedal.get("type") in (*_PRESSING, "stop"):
                    marks.setdefault(pedal.get("number") or "1", []).append(
                        _PedalMark(time, direction, pedal)
                    )
    return marks


def _is_down_before(site: SlotSite, number: str) -> bool:
    earlier = (site.neighbour(-back) for back in range(1, site.index + 1))
    last = (marks[-1] for other in earlier if other and (marks := _marks(other).get(number)))
    return next((mark.kind in _PRESSING for mark in last), False)


def pedalling(site: SlotSite) -> Iterator[Pedalling]:
    editor = site.editor
    for number, marks in _marks(site).items():
        was_down, last = _is_down_before(site, number), marks[-1]
        stop = next((mark for mark in marks if was_down and mark.kind == "stop"), None)
        is_up = bool(stop) or not was_down
        anew = editor.set_attribute(last.pedal, "type", "start") if is_up and last.kind == "change" else []
        release = lifted(editor, stop.direction, [stop.pedal]) if stop else None
        press = lifted(editor, last.direction, [last.pedal], anew) if last.kind in _PRESSING else None
        yield Pedalling(number, release, press, is_up)


def released(done: Pedalling, before: SlotSite) -> list[Edit]:
    return at_end(before, done.release) if done.release else []


def pressed(done: Pedalling, after: SlotSite) -> list[Edit]:
    """A mark on the next measure's first beat takes the place of the press."""
    if done.press is None:
        return []
    own = next((mark for mark in _marks(after).get(done.number, ()) if mark.time <= 0), None)
    if own is None:
        return at_start(after, done.press)
    if done.is_up and own.kind == "stop":
        return removed(after.editor, own.direction, own.pedal)
    if done.is_up and own.kind == "change":
        return after.editor.set_attribute(own.pedal, "type", "start")
    return []
