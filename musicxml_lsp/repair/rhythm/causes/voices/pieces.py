"""Voices that are written in pieces and in turns, as Sibelius does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Draft, Line, timed
from musicxml_lsp.repair.rhythm.causes.lines import voice_named
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time

_Placed = tuple[Time, Chord]
_MOST_TRIES = 16


def lost_backup_between_pieces(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A lost backup makes all that follows late, and the overflow shows far from it.

    Voice 1: C5 half; voice 2: C4 quarter; a backup that now misses the start  →  a backup before voice 2
    """
    for chord in (chord for chord in line if Contradiction.LATE in chord.contradiction):
        earlier = (pair for each in (line, *faulty.others) for pair in timed(each))
        start = _end_of_voice([pair for pair in earlier if pair[1].items < chord.items], chord.voice)
        opening = musical.start_line(chord, start)[0]
        edit = [
            opening._replace(new=(replace(chord, contradiction=chord.contradiction & ~Contradiction.LATE),))
        ]
        title = f"Start {voice_named(chord)} on {words.beat(start, faulty.meter)}, with a backup before {{}}"
        reason = "All that follows then fits the measure."
        yield Correction("lost backup between pieces", title, edit, [chord], reason)


def late_piece(draft: Draft, bar: Time) -> list[int | None]:
    """Find the one note before which a backup would make the measure right, where more backups follow it."""
    placed = list(timed(draft))
    last_line = max((at for at, chord in enumerate(draft) if chord.opens_line), default=0)
    changes = [
        at
        for at, (before, chord) in enumerate(pairwise(draft[:last_line]), 1)
        if before.tones and chord.tones and before.voice != chord.voice
    ]
    fitting = [draft[at].tones[0].item for at in changes[:_MOST_TRIES] if _fits_earlier(placed, at, bar)]
    return fitting if len(fitting) == 1 else []


def _end_of_voice(placed: Sequence[_Placed], voice: str) -> Time:
    return max(
        (onset + chord.length for onset, chord in placed if chord.tones and chord.voice == voice), default=0
    )


def _fits_earlier(placed: Sequence[_Placed], at: int, bar: Time) -> bool:
    """Tell whether a piece, moved with all after it to where its voice had stopped, fills the measure with no overlap."""
    onset, first = placed[at]
    late_by = onset - _end_of_voice(placed[:at], first.voice)
    if late_by <= 0:
        return False
    ends: dict[str, Time] = {}
    for place, (onset, chord) in enumerate(placed):
        if chord.tones:
            start = onset - late_by * (place >= at)
            if start < ends.get(chord.voice, 0):
                return False
            ends[chord.voice] = start + chord.length
    return max(ends.values()) == bar
