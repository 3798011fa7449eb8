"""The ends of ties as the rules about them keep them: by value, and without their measure."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from musicxml_lsp.machine.state import TieEnd
from musicxml_lsp.machine.ties import sounding
from musicxml_lsp.rules.base import Place, Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Mark, Pitch
from musicxml_lsp.score.time import Number, Time


class DigestedEnd(NamedTuple):
    mark: Mark
    item: int
    pitch: Pitch | None
    height: Number | None
    voice: str | None
    time: Time
    at_barline: bool
    cue: bool

    def place(self, measures_on: int = 0) -> Place:
        return Place(self.item, self.mark.path, measures_on)


class Facing(NamedTuple):
    """The other end of a tie."""

    measures_on: int
    end: DigestedEnd


def end_of(measure: Measure, tie_end: TieEnd) -> DigestedEnd:
    event, mark = tie_end
    time, note = event.end if mark.start else event.onset, event.note
    at_barline = time >= measure.length if mark.start else time == 0
    return DigestedEnd(
        mark, event.index, note.pitch, sounding(event), event.voice_name, time, at_barline, note.cue
    )


def by_height(
    site: Site, others: Iterable[tuple[Site, Sequence[DigestedEnd]]], start: bool
) -> dict[Number | None, list[Facing]]:
    """Return the starts or the stops that other measures leave open.

    A broken measure may hold any, like an unread pitch.
    """
    found: dict[Number | None, list[Facing]] = {}
    for other, ends in others:
        if other.summary.broken:
            found.setdefault(None, [])
        for end in ends:
            if end.mark.start == start:
                found.setdefault(end.height, []).append(Facing(other.index - site.index, end))
    return found


def count_ends(content: Content, text: str, start: bool) -> int:
    """Count the starts, or the stops, of a measure's ties. They are the chances of the habits about ties."""
    return sum(tie.start == start and not tie.optional for note in content.notes for tie in note.ties)
