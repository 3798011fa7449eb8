"""Gives each note of a picture the sign that its pitch needs. Verovio draws only those that the file has."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.accidentals import (
    Line,
    Pitched,
    Staves,
    in_time,
    is_tied_over,
    line_of,
    octave_shifts,
    says_otherwise,
    takes_signs,
)
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, key_of
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.source.parsing import Element

from .keys import Keys


class _Signed(NamedTuple):
    """What the latest sign on a line may stand for."""

    alters: set[Number]
    onset: Time


def draw_accidentals(
    part: Element, measures: Sequence[Measure], keys: Sequence[Keys], hidden: Collection[str]
) -> None:
    """`measures` are those of the part, laid out. `hidden` has the ids of the notes that are drawn faintly."""
    tied: set[Pitch] = set()
    for element, measure, shown in zip(part, measures, keys, strict=True):
        children = list(element)
        faint = {index for index, child in enumerate(children) if child.get("id") in hidden}
        for index, pitch in _in_need(measure, shown, tied, faint):
            _draw(children[index], pitch.alter)


def _in_need(measure: Measure, keys: Keys, tied: set[Pitch], faint: set[int]) -> Iterator[tuple[int, Pitch]]:
    """The notes that a reader could take for another pitch. `tied` has the pitches of the ties that are open."""
    staves, shifts, older = Staves(measure), octave_shifts(measure), set(tied)
    by_step: dict[tuple[int, str], dict[int, _Signed]] = {}
    notes = in_time(measure.events)
    unordered = _lines_of_several_voices(notes) if measure.disagreeing else {}
    for (onset, _), group in groupby(notes, key=_moment):
        together = list(group)
        sounding: dict[Line, set[Number]] = {}
        for event, pitch in together:
            sounding.setdefault(line_of(event, pitch), set()).add(pitch.alter)
        for event, pitch in together:
            note = event.note
            if not takes_signs(staves.at(onset), note.staff):
                continue
            octaves = by_step.setdefault((note.staff, pitch.step), {})
            key = key_of(keys[min(note.staff, len(keys)) - 1])
            before = octaves[pitch.octave].alters if pitch.octave in octaves else {key[pitch.step]}
            beside = unordered.get(line := line_of(event, pitch)) or sounding[line]
            # Across the start or end of an 8va, a note of another octave stands on the same line.
            shifted = (s.alters for s in octaves.values() if any(s.onset < at <= onset for at in shifts))
            is_held = is_tied_over(note) and pitch in tied
            is_clear = is_held or before.union(beside, *shifted) == {pitch.alter}
            if says_otherwise(note) or not (note.accidental or is_clear):
                yield event.index, pitch
            if note.accidental or not is_clear:
                # A reader may or may not heed the sign of a faint note.
                octaves[pitch.octave] = _Signed(beside | before if event.index in faint else beside, onset)
        _pass_ties(together, tied, older)
    tied -= older


def _lines_of_several_voices(notes: list[Pitched]) -> dict[Line, set[Number]]:
    """Each with all its alterations. Where durations are off, Verovio may set the voices in another order."""
    by_line: dict[Line, list[Pitched]] = {}
    for note in notes:
        by_line.setdefault(line_of(*note), []).append(note)
    shared = (line for line, own in by_line.items() if len({note.event.voice for note in own}) > 1)
    return {line: {note.pitch.alter for note in by_line[line]} for line in shared}


def _moment(note: Pitched) -> tuple[Time, int | None]:
    """Grace notes share an onset, but come one after the other."""
    event = note.event
    return event.onset, event.index if event.note.grace else None


def _pass_ties(together: list[Pitched], tied: set[Pitch], older: set[Pitch]) -> None:
    """`older` keeps the ties of the measure before that nothing has renewed. They end with this one."""
    for start in (False, True):
        for event, pitch in together:
            if any(tie.start == start and tie.drawn for tie in event.note.ties):
                (tied.add if start else tied.discard)(pitch)
                older.discard(pitch)


def _draw(note: Element, alter: Number) -> None:
    """A microtone that has no sign of its own gets the nearest."""
    etree.strip_elements(note, "accidental")
    nearest = min(ACCIDENTALS, key=lambda each: max(each - alter, alter - each))
    etree.SubElement(note, "accidental").text = ACCIDENTALS[nearest]
