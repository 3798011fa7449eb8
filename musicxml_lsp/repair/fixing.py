"""Applies fixes to a document until none is left."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from math import inf
from typing import NamedTuple

from ..analysis.comparing import changes_by
from ..analysis.document import Document
from ..analysis.located import LocatedFinding, count_findings, score_condition
from ..analysis.slots import Slot
from .applying import apply, is_harmless
from .guarding import inspect
from .habits import cure_habit, least_trust
from .ledger import Entry, Ledger, sighted_after, sighted_before
from .offers import Ranked
from .part_entries import as_one_edit, in_other_entries
from .ranking import NoFix, fix_to_apply, if_confident, is_of_habit, is_swamped, unsafe_habit
from .turns import Turns
from .waiting import Waiting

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


SAFE = Choice()


class Tally(NamedTuple):
    fixed: Counter[str]
    """By rule, how many findings are gone."""
    held_back: int
    """How many are left because their first fix was not confident enough."""
    ledger: Ledger


class Cancelled(Exception):
    """The document is left half repaired."""


def repair(
    document: Document, choice: Choice = SAFE, is_cancelled: Callable[[], bool] = lambda: False
) -> Tally:
    """Change the document. Safe fixes go first, since they can remove the need for others."""
    before, held_back, ledger = _count(document), 0, Ledger(document)
    if choice.min_confidence is not None:
        score_condition(document)
    document.keeps_condition = True
    try:
        for stage in dict.fromkeys((choice._replace(min_confidence=None), choice)):
            held_back = _rounds(document, stage, ledger, is_cancelled)
    finally:
        document.keeps_condition, document.condition = False, None
    return Tally(before - _count(document), held_back, ledger)


def _rounds(document: Document, choice: Choice, ledger: Ledger, is_cancelled: Callable[[], bool]) -> int:
    """Until nothing changes. Gives how many fixes are held back."""
    waiting, held_back = Waiting(document.score), 0
    rounds, patience = _MOST_ROUNDS, _MOST_SHORT_ROUNDS
    while rounds:
        is_thorough, turns = not waiting, Turns(document, waiting, is_patient=patience > 0)
        with document.score.holding_meters():
            changed, held_back = _round(document, choice, turns, waiting, ledger, is_cancelled)
        waiting.end_round()
        _judge_meters(document, waiting)
        if not changed and is_thorough:
            break
        if not changed:
            waiting.release()
        if patience and turns.ends_early:
            patience -= 1
        else:
            rounds -= 1
    return held_back


def _judge_meters(document: Document, waiting: Waiting) -> None:
    """A new verdict changes the score with no edit."""
    verdicts = document.score.meter_verdicts
    document.score.refresh()
    if document.score.meter_verdicts != verdicts:
        document.forget_repairs()
        waiting.note_change()


def _count(document: Document) -> Counter[str]:
    return Counter({rule.name: count for rule, count in count_findings(document).items()})


def _round(
    document: Document,
    choice: Choice,
    turns: Turns,
    waiting: Waiting,
    ledger: Ledger,
    is_cancelled: Callable[[], bool],
) -> tuple[bool, int]:
    """Whether anything changed, and how many fixes were held back. It mends one thing in each measure."""
    touched: set[Slot | None] = set()
    refused: set[object] = set()
    cured: set[str] = set()
    held_back, arrangements = 0, document.score.arrangements
    least = inf if choice.min_confidence is None else choice.min_confidence
    for located in turns:
        if is_cancelled():
            raise Cancelled
        rule, origin, slot = located.finding.rule, located.origin, located.slot
        is_outdated = slot in touched or (origin and not any(f is located.finding for f in origin.findings))
        is_wanted = choice.only in (None, rule.name) and (
            rule.has_safe_fix or choice.min_confidence is not None
        )
        if choice.spares and choice.spares(located):
            continue
        # What its habit's fix has left waits for the next round, where it may be in no habit.
        habit = unsafe_habit(located)
        if is_outdated or not is_wanted or habit in cured or is_swamped(located):
            continue
        by_habit = bool(habit) and habit not in refused
        ranked = waiting.outcome(located, partial(fix_to_apply, document, located, least, by_habit))
        if isinstance(ranked, NoFix):
            held_back += ranked.is_held_back and choice.min_confidence is not None
            continue
        fix = ranked.fix
        if fix.scope is not None and fix.scope in refused:
            continue
        if (changed := _make(document, located, ranked, least, ledger)) is None:
            refused.add(fix.scope)
            continue
        touched |= changed
        waiting.note_change()
        # The findings of the frame all move with it, and so do all others when measures come or go.
        if slot is None or document.score.arrangements != arrangements:
            return True, held_back
        if habit and is_of_habit(located, fix):
            cured.add(habit)
        turns.note_fixed(located)
    return bool(touched), held_back


def _make(
    document: Document, located: LocatedFinding, ranked: Ranked, least: float, ledger: Ledger
) -> set[Slot | None] | None:
    """The measures that the fix has changed. None if it turns out to do nothing, or harm."""
    fix = ranked.fix
    if located.habit and is_of_habit(located, fix):
        touched, sighted = cure_habit(document, located.habit, if_confident, least_trust(document, located))
        ledger.entries += [Entry(located, ranked, sighted)] if touched else []
        return touched or None
    edits, is_untried = fix.edits(), located.slot and callable(fix.change) and not fix.sure
    if not edits or (is_untried and not is_harmless(document, located.finding.rule, edits)):
        return None
    changes, is_refused = inspect(document, fix, edits)
    if is_refused:
        return None
    was_broken = located.slot in document.score.broken or document.frame.root is None
    made = [Entry(located, ranked, sighted_before(document, changes), was_broken and not fix.safe)]
    if located.slot is None and (others := list(in_other_entries(document, located, fix, least))):
        for other, its in others:
            made.append(Entry(other, its, sighted_before(document, changes_by(document, its.fix.edits()))))
        edits = [as_one_edit(document, [edit for entry in made for edit in entry.ranked.fix.edits()])]
    touched = apply(document, edits, in_frame=located.slot is None)
    ledger.entries += [entry._replace(changes=sighted_after(document, entry.changes)) for entry in made]
    return touched
