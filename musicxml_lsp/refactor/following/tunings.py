"""The strings of a fretted instrument, and the string and fret that a note names."""

from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.formats.musicxml.numbers import read_count, read_number
from musicxml_lsp.refactor.in_force import blocks
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import STEPS, Pitch
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.outline import Node

Strings = dict[int | None, Number]
"""The written pitch of each string at fret 0, as a MIDI key."""

_GUITAR: Strings = {1: 64, 2: 59, 3: 55, 4: 50, 5: 45, 6: 40}


class FretPosition(NamedTuple):
    """Where a note is played. Its fret counts from the capo."""

    string: int | None
    fret: int


def _number(parent: Node, path: str) -> Number | None:
    return read_number(node.value) if (node := parent.find(path)) else None


def stop_of(site: SlotSite, event: Event) -> FretPosition | None:
    editor = site.editor
    if event.note.height is None or event.note.unpitched or "<fret" not in editor.source:
        return None
    note = editor.item(event.index)
    string, fret = (_number(note, f"notations/technical/{name}") for name in ("string", "fret"))
    return FretPosition(string if isinstance(string, int) else None, fret) if isinstance(fret, int) else None


def _tuning(details: Node) -> Strings:
    """Lines count from the bottom, and strings from the top."""
    lines: dict[int, Number] = {}
    for tuning in details.find_all("staff-tuning"):
        line, step = read_count(tuning.get("line")), tuning.find("tuning-step")
        alter, octave = (_number(tuning, name) for name in ("tuning-alter", "tuning-octave"))
        if line and step and step.value in STEPS and isinstance(octave, int):
            lines[line] = Pitch(step.value, alter or 0, octave).height
    return {max(lines) + 1 - line: height for line, height in lines.items()}


def _details(site: SlotSite) -> list[Node]:
    """The latest first."""
    return [node for block in blocks(site) for node in block.find_all("staff-details")][::-1]


class Tunings:
    """It reads the `<staff-details>` of each measure once."""

    def __init__(self) -> None:
        self._details: dict[object, list[Node]] = {}

    def _up_to(self, earlier: SlotSite | None) -> list[Node]:
        """Those of a part up to the end of a measure, the latest first."""
        unread: list[SlotSite] = []
        while earlier and earlier.key not in self._details:
            unread.append(earlier)
            earlier = earlier.neighbour(-1)
        found = self._details[earlier.key] if earlier else []
        for each in reversed(unread):
            found = self._details[each.key] = _details(each) + found
        return found

    def _declared(self, site: SlotSite, event: Event, staff: int) -> tuple[Strings, Number]:
        """The tuning of a staff, and the capo. A staff of notes goes by the tablature beside it."""
        before, start = site.neighbour(-1), site.editor.item(event.index).start
        details = [node for node in _details(site) if node.start < start] + self._up_to(before)
        details.sort(key=lambda node: (read_count(node.get("number")) or 1) != staff)
        capo = next((_number(node, "capo") for node in details if node.find("capo")), None)
        return next(filter(None, map(_tuning, details)), {}), capo or 0

    def strings(self, site: SlotSite, event: Event, staff: int) -> Strings:
        """As they stand at a note or a rest, which is on this staff or is to move there.

        Programs differ on the octave in which they write a guitar, so a note's own fret has the last word.
        """
        tuning, capo = self._declared(site, event, staff)
        near = [event, *(other for other in site.measure.events if other.note.staff == staff)]
        stops = ((stop_of(site, each), each.note.height or 0) for each in near)
        shown = [(stop.string, height - stop.fret) for stop, height in stops if stop]
        if not tuning and any(
            (_GUITAR.get(string, height + 1) + capo - height) % 12 for string, height in shown
        ):
            return dict(reversed(shown))
        tuning = tuning or _GUITAR
        shifts = (height - tuning[string] for string, height in shown if string in tuning)
        shift = next(shifts, capo - event.context.transposition(staff))
        return dict(shown[:1]) | {string: height + shift for string, height in tuning.items()}
