"""Sees whether the values sit on the beats as music is usually written. It needs no other measure."""

from math import log1p

from musicxml_lsp.edit.drafts.draft import figure_of
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.meter.beats import oddities
from musicxml_lsp.score.time import magnitude

from .base import Clause

_AGAINST_THE_BEAT = ("far off its grid", "dotted off its grid", "across a beat", "broken tuplet")


class Beats:
    def __init__(self, faulty: FaultyLine) -> None:
        self._faulty = faulty

    def weigh(self, candidate: Candidate) -> Features:
        seen, *others = [oddities(figure, self._faulty.meter) for figure in candidate.figures]
        for other in others:
            for name, count in other.items():
                seen[name] += count
        rhythm, full = candidate.figure.rhythm, self._faulty.full
        half = len(rhythm) // 2
        is_short = full is not None and full not in candidate.ends
        return {f"beats: {name}": log1p(count) for name, count in seen.items() if count} | {
            "beats: different values": len({magnitude(length) for length in set(rhythm)}),
            "beats: all alike": float(len(rhythm) > 2 and len(set(rhythm)) == 1),
            "beats: halves alike": float(half > 1 and rhythm[:half] == rhythm[half:]),
            "beats: starts with a rest": float(bool(rhythm) and rhythm[0] < 0),
            "beats: ends with a rest": float(bool(rhythm) and rhythm[-1] < 0),
            "beats: ends early": float(is_short),
        }

    def says(self, candidate: Candidate) -> Clause | None:
        was, now = (
            oddities(figure, self._faulty.meter)
            for figure in (figure_of(self._faulty.line), candidate.figure)
        )
        rhythm = candidate.figure.rhythm
        if any(was[name] for name in _AGAINST_THE_BEAT) and not any(now[name] for name in _AGAINST_THE_BEAT):
            return Clause("the notes", "then keep to the beats")
        if len(rhythm) > 3 and len(set(rhythm)) == 1 and was["change of value"]:
            return Clause("all other notes", "have this value")
        return None
