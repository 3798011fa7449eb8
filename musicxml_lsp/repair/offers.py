"""Tries the fixes for a finding, and gives each that clears it and passes the guard its confidence."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ..analysis.document import Document
from ..edit.fix import Basis, Fix
from ..rules.base import Rule
from ..score import words
from ..source.edits import Edit, overlap
from .guarding import inspect
from .measured import UNSURE, is_measured, odds_of
from .rhythm import OutOfReach, Proposal
from .trial import Effect, try_edits

# The most odds of a fix that leaves as many findings as it found, or that takes a note's marks away with it.
_DOUBTFUL = 1.0
_DOUBTFUL_IN_SEARCH = 2.0


class Ranked(NamedTuple):
    fix: Fix
    confidence: float
    """The chance that it restores what was meant."""

    def reaches(self, least: float) -> bool:
        return self.fix.safe or self.confidence >= least


class Tried(NamedTuple):
    fix: Fix
    effect: Effect | None
    """None for one that is offered untried."""
    loses_marks: bool = False

    def clears(self, rule: Rule) -> bool:
        return self.effect is None or rule in self.effect.cleared

    @property
    def findings(self) -> int:
        return -1 if self.effect is None else self.effect.findings

    @property
    def is_doubtful(self) -> bool:
        return self.loses_marks or (self.effect is not None and not self.effect.does_good)


_Best = dict[str, tuple[Fix, float]]
"""By title, the fix with the best odds."""


def out_of_reach(least: float, fixes: Iterable[Fix]) -> OutOfReach | None:
    """None if one would have this confidence, given that it passed its trial and all its rivals failed."""
    most = max((confidence_of(fix, odds_of(fix) / (1 + odds_of(fix))) for fix in fixes), default=inf)
    return OutOfReach(most) if most < min(least, 1) else None


def tried(document: Document, fixes: Iterable[Fix], rule: Rule) -> list[Tried]:
    """Those that clear a finding of the rule, and that the guard lets pass."""
    seen: set[tuple[Edit, ...]] = set()
    return [each for fix in fixes if (each := _try(document, fix, seen)) and each.clears(rule)]


def among(clearing: Sequence[Tried]) -> list[Ranked]:
    """Share the confidence among rivals, by the odds of their kinds."""
    fewest = min((each.findings for each in clearing), default=0)
    best: _Best = {}
    for each in clearing:
        odds = odds_of(each.fix, each.findings > fewest)
        _keep(best, each.fix, min(odds, _DOUBTFUL) if each.is_doubtful else odds)
    return _ranked(best, 1 + sum(odds for _, odds in best.values()))


def confidence_of(fix: Fix, chance: float) -> float:
    if fix.kind.basis in (Basis.SAFE, Basis.ASKED):
        return 1.0
    return chance if is_measured(fix.kind) and not fix.kind.is_only_offered else min(chance, UNSURE)


class Search:
    """The proposals for a measure's rhythm, which serve all its findings.

    One that fails, or mends another finding, is still a rival. So each is written out and tried only when its turn comes.
    """

    def __init__(self, proposals: Sequence[Proposal]) -> None:
        self._proposals = proposals
        self._tried: list[Tried | None] = []
        self._seen: set[tuple[Edit, ...]] = set()

    def ranked(self, document: Document, rule: Rule, most: int) -> list[Ranked]:
        best: _Best = {}
        total = 1 + sum(proposal.odds for proposal in self._proposals)
        for at, (odds, write) in enumerate(self._proposals):
            # A cap on a rival would raise the others.
            if odds <= _DOUBTFUL_IN_SEARCH and sum(ahead >= odds for _, ahead in best.values()) >= most:
                break
            if at == len(self._tried):
                self._tried.append(_try(document, fix, self._seen) if (fix := write()) else None)
            if (each := self._tried[at]) and each.clears(rule):
                capped = min(odds, _DOUBTFUL_IN_SEARCH) if each.is_doubtful else odds
                total -= odds - capped
                _keep(best, each.fix, capped)
        return _ranked(best, total)


def _try(document: Document, fix: Fix, seen: set[tuple[Edit, ...]]) -> Tried | None:
    edits = tuple(fix.stand_in if callable(fix.change) else fix.change)
    if callable(fix.change) and not edits:
        return Tried(fix, None)
    if not edits or edits in seen or overlap(edits):
        return None
    seen.add(edits)
    effect = None if fix.sure else try_edits(document, edits)
    if not (effect or fix.sure):
        return None
    changes, is_refused = inspect(document, fix, edits)
    if lost := list(dict.fromkeys(mark.name for change in changes for mark in change.what.lost)):
        fix = replace(fix, title=f"{fix.title}, with the {words.listed(lost)}")
    return None if is_refused else Tried(fix, effect, bool(lost))


def _keep(best: _Best, fix: Fix, odds: float) -> None:
    if fix.title not in best or odds > best[fix.title][1]:
        best[fix.title] = fix, odds


def _ranked(best: _Best, total: float) -> list[Ranked]:
    by_odds = sorted(best.values(), key=lambda entry: -entry[1])
    ranked = [Ranked(fix, confidence_of(fix, odds / total)) for fix, odds in by_odds]
    return sorted(ranked, key=lambda entry: -entry.confidence)
