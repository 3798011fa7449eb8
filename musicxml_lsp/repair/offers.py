"""Tries the fixes for a finding, and gives each that clears it its confidence."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from ..analysis.document import Document
from ..edit.fix import Fix, Odds
from ..rules.base import Rule
from ..source.edits import Edit, overlap
from .rhythm import OutOfReach, Proposal
from .trial import Effect, try_edits

# What it does to a fix's odds that it clears fewer findings than a rival, and that it leaves as many as it found.
_FOR_EACH_FINDING_LEFT, _MOST_IF_NO_BETTER = 0.02, Odds.FAIR


class Ranked(NamedTuple):
    fix: Fix
    confidence: float
    """The chance that it restores what was meant."""

    def reaches(self, least: float) -> bool:
        return self.fix.safe or self.confidence >= least


class _Tried(NamedTuple):
    fix: Fix
    effect: Effect | None
    """None for one that is offered untried."""

    def clears(self, rule: Rule) -> bool:
        return self.effect is None or rule in self.effect.cleared

    @property
    def findings(self) -> int:
        return -1 if self.effect is None else self.effect.findings

    def capped(self, odds: float) -> float:
        return min(odds, _MOST_IF_NO_BETTER) if self.effect and not self.effect.does_good else odds


_Best = dict[str, tuple[Fix, float]]
"""By title, the fix with the best odds."""


def untried(fixes: Iterable[Fix]) -> list[Ranked]:
    """For the frame and for broken XML, which no trial can judge."""
    return _among([_Tried(fix, None) for fix in fixes])


def out_of_reach(least: float, fixes: Iterable[Fix]) -> OutOfReach | None:
    """None if one would have this confidence, given that it passed its trial and all its rivals failed."""
    most = max((inf if fix.safe else fix.odds / (1 + fix.odds) for fix in fixes), default=inf)
    return OutOfReach(most) if most < least else None


def tried(document: Document, fixes: Iterable[Fix], rule: Rule) -> list[Ranked]:
    seen: set[tuple[Edit, ...]] = set()
    return _among([each for fix in fixes if (each := _try(document, fix, seen)) and each.clears(rule)])


class Search:
    """The proposals for a measure's rhythm, which serve all its findings.

    One that fails, or mends another finding, is still a rival. So each is written out and tried only when its turn comes.
    """

    def __init__(self, proposals: Sequence[Proposal]) -> None:
        self._proposals = proposals
        self._tried: list[_Tried | None] = []
        self._seen: set[tuple[Edit, ...]] = set()

    def ranked(self, document: Document, rule: Rule, most: int) -> list[Ranked]:
        best: _Best = {}
        total = 1 + sum(proposal.odds for proposal in self._proposals)
        for at, (odds, write) in enumerate(self._proposals):
            # A cap on a rival would raise the others.
            if odds <= _MOST_IF_NO_BETTER and sum(ahead >= odds for _, ahead in best.values()) >= most:
                break
            if at == len(self._tried):
                self._tried.append(_try(document, fix, self._seen) if (fix := write()) else None)
            if (each := self._tried[at]) and each.clears(rule):
                total -= odds - each.capped(odds)
                _keep(best, each.fix, each.capped(odds))
        return _ranked(best, total)


def _try(document: Document, fix: Fix, seen: set[tuple[Edit, ...]]) -> _Tried | None:
    edits = tuple(fix.stand_in if callable(fix.change) else fix.change)
    if fix.sure or (callable(fix.change) and not edits):
        return _Tried(fix, None)
    if not edits or edits in seen or overlap(edits):
        return None
    seen.add(edits)
    return (effect := try_edits(document, edits)) and _Tried(fix, effect)


def _among(clearing: Sequence[_Tried]) -> list[Ranked]:
    fewest = min((each.findings for each in clearing), default=0)
    best: _Best = {}
    for each in clearing:
        _keep(best, each.fix, each.capped(each.fix.odds * _FOR_EACH_FINDING_LEFT ** (each.findings - fewest)))
    return _ranked(best, 1 + sum(odds for _, odds in best.values()))


def _keep(best: _Best, fix: Fix, odds: float) -> None:
    if fix.title not in best or odds > best[fix.title][1]:
        best[fix.title] = fix, odds


def _ranked(best: _Best, total: float) -> list[Ranked]:
    ranked = [Ranked(fix, 1.0 if fix.safe else odds / total) for fix, odds in best.values()]
    return sorted(ranked, key=lambda entry: -entry.confidence)
