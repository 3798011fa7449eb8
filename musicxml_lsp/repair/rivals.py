"""Tries the rival fixes for one finding, and shares the confidence among those that clear it and pass the guard."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.fix import Basis, Fix, nearby_edits
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.score import words
from musicxml_lsp.source.edits import Edit, overlap

from .guarding import inspect
from .measured import UNSURE, is_measured, odds_of
from .rhythm.proposals import Proposal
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
    """A fix that the guard has passed, with what its trial showed."""

    fix: Fix
    effect: Effect | None
    """None for a fix that is offered untried."""
    loses_marks: bool = False

    def clears(self, rule: Rule) -> bool:
        return self.effect is None or rule in self.effect.cleared

    @property
    def findings(self) -> int:
        """How many more findings it leaves. An untried fix is taken to clear one."""
        return -1 if self.effect is None else self.effect.findings

    @property
    def is_doubtful(self) -> bool:
        return self.loses_marks or (self.effect is not None and not self.effect.does_good)


class Trials:
    """Tries fixes on a document whose text stays as it is."""

    def __init__(self, document: Document) -> None:
        self._document = document
        # A change at the start of a part may be offered for a finding in each of its measures, and each trial of it
        # checks the whole part. Without this, the time would grow with the square of the part's length.
        self._effects: dict[tuple[Edit, ...], Effect | None] = {}

    def clearing(self, fixes: Iterable[Fix], rule: Rule) -> list[Tried]:
        """Return the fixes that clear a finding of the rule, and that the guard lets pass."""
        seen: set[tuple[Edit, ...]] = set()
        return [each for fix in fixes if (each := self.tried(fix, seen)) and each.clears(rule)]

    def tried(self, fix: Fix, seen: set[tuple[Edit, ...]]) -> Tried | None:
        """Return None for a fix that breaks the XML, is refused, or has the edits of a rival in `seen`."""
        edits = tuple(nearby_edits(fix.edits))
        if fix.reaches_far and not edits:
            return Tried(fix, None)
        if not edits or edits in seen or overlap(edits):
            return None
        seen.add(edits)
        effect = None
        if fix.kind.is_tried:
            if edits not in self._effects:
                self._effects[edits] = try_edits(self._document, edits)
            if (effect := self._effects[edits]) is None:
                return None
            if fix.kind.basis is Basis.SAME and effect.findings > 0:
                return None
        changes, is_refused = inspect(self._document, fix, edits)
        if lost := list(dict.fromkeys(mark.name for change in changes for mark in change.what.lost)):
            how = "and lose" if fix.kind.replaces_notes else "with"
            fix = replace(fix, title=f"{fix.title}, {how} the {words.listed(lost)}")
        return None if is_refused else Tried(fix, effect, bool(lost) and not fix.kind.replaces_notes)


_Best = dict[str, tuple[Fix, float]]
"""By title, the fix with the best odds. A person could not choose between two with one title."""


def by_their_kinds(clearing: Sequence[Tried]) -> list[Ranked]:
    """Share the confidence among rivals, by the measured odds of their kinds."""
    fewest = min((each.findings for each in clearing), default=0)
    best: _Best = {}
    for each in clearing:
        odds = odds_of(each.fix, each.findings > fewest)
        _keep(best, each.fix, min(odds, _DOUBTFUL) if each.is_doubtful else odds)
    return _ranked(best, 1 + sum(odds for _, odds in best.values()))


def confidence_of(fix: Fix, chance: float) -> float:
    """A fix that guesses nothing is certain. One whose kind has no measurement is never confident."""
    if fix.kind.basis in (Basis.SAFE, Basis.SAME, Basis.ASKED):
        return 1.0
    return chance if is_measured(fix.kind) and not fix.kind.is_only_offered else min(chance, UNSURE)


class RhythmRivals:
    """The proposals of the search for one measure, which serve all its findings about rhythm.

    A proposal that fails its trial, or mends another finding, still takes its share of the confidence. The shares
    are therefore known beforehand, and each proposal is written out and tried only when its turn comes.
    """

    def __init__(self, proposals: Sequence[Proposal], trials: Trials) -> None:
        self._proposals, self._trials = proposals, trials
        self._tried: list[Tried | None] = []
        self._seen: set[tuple[Edit, ...]] = set()

    def ranked(self, rule: Rule, most: int) -> list[Ranked]:
        """Return at least the first `most` of the fixes that clear a finding of the rule, if there are so many."""
        best: _Best = {}
        total = 1 + sum(proposal.odds for proposal in self._proposals)
        for at, (odds, write) in enumerate(self._proposals):
            # A likelier proposal must still be tried: if its odds are capped, the others' confidence rises.
            if odds <= _DOUBTFUL_IN_SEARCH and sum(ahead >= odds for _, ahead in best.values()) >= most:
                break
            if at == len(self._tried):
                self._tried.append(self._trials.tried(fix, self._seen) if (fix := write()) else None)
            if (each := self._tried[at]) and each.clears(rule):
                capped = min(odds, _DOUBTFUL_IN_SEARCH) if each.is_doubtful else odds
                total -= odds - capped
                _keep(best, each.fix, capped)
        return _ranked(best, total)


def _keep(best: _Best, fix: Fix, odds: float) -> None:
    if fix.title not in best or odds > best[fix.title][1]:
        best[fix.title] = fix, odds


def _ranked(best: _Best, total: float) -> list[Ranked]:
    by_odds = sorted(best.values(), key=lambda entry: -entry[1])
    ranked = [Ranked(fix, confidence_of(fix, odds / total)) for fix, odds in by_odds]
    return sorted(ranked, key=lambda entry: -entry.confidence)
