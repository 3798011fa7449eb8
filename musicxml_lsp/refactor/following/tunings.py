"""The strings of a fretted instrument, and the string and fret that a note names."""

from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.events import Event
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


def strings(site: SlotSite, event: Event, staff: int) -> Strings:
    """Return the strings as they stand at a note or a rest, which is on this staff or is to move there.

    Programs differ on the octave in which they write a guitar, so a note's own fret has the last word.
    """
    declared = event.context.tuning(staff)
    tuning: Strings = dict(declared.strings.items())
    capo = declared.capo or 0
    near = [event, *(other for other in site.measure.events if other.note.staff == staff)]
    stops = ((stop_of(site, each), each.note.height or 0) for each in near)
    shown = [(stop.string, height - stop.fret) for stop, height in stops if stop]
    if not tuning and any((_GUITAR.get(string, height + 1) + capo - height) % 12 for string, height in shown):
        return dict(reversed(shown))
    tuning = tuning or _GUITAR
    shifts = (height - tuning[string] for string, height in shown if string in tuning)
    shift = next(shifts, capo - event.context.transposition(staff))
    return dict(shown[:1]) | {string: height + shift for string, height in tuning.items()}
