"""Finds the other end of a slur. MusicXML links the two ends only by a number, which means nothing by itself."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.elements import attribute_of, without_number
from musicxml_lsp.compare.facts import Fact, MeasureFacts, NoteFacts

# A longer search would read much of the score for each slur that has lost an end.
_MOST_MEASURES = 32
_START, _STOP = "slur start", "slur stop"


class SlurEnd(NamedTuple):
    starts: bool
    number: str
    mark: Fact
    """It has no number, so it is equal for two ends that differ only in theirs."""


class PlacedNote(NamedTuple):
    measure: int
    note: NoteFacts


def slur_ends(note: NoteFacts) -> list[SlurEnd]:
    return [
        SlurEnd(
            mark.name.endswith(_START),
            attribute_of(mark, "number") or "1",
            without_number(mark),
        )
        for mark in note.marks
        if mark.name.endswith((_START, _STOP))
    ]


def other_end(measures: Sequence[MeasureFacts], own: PlacedNote, end: SlurEnd) -> PlacedNote | None:
    """Return None if the nearest end with its number is of its own kind. One in its own voice is preferred."""
    for in_its_voice in (True, False):
        for each in _notes_from(measures, own, forwards=end.starts):
            kinds = {other.starts for other in slur_ends(each.note) if other.number == end.number}
            if kinds and (each.note.voice == own.note.voice or not in_its_voice):
                if kinds != {end.starts}:
                    return each
                break
    return None


def _notes_from(measures: Sequence[MeasureFacts], own: PlacedNote, forwards: bool) -> Iterator[PlacedNote]:
    """The notes after one, or those before it, with the nearest first."""
    step = 1 if forwards else -1

    def time(index: int, note: NoteFacts) -> tuple[object, ...]:
        return step * index, step * note.onset, step * note.lead

    for index in range(own.measure, len(measures) if forwards else -1, step)[:_MOST_MEASURES]:
        beyond = (note for note in measures[index].music.notes if time(index, note) > time(*own))
        yield from (PlacedNote(index, note) for note in sorted(beyond, key=lambda note: time(0, note)))
