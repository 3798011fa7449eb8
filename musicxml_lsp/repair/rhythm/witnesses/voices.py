"""Sees how a candidate fits what the other voices and parts do in this measure."""

from math import log1p

from musicxml_lsp.edit.drafts.draft import figure_of, timed
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.figures import Melody, Rhythm, intervals, onsets, overlap, unevenness
from musicxml_lsp.score.time import Number, Time

from .base import HAS_THIS_RHYTHM, Clause

_DISSONANT = (1, 2, 10, 11)


def _attacks(rhythm: Rhythm) -> frozenset[object]:
    return frozenset(onset for onset, length in onsets(rhythm) if length > 0)


def _notes(rhythm: Rhythm) -> frozenset[object]:
    return frozenset(pair for pair in onsets(rhythm) if pair[1] > 0)


class OtherVoices:
    def __init__(self, faulty: FaultyLine) -> None:
        rest_of_score = faulty.rest_of_score
        named = [
            (figure, "another line" if figure.voice.startswith("<") else f"voice {figure.voice}")
            for figure in map(figure_of, faulty.sound)
        ]
        for slot in rest_of_score.beside:
            named += [(figure, rest_of_score.name(slot)) for figure in rest_of_score.statistics.figures(slot)]
        self._named = [(figure, name) for figure, name in named if figure.melody]
        self._steps: dict[Rhythm, list[Melody]] = {}
        """By rhythm, the intervals of each figure that has it."""
        for figure, _ in self._named:
            self._steps.setdefault(figure.rhythm, []).append(intervals(figure.melody))
        self._attacks_of_each, self._notes_of_each = (
            set(map(_attacks, self._steps)),
            set(map(_notes, self._steps)),
        )
        self._attacks = frozenset().union(*self._attacks_of_each)
        timed_lengths = {pair for rhythm in self._steps for pair in onsets(rhythm)}
        self._ends = {onset + length for onset, length in timed_lengths if length > 0}
        self._ends.update(onset for onset, _ in timed_lengths)
        self._rests = {pair for pair in timed_lengths if pair[1] < 0}
        self._silences = {onset for onset, _ in self._rests}
        self._by_rhythm: dict[Rhythm, Features] = {}
        self._struck: dict[Time, set[Number]] = {}
        for figure, _ in self._named:
            for (onset, _), sound in zip(onsets(figure.rhythm), figure.sounds, strict=True):
                self._struck.setdefault(onset, set()).update(pitch.height % 12 for pitch in sound)

    def weigh(self, candidate: Candidate) -> Features:
        if not self._named:
            return {}
        rhythm, steps = candidate.figure.rhythm, intervals(candidate.figure.melody)
        if rhythm not in self._by_rhythm:
            self._by_rhythm[rhythm] = self._of_rhythm(rhythm)
        dissonant = doubled = 0
        for onset, chord in timed(candidate.draft):
            if chord.length and (struck := self._struck.get(onset)) and chord.sounds:
                if (height := chord.note.height) is None:
                    continue
                if height % 12 in struck:
                    doubled += 1
                else:
                    dissonant += any((height - distance) % 12 in struck for distance in _DISSONANT)
        return self._by_rhythm[rhythm] | {
            "voices: one has it with these intervals": float(
                len(steps) > 1 and steps in self._steps.get(rhythm, ())
            ),
            "voices: dissonant onsets": log1p(dissonant),
            "voices: doubled onsets": log1p(doubled),
        }

    def _of_rhythm(self, rhythm: Rhythm) -> Features:
        attacks, notes, equal = _attacks(rhythm), _notes(rhythm), self._steps.get(rhythm, [])
        rests = {pair for pair in onsets(rhythm) if pair[1] < 0}
        return {
            "voices: how many have this rhythm": log1p(len(equal)),
            "voices: one has it, and it is uneven": log1p(unevenness(rhythm)) * bool(equal),
            "voices: rests shared": log1p(len(rests & self._rests)),
            "voices: rests of its own": log1p(len({onset for onset, _ in rests} - self._silences)),
            "voices: one has these onsets": float(attacks in self._attacks_of_each),
            "voices: most onsets shared": max(overlap(attacks, other) for other in self._attacks_of_each),
            "voices: most notes shared": max(overlap(notes, other) for other in self._notes_of_each),
            "voices: onsets of its own": log1p(len(attacks - self._attacks)),
            "voices: ends of its own": log1p(
                sum(a + n not in self._ends for a, n in onsets(rhythm) if n > 0)
            ),
        }

    def says(self, candidate: Candidate) -> Clause | None:
        own = candidate.figure
        if name := next((name for figure, name in self._named if figure.rhythm == own.rhythm), None):
            return Clause(name, HAS_THIS_RHYTHM)
        if len(own.melody) > 1 and _attacks(own.rhythm) <= self._attacks:
            return Clause("every note", "then starts with one of another voice")
        return None
