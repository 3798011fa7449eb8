"""Gives each candidate for a line its chance, and leaves a share for "none of these"."""

from collections.abc import Sequence
from dataclasses import dataclass
from heapq import nlargest
from math import exp, log

from musicxml_lsp.score import words

from .correction import Candidate, Correction, Features
from .disorder import disorder
from .faulty_line import FaultyLine
from .weights import MISREADINGS, reach, weighed
from .witnesses import DEAF_TO_PITCH, FIRST_HEARD, OF_THE_MEASURE, THEN_HEARD
from .witnesses.base import Clause, Witness
from .witnesses.marks import LOST_SIGN
from .witnesses.reference import Reference

_SHORTLIST = 16
_MOST_QUOTED, _LEAST_ADVANTAGE = 2, 0.3
_LOOSE_ENDS = (
    LOST_SIGN,
    "marks: bracket not full",
    "beats: broken tuplet",
    "beats: gap off the grid",
    "beats: ends early",
)
UNWITNESSED = 0.5
"""The most that a candidate can reach if it loses music and no witness speaks for it."""


@dataclass
class Ranking:
    """The candidates for one faulty line, once they have been judged."""

    faulty: FaultyLine
    witnesses: dict[str, Witness]
    candidates: list[Candidate]
    """All the candidates that were weighed."""
    ranked: list[Candidate]
    """One candidate for each different result, the likeliest first."""

    def reason(self, candidate: Candidate) -> str | None:
        """Say why a candidate is likely: what its cause saw, or what the witnesses say that prefer it to its best rival."""
        grounds = self.grounds(candidate)
        return grounds.reason if isinstance(grounds, Correction) else _sentence(grounds)

    def grounds(self, candidate: Candidate) -> Correction | list[Clause]:
        """Return the cause that saw something itself, or else the witnesses that weigh a candidate above its best rival."""
        if said := self.witnesses[Reference.__name__].says(candidate):
            return [said]
        if LOST_SIGN in candidate.features:
            return []
        weightiest = max(candidate.corrections, key=lambda correction: correction.notes_changed, default=None)
        if weightiest and weightiest.reason and not _is_misreading(candidate.costs):
            return weightiest
        rival = next((other for other in self.ranked if other is not candidate), None)
        advantages = {
            name: weighed(seen) - weighed(rival.seen[name]) if rival else _LEAST_ADVANTAGE
            for name, seen in candidate.seen.items()
        }
        heard = (
            self.witnesses[name].says(candidate)
            for name in sorted(advantages, key=lambda name: -advantages[name])
            if advantages[name] >= _LEAST_ADVANTAGE
        )
        by_subject: dict[str, Clause] = {}
        for said in filter(None, heard):
            by_subject.setdefault(said.subject, said)
        return list(by_subject.values())


def _sentence(clauses: Sequence[Clause]) -> str | None:
    if not clauses:
        return None
    first, *others = clauses[:_MOST_QUOTED]
    text = words.capital(" ".join(first))
    for other in others:
        text += (
            f", and so does {other.subject}"
            if other.predicate == first.predicate and first.predicate.startswith("has")
            else f", and {' '.join(other)}"
        )
    return f"{text}."


def _is_misreading(costs: Features) -> bool:
    return any(name.removeprefix("cause: ") in MISREADINGS for name in costs)


def doubts(features: Features, costs: Features, disorder: Features) -> Features:
    """Collect the features that tell whether any candidate for a line is right. `weights.reach` makes them a chance.

    `features` and `costs` are those of the likeliest candidate, and `disorder` says how garbled the line is.
    """
    seen = (
        features if _is_misreading(costs) else costs | {name: features.get(name, 0) for name in _LOOSE_ENDS}
    )
    return seen | disorder | {"any line": 1.0}


def _hear(witnesses: dict[str, Witness], candidates: Sequence[Candidate]) -> None:
    """Let each witness weigh each candidate, and keep the features in `Candidate.seen`."""
    deaf = {name for name, witness in witnesses.items() if isinstance(witness, DEAF_TO_PITCH)}
    firsts: dict[object, Candidate] = {}
    for candidate in candidates:
        twin = firsts.setdefault(candidate.timing, candidate) if deaf else candidate
        for name, witness in witnesses.items():
            is_known = twin is not candidate and name in deaf
            candidate.seen[name] = twin.seen[name] if is_known else witness.weigh(candidate)


def judge(faulty: FaultyLine, candidates: list[Candidate]) -> Ranking:
    """Score each candidate by its causes and witnesses, and turn the scores into chances. Needs a candidate."""
    is_torn = any(chord.contradiction and chord.sounds and chord.is_visible for chord in faulty.line)
    is_open = any(_is_misreading(c.costs) for c in candidates) or (is_torn and len(candidates) > 1)
    witnesses: dict[str, Witness] = {}
    for panel in (FIRST_HEARD, THEN_HEARD) if is_open else (OF_THE_MEASURE,):
        heard = {type(witness).__name__: witness for witness in (make(faulty) for make in panel)}
        if witnesses:
            candidates = nlargest(_SHORTLIST, candidates, key=lambda candidate: weighed(candidate.features))
        _hear(heard, candidates)
        witnesses |= heard
    scores = [weighed(candidate.features) for candidate in candidates]
    best = max(scores)
    total = log(sum(exp(score - best) for score in scores)) + best
    results: dict[object, Candidate] = {}
    for score, candidate in sorted(zip(scores, candidates, strict=True), key=lambda pair: -pair[0]):
        results.setdefault(candidate.music, candidate).chance += exp(score - total)
    ranking = Ranking(
        faulty, witnesses, candidates, sorted(results.values(), key=lambda candidate: -candidate.chance)
    )
    first = ranking.ranked[0]
    within_reach = reach(doubts(first.features, first.costs, disorder(faulty)))
    for candidate in ranking.ranked:
        candidate.chance *= within_reach
    return ranking
