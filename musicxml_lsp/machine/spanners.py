"""Pairs the ends of slurs, beams, lines and two-note tremolos, in musical time."""

from collections.abc import Container
from typing import NamedTuple

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Mark, Sign
from musicxml_lsp.score.time import QUARTER, Time, divide

from .beams import OpenBeam, open_beams

WITHIN_A_SIGN = {"barre": "harmony", "metronome-tied": "metronome", "metronome-tuplet": "metronome"}
"""These have both ends in the one element named here, so the reader gives only an end that is loose."""
PEDAL_CHANGE = "pedal-change"
"""It is a notch in a pedal line, and no end of one."""


class SpannerEnd(NamedTuple):
    """Ends sort in the order in which they take effect."""

    time: Time
    rank: int
    """Grace notes come before their main note, in the order of the file."""
    start: bool
    item: int
    mark: Mark
    line: str
    """Its voice, or for a direction its staff."""
    group: int | None = None
    """Equal for the beams of one group of a line."""
    alone: bool = False
    """Its own measure shows that it has no other end."""

    @property
    def key(self) -> tuple[str, str]:
        return self.mark.kind, self.mark.number


def ends_in(
    measure: Measure, lines: list[list[Event]], upset: Container[str] = (), with_changes: bool = False
) -> list[SpannerEnd]:
    """All ends of a measure, but of beams only those that their own voice leaves open.

    The beams of an `upset` voice may pair, but need not. The changes of a pedal, if asked for, never pair.
    """
    size = len(measure.content.items)
    marked = [event for event in measure.events if event.note.slurs or event.note.spanners]
    ends = []
    tremolos = set()
    for event in marked:
        rank = event.index if event.note.grace else size
        for mark in event.note.slurs + event.note.spanners:
            if mark.kind == "wavy-line" and not mark.start:
                # It runs to the end of its last note, which may also be its first.
                ends.append(
                    SpannerEnd(event.end, -1 if event.length else size, False, event.index, mark, event.voice)
                )
            elif mark.kind == "non-arpeggiate":
                # Its top follows its bottom, at the same time. On a single note, it only shows which hand plays.
                mark = mark._replace(optional=not (event.chord or event.note.chord))
                ends.append(
                    SpannerEnd(
                        event.onset, size + (not mark.start), mark.start, event.index, mark, event.voice
                    )
                )
            # Some programs mark a tremolo on each note of a chord, and some on one.
            elif mark.kind != "tremolo" or (event.onset, event.voice, mark.start) not in tremolos:
                ends.append(SpannerEnd(event.onset, rank, mark.start, event.index, mark, event.voice))
                if mark.kind == "tremolo":
                    tremolos.add((event.onset, event.voice, mark.start))
    for item, sign, onset, context in measure.signs:
        if isinstance(sign, Sign) and sign.spanners:
            time = onset + divide(sign.offset * QUARTER, context.divisions or 1) if sign.offset else onset
            ends += [
                SpannerEnd(
                    time, size, mark.start, item, mark, str(sign.staff), alone=mark.kind in WITHIN_A_SIGN
                )
                for mark in sign.spanners
                if with_changes or mark.kind != PEDAL_CHANGE
            ]
    beams = [
        (line[beam.place], beam)
        for line in lines
        for beam in open_beams(tuple([event.note.beams for event in line]))
    ]
    return ends + _beam_ends(beams, upset) if beams else ends


def _beam_ends(beams: list[tuple[Event, OpenBeam]], upset: Container[str]) -> list[SpannerEnd]:
    # Where a group passes through another voice, that voice may hold the end of an inner beam.
    free = {(beam.number, beam.start): event.voice for event, beam in beams if not beam.enclosed}
    ends = []
    for event, beam in beams:
        mark = Mark("beam", beam.start, beam.number, f"beam[{beam.nth}]", optional=event.voice in upset)
        alone = beam.enclosed and free.get((beam.number, not beam.start), event.voice) == event.voice
        ends.append(
            SpannerEnd(
                event.onset, event.index, beam.start, event.index, mark, event.voice, beam.group, alone
            )
        )
    return ends


def pair(ends: list[SpannerEnd]) -> tuple[list[tuple[SpannerEnd, SpannerEnd]], list[SpannerEnd]]:
    """The pairs within a measure, and the ends that are left."""
    ends = sorted(ends)
    pairs, loose = _pair(ends, by_line=True)
    if len(loose) < 2:
        return pairs, loose
    # A spanner may go from one voice to another, and the voices may share numbers.
    across, rest = _pair(loose, by_line=False)
    mixed = _pair(ends, by_line=False) if len(rest) > 1 else (pairs, loose)
    return mixed if len(mixed[1]) < len(rest) else (pairs + across, rest)


def _pair(
    ends: list[SpannerEnd], by_line: bool
) -> tuple[list[tuple[SpannerEnd, SpannerEnd]], list[SpannerEnd]]:
    waiting: dict[object, list[SpannerEnd]] = {}
    pairs, loose = [], []
    for end in ends:
        starts = waiting.setdefault((end.mark.kind, end.mark.number, by_line and end.line), [])
        if end.alone:
            loose.append(end)
        elif end.start:
            starts.append(end)
        elif starts:
            pairs.append((starts.pop(), end))
        else:
            loose.append(end)
    for starts in waiting.values():
        loose += starts
    return pairs, sorted(loose)
