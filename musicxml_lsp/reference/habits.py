"""Learns how the score writes what a MIDI file plays, from the measures in which the two agree.

A 16th with a 16th of silence after it may be written as just that, or as an eighth with a staccato. A syncopation may
be one note or two tied ones, and a black key a sharp or a flat. The nearest measures that have the same decide.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any

from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.time import QUARTER, Number, Time, nearest_multiple

from .played import QUICK, unplayed_and_unwritten
from .tones import BareMeasure, BareNote

_NEAREST, _SURE, _LEGATO = 9, 0.8, 0.8
_SAME_HARMONY = 4
"""For so many measures, a spelling is likely to hold."""


class Habits:
    def __init__(self, pairs: Iterable[tuple[int, BareMeasure, BareMeasure]]) -> None:
        """Each pair is a measure's place in the MIDI file, with how it is written and how it is played."""
        self._seen: dict[object, list[tuple[int, Any]]] = {}
        for column, written, played in sorted(pairs, key=lambda pair: pair[0]):
            heard = {tone[:3:2]: tone for tone in played.tones}
            for tone in written.tones:
                if tone[:3:2] in heard and tone.note.pitch:
                    self._note(("pitch", tone.height), column, tone.note.pitch)
            if not any(unplayed_and_unwritten(written, played)):
                for row in tied_rows(written.tones):
                    lengths = tuple(tone.length for tone in row)
                    self._note((row[0].onset, sum(lengths), played.length), column, lengths)
                    if (each := heard.get(row[0][:3:2])) and not row[-1].is_tied(onward=True):
                        self._note(_manner(each, played), column, sum(lengths))

    def _note(self, what: object, column: int, written: object) -> None:
        self._seen.setdefault(what, []).append((column, written))

    def _votes(self, what: object, column: int, reach: float = float("inf")) -> dict[Any, float]:
        seen, votes = self._seen.get(what, []), dict[Any, float]()
        at = bisect_left(seen, column, key=lambda each: each[0])
        for other, written in seen[max(at - _NEAREST, 0) : at + _NEAREST]:
            if abs(other - column) <= reach:
                votes[written] = votes.get(written, 0) + 1 / (2 + abs(other - column))
        return votes

    def written_length(self, tone: BareNote, played: BareMeasure, column: int) -> tuple[Time, bool]:
        """Return the length that a played note stands for within its measure, and whether that is fairly sure."""
        start = max(tone.onset, 0)
        held, room = min(tone.end, played.length) - start, room_of(tone, played)
        if _LEGATO * room <= held <= room + QUICK and room - held < QUARTER // 4 - QUICK // 8:
            return room, True
        step = QUARTER // 6 if start % (QUARTER // 8) or room % (QUARTER // 8) else QUARTER // 8
        # Some programs release each note a twentieth early.
        near = (nearest_multiple(each, step) for each in (held, held + held // 19))
        plain = min(max(min(near, key=lambda each: each % (QUARTER // 2) > 0), step), played.length - start)
        votes = self._votes(_manner(tone, played), column) if tone.onset >= 0 else {}
        votes = {length: vote for length, vote in votes.items() if start + length <= played.length}
        votes[plain] = votes.get(plain, 0) + 0.05
        length = max(votes, key=votes.__getitem__)
        return length, held > room or votes[length] >= _SURE * sum(votes.values())

    def pieces(self, onset: Time, length: Time, bar: Time, column: int) -> Sequence[Time]:
        """Return the lengths of the tied notes as which the score writes such a note."""
        votes = self._votes((onset, length, bar), column)
        found: Sequence[Time] = max(votes, key=votes.__getitem__, default=(length,))
        return found

    def pitch(self, height: Number, column: int) -> Pitch | None:
        votes = self._votes(("pitch", height), column, _SAME_HARMONY)
        found: Pitch | None = max(votes, key=votes.__getitem__, default=None)
        return found


def tied_rows(tones: Iterable[BareNote]) -> list[list[BareNote]]:
    """Group the notes that ties join within their measure. A note with no tie is a group by itself."""
    rows: list[list[BareNote]] = []
    open_ties: dict[object, list[BareNote]] = {}
    for tone in sorted((t for t in tones if t.length and t.height is not None), key=lambda t: t.onset):
        if (row := open_ties.pop(tone[:3:2], None)) is None:
            rows.append(row := [])
        row.append(tone)
        if tone.is_tied(onward=True):
            open_ties[tone.end, tone.height] = row
    return rows


def room_of(tone: BareNote, played: BareMeasure) -> Time:
    """Return the time up to the next note on its staff, or to the barline."""
    start = max(tone.onset, 0)
    later = (each.onset for each in played.tones if each.staff == tone.staff and each.onset > start)
    return min(later, default=played.length) - start


def _manner(tone: BareNote, played: BareMeasure) -> object:
    return nearest_multiple(tone.length, QUARTER // 24), min(room_of(tone, played), 3 * QUARTER // 2)
