"""Sees how often the score's right measures have this rhythm, and have each value on its beat after the one before."""

from math import log, log1p

from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.evidence.statistics import START
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.figures import onsets, unevenness
from musicxml_lsp.score.time import Time

from .base import HAS_THIS_RHYTHM, Clause

# The chance of a length about which nothing is known, and how many sightings weigh as much as that.
_UNKNOWN, _PRIOR_SIGHTINGS = 0.02, 4
_NEAR, _ENOUGH_STEPS = 4, 40


class ScoreRhythms:
    def __init__(self, faulty: FaultyLine) -> None:
        rest_of_score = self._rest_of_score = faulty.rest_of_score
        self._rhythms = rest_of_score.statistics.rhythms(faulty.meter)
        self._steps: dict[tuple[Time, Time, Time], tuple[float, bool, bool]] = {}
        nearby = self._nearby = rest_of_score.nearby
        self._in_voice = nearby.in_voice(next((chord.voice for chord in faulty.line if chord.tones), ""))
        self._lengths_here = {chord.length for chord in faulty.line}
        self._lengths_near = {length for model in nearby.within(_NEAR) for length in model.figure.rhythm}
        # In a score of a few measures, what has not been seen is not thereby rare.
        known = self._rhythms.steps.get((0,), 0)
        self._knowledge = known / (known + _ENOUGH_STEPS)

    def _is_new(self, length: Time) -> bool:
        return length not in self._lengths_here and length not in self._nearby.lengths_elsewhere

    def _step(self, onset: Time, before: Time, length: Time) -> tuple[float, bool, bool]:
        """Return how surprising a length is here, whether it is new on this part of a beat, and whether after `before`."""
        steps, chance, counts = self._rhythms.steps, _UNKNOWN, []
        for context in self._rhythms.contexts(onset, before):
            counts.append(steps.get((*context, length), 0))
            chance = (counts[-1] + _PRIOR_SIGHTINGS * chance) / (steps.get(context, 0) + _PRIOR_SIGHTINGS)
        self._steps[onset, before, length] = step = -log(chance), not counts[1], not counts[2]
        return step

    def weigh(self, candidate: Candidate) -> Features:
        surprise = worst = 0.0
        new_here = new_pairs = new_near = 0
        known = self._steps.get
        for figure in candidate.figures:
            before = START
            for onset, length in onsets(figure.rhythm):
                own, is_new_here, is_new_pair = known((onset, before, length)) or self._step(
                    onset, before, length
                )
                surprise, worst, before = surprise + own, own if own > worst else worst, length
                new_here, new_pairs = new_here + is_new_here, new_pairs + is_new_pair
            new_near += len(set(figure.rhythm) - self._lengths_near)
        rhythm, knowledge = candidate.figure.rhythm, self._knowledge
        tuplets = [value for value in set(candidate.figure.values) if value and value.ratio]
        sightings = self._rhythms.wholes.get(rhythm, 0)
        in_voice, nearest = self._in_voice.get(rhythm, (0, None))
        return {
            "rhythms: seen": float(sightings > 0),
            "rhythms: seen, and it is uneven": log1p(unevenness(rhythm)) * (sightings > 0),
            "rhythms: seen in a short score": (1 - knowledge) * (sightings > 0),
            "rhythms: first tuplet of its kind": float(any(self._is_new(value.length) for value in tuplets)),
            "rhythms: how often": log1p(sightings),
            "rhythms: how often in this voice": log1p(in_voice),
            "rhythms: how near in this voice": 1 / (self._nearby.distance(nearest) or 1) if nearest else 0,
            "rhythms: surprise": surprise * knowledge,
            "rhythms: worst surprise": worst * knowledge,
            "rhythms: new on this part of a beat": log1p(new_here) * knowledge,
            "rhythms: new after this value": log1p(new_pairs) * knowledge,
            "rhythms: values new in this passage": new_near * knowledge,
        }

    def says(self, candidate: Candidate) -> Clause | None:
        model = self._nearby.nearest_with(candidate.figure.rhythm)
        return model and Clause(self._rest_of_score.name(model.slot), HAS_THIS_RHYTHM)
