"""Repairs a document: applies fixes in rounds, until none is left that is safe or confident enough.

A round mends one thing in each measure, because a fix outdates the other findings of its measure. `turns.py` orders
the findings of a round, and `waiting.py` keeps those that had no fix to apply.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from math import inf
from typing import NamedTuple

from musicxml_lsp.check.comparing import changes_by
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, count_findings
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.repair.applying import apply
from musicxml_lsp.repair.condition import condition_of
from musicxml_lsp.repair.finder import FixFinder, is_swamped
from musicxml_lsp.repair.guarding import inspect
from musicxml_lsp.repair.habits import cure_habit, is_of_habit, unsafe_habit
from musicxml_lsp.repair.ledger import Entry, Ledger, Record, sighted_after, sighted_before
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import fix_to_apply
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.trial import is_harmless

from .part_entries import as_one_edit, in_other_entries
from .portability import Portability
from .turns import Turns
from .waiting import NoFix, Waiting

_MOST_ROUNDS = 50
# Rounds that `Turns` ends before the rhythm are counted apart.
_MOST_SHORT_ROUNDS = 25


class Choice(NamedTuple):
    """Which fixes are applied. By default, the safe ones."""

    min_confidence: float | None = None
    """Also each first fix that is at least this confident."""
    only: str | None = None
    """Only those for the findings of this rule."""
    spares: Callable[[LocatedFinding], bool] | None = None
    """Tells the findings that are to be left alone."""

    def wants(self, located: LocatedFinding) -> bool:
        rule = located.finding.rule
        is_spared = self.spares is not None and self.spares(located)
        may_have_one = rule.has_safe_fix or self.min_confidence is not None
        return self.only in (None, rule.name) and may_have_one and not (is_spared or rule.needs_a_decision)


SAFE = Choice()


class RepairReport(NamedTuple):
    fixed: Counter[str]
    """By rule, how many findings are gone."""
    held_back: int
    """How many are left because their first fix was not confident enough."""
    ledger: Record


class Cancelled(Exception):
    """The document is left half repaired."""


def repair(
    document: Document, choice: Choice = SAFE, is_cancelled: Callable[[], bool] = lambda: False
) -> RepairReport:
    """Change the document. Safe fixes go first, since they can remove the need for others."""
    before, held_back, ledger = _count(document), 0, Ledger(document)
    new_finder = partial(FixFinder, document, condition_of(document))
    for stage in dict.fromkeys((choice._replace(min_confidence=None), choice)):
        held_back = _Rounds(new_finder, stage, ledger, is_cancelled).run()
    return RepairReport(before - _count(document), held_back, ledger)


def _count(document: Document) -> Counter[str]:
    return Counter({rule.name: count for rule, count in count_findings(document).items()})


class _Rounds:
    def __init__(
        self,
        new_finder: Callable[[], FixFinder],
        choice: Choice,
        ledger: Ledger,
        is_cancelled: Callable[[], bool],
    ) -> None:
        self._new_finder, self._finder = new_finder, new_finder()
        self._choice, self._ledger, self._is_cancelled = choice, ledger, is_cancelled
        self._document = self._finder.document
        self._least = inf if choice.min_confidence is None else choice.min_confidence
        self._waiting = Waiting()
        self._held_back = 0

    def run(self) -> int:
        """Go on until a round has judged every finding and changed nothing. Return how many fixes are held back."""
        score, waiting = self._document.score, self._waiting
        rounds, patience = _MOST_ROUNDS, _MOST_SHORT_ROUNDS
        while rounds:
            judges_all, turns = not waiting, Turns(self._document, waiting, is_patient=patience > 0)
            with score.holding_meters():
                has_changed = self._round(turns)
            waiting.end_round()
            # The meters are judged only now, and a new verdict changes the findings with no edit.
            verdicts = score.meter_verdicts
            score.refresh()
            if score.meter_verdicts != verdicts:
                self._note_change()
            if not has_changed and judges_all:
                break
            if not has_changed:
                waiting.release()
            if patience and turns.ends_early:
                patience -= 1
            else:
                rounds -= 1
        return self._held_back

    def _note_change(self) -> None:
        self._finder = self._new_finder()
        self._waiting.note_change()

    def _round(self, turns: Turns) -> bool:
        """Mend one thing in each measure, and tell whether anything has changed."""
        touched: set[Slot | None] = set()
        failed_scopes: set[object] = set()
        cured_habits: set[str] = set()
        self._held_back, arrangements = 0, self._document.score.arrangements
        for located in turns:
            if self._is_cancelled():
                raise Cancelled
            # What its habit's fix has left waits for the next round, where it may be in no habit.
            habit = unsafe_habit(located)
            if _is_outdated(located, touched) or habit in cured_habits or is_swamped(located):
                continue
            ranked = self._fix_for(located, by_habit=bool(habit) and habit not in failed_scopes)
            if ranked is None or (ranked.fix.scope is not None and ranked.fix.scope in failed_scopes):
                continue
            if not (changed := self._apply_for_targets(located, ranked)):
                failed_scopes.add(ranked.fix.scope)
                continue
            touched |= changed
            self._note_change()
            # The findings of the frame all move with it, and so do all others when measures come or go.
            if located.slot is None or self._document.score.arrangements != arrangements:
                return True
            if habit and is_of_habit(located, ranked.fix):
                cured_habits.add(habit)
            turns.note_fixed(located)
        return bool(touched)

    def _fix_for(self, located: LocatedFinding, by_habit: bool) -> Ranked | None:
        """Return a finding's first fix if it is wanted and confident enough, and count it if it is held back."""

        def judge() -> Ranked | NoFix:
            if (first := fix_to_apply(self._finder, located, by_habit)) is None:
                return NoFix(is_held_back=False)
            return first if first.reaches(self._least) else NoFix(True, first.confidence)

        if not self._choice.wants(located):
            return None
        if isinstance(outcome := self._waiting.outcome(located, judge), Ranked):
            return outcome
        self._held_back += outcome.is_held_back and self._choice.min_confidence is not None
        return None

    def _apply_for_targets(self, located: LocatedFinding, ranked: Ranked) -> set[Slot | None]:
        """Make a fix so that the chosen programs read it rightly: write its measures in their way, or take it back."""
        if not self._document.settings.options.targets or located.finding.rule.about_programs:
            return self._apply(located, ranked)
        before, listed = Portability(self._document), len(self._ledger.entries)
        touched = self._apply(located, ranked)
        while touched and (new := before.first_new(touched)):
            first = fix_to_apply(self._new_finder(), new, by_habit=False)
            if not (first and first.reaches(CONFIDENT) and (changed := self._apply(new, first))):
                before.restore()
                del self._ledger.entries[listed:]
                self._note_change()
                return set()
            touched |= changed
        return touched

    def _apply(self, located: LocatedFinding, ranked: Ranked) -> set[Slot | None]:
        """Make a fix, list it, and return the measures that it has changed: none if it turns out to do harm."""
        document, fix, entries = self._document, ranked.fix, self._ledger.entries
        if is_of_habit(located, fix):
            touched, sighted = cure_habit(document, self._finder, located)
            entries += [Entry(located, ranked, sighted)] if touched else []
            return touched
        # A fix that reaches far has been tried only within its measure, if at all.
        is_to_try = located.slot and fix.reaches_far and fix.kind.is_tried
        if not fix.edits or (is_to_try and not is_harmless(document, located.finding.rule, fix.edits)):
            return set()
        changes, is_refused = inspect(document, fix, fix.edits)
        if is_refused:
            return set()
        was_broken = located.slot in document.score.broken or document.frame.root is None
        made = [Entry(located, ranked, sighted_before(document, changes), was_broken and not fix.safe)]
        edits = fix.edits
        if located.slot is None and (
            others := list(in_other_entries(self._finder, located, fix, self._least))
        ):
            for other, its in others:
                made.append(Entry(other, its, sighted_before(document, changes_by(document, its.fix.edits))))
            edits = [as_one_edit(document, [edit for entry in made for edit in entry.ranked.fix.edits])]
        touched = apply(document, edits, in_frame=located.slot is None)
        entries += [entry._replace(changes=sighted_after(document, entry.changes)) for entry in made]
        return touched


def _is_outdated(located: LocatedFinding, touched: set[Slot | None]) -> bool:
    """Tell whether an earlier fix of this round has changed the finding's measure, or taken the finding away."""
    # A finding of the frame is in no measure's list, even if it stands in one.
    origin = located.origin if located.finding.place.part is None else None
    is_gone = origin is not None and not any(finding is located.finding for finding in origin.findings)
    return located.slot in touched or is_gone
