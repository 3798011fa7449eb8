"""Makes one fix for all the findings of a habit, out of a fix for each of them."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.habits.grouping import Habit, cause_of
from musicxml_lsp.check.located import LocatedFinding, measure_findings, roughly_placed
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.placing import owner
from musicxml_lsp.compare.change import ScoreChange
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.source.edits import Edit

from .applying import apply, is_editable, net_edits
from .finder import FixFinder
from .guarding import inspect, with_names_of
from .ledger import Sighted, sighted_after, sighted_before
from .measured import CONFIDENT, odds_of
from .trial import is_harmless

# An element with several children out of order takes a round for each.
_MOST_ROUNDS = 12


def has_cure(located: LocatedFinding) -> bool:
    """Tell whether a finding is in a habit that knows better than the finding's own fixes."""
    return located.habit is not None and located.habit.cause.cure is not None


def is_of_habit(located: LocatedFinding, fix: Fix) -> bool:
    return located.habit is not None and fix.scope == located.habit.name


def unsafe_habit(located: LocatedFinding) -> str | None:
    """Return the name of a finding's habit, unless its rule has a safe fix or the habit is only a flood."""
    habit = located.habit
    return habit.name if habit and not (habit.is_flood or located.finding.rule.has_safe_fix) else None


def habit_fix(finder: FixFinder, located: LocatedFinding, confident: Fix | None) -> Fix | None:
    """Return the fix of a finding's habit, or None if that would leave this finding as it is.

    `confident` is the finding's own first fix, if it is confident. A habit with no cure of its own needs that.
    """
    habit = located.habit
    if habit is None or habit.is_flood:
        return None
    document = finder.document
    own = _fixes_here(document, located, habit, lambda _: confident)
    if not own:
        return None
    return Fix(
        habit.cause.title.replace("{}", f"{habit.count:,}"),
        FarEdits(partial(_edits, finder, located), scope=habit.name),
        (own[0].kind if all(fix.safe for fix in own) else _kind_of(habit)).untried(),
        reason=f"The score does this {habit.count:,} times, in most places where it could.",
    )


def _kind_of(habit: Habit) -> Kind:
    """Return the kind of a habit's fix. It permits all, since the guard has passed each fix that it is made of."""
    cure = habit.cause.cure
    return Kind(f"habit: {cure.name if cure else 'unknown'}", Permit(anywhere=tuple(Aspect)))


def habit_edits_here(finder: FixFinder, located: LocatedFinding) -> Sequence[Edit]:
    """Return what a habit's fix does about one finding, without working out the rest."""
    assert located.habit is not None
    document = finder.document
    own = _fixes_here(document, located, located.habit, finder.confident_fix)
    return max(own, key=odds_of).edits if own else ()


def _fixes_here(
    document: Document,
    located: LocatedFinding,
    habit: Habit,
    confident_fix: Callable[[LocatedFinding], Fix | None],
) -> list[Fix]:
    """Return the fixes of one finding that its habit speaks for."""
    slot, cure = located.slot, habit.cause.cure
    if slot is None or not is_editable(document, slot):
        return []
    if not (cure and cure.is_only_way) and document.score.may_have_lost_notes(slot):
        return []
    if cure is None:
        return [fix] if (fix := confident_fix(located)) else []
    fixes = cure.fixes(located.finding, document.score.site(slot))
    return [with_names_of(located, fix) for fix in fixes]


def _edits(finder: FixFinder, located: LocatedFinding) -> list[Edit]:
    with closing(finder.document.copy()) as copy:
        cure_habit(copy, finder, located)
        return net_edits(finder.document.text.chunks, copy.text.chunks)


def cure_habit(
    document: Document, finder: FixFinder, located: LocatedFinding
) -> tuple[set[Slot | None], list[Sighted]]:
    """Mend the habit of a finding in the finder's document or a copy of it. Return the measures touched and the changes.

    It leaves the places that look more like a misreading than that finding does. Fixes that would get in each
    other's way are made in rounds, one after the other.
    """
    habit = located.habit
    assert habit is not None
    least_trust = 0 if located.finding.rule.has_safe_fix else min(finder.trust(located).weight, CONFIDENT)
    made: list[Sighted] = []
    touched: set[Slot | None] = set()
    left = inf
    with document.score.holding_meters(False):
        for _ in range(_MOST_ROUNDS):
            document.score.refresh()
            pairs = [pair for pair in measure_findings(document) if _is_of(habit, document, *pair)]
            if not 0 < len(pairs) < left:
                break
            left = len(pairs)
            finder = FixFinder(document, finder.condition)
            members = [
                m for m in roughly_placed(document, pairs, {}) if finder.trust(m).weight >= least_trust
            ]
            offers = [(m, _fixes_here(document, m, habit, finder.confident_fix)) for m in members]
            edits, changes = _together(document, _chosen(offers))
            if not edits:
                break
            sighted = sighted_before(document, changes)
            touched |= apply(document, edits, in_frame=False)
            made += sighted_after(document, sighted)
    return touched, made


def _is_of(habit: Habit, document: Document, origin: Slot, finding: RawFinding) -> bool:
    """Tell by its cause whether a finding is of a habit. The last few that are left are too few to be grouped."""
    cause = cause_of(document.score, owner(origin, finding.place), finding)
    return cause is not None and habit.includes(cause, origin.part)


def _kind(fix: Fix) -> str:
    return fix.kind.action


def _chosen(offers: Sequence[tuple[LocatedFinding, list[Fix]]]) -> list[tuple[LocatedFinding, Fix]]:
    """Choose one fix for each finding. A writer errs in one way, so the action that fits the most places wins."""
    fitting = Counter(kind for _, fixes in offers for kind in set(map(_kind, fixes)))
    firsts = Counter(_kind(max(fixes, key=odds_of)) for _, fixes in offers if fixes)

    def merit(fix: Fix) -> tuple[int, int, float]:
        return fitting[_kind(fix)], firsts[_kind(fix)], odds_of(fix)

    return [(located, max(fixes, key=merit)) for located, fixes in offers if fixes]


def _together(
    document: Document, chosen: Sequence[tuple[LocatedFinding, Fix]]
) -> tuple[list[Edit], list[ScoreChange]]:
    """Return the edits of as many fixes as can be made at once, and their changes. The guard judges measure by measure."""
    edits: list[Edit] = []
    changes: list[ScoreChange] = []
    for fixes in _compatible(document, chosen).values():
        named = tuple(allowed for fix in fixes for allowed in fix.kind.permit.named)
        anywhere = tuple(allowed for fix in fixes for allowed in fix.kind.permit.anywhere)
        kind = fixes[0].kind._replace(permit=Permit(named, anywhere))
        own = [edit for fix in fixes for edit in fix.edits]
        as_one = Fix(fixes[0].title, own, kind, [element for fix in fixes for element in fix.on])
        made, is_refused = inspect(document, as_one, own)
        # A note that goes with a lyric or a mark is for a person to judge.
        if not (is_refused or any(change.what.lost for change in made)):
            edits += own
            changes += made
    return edits, changes


def _compatible(
    document: Document, chosen: Sequence[tuple[LocatedFinding, Fix]]
) -> dict[Slot | None, list[Fix]]:
    """Return the fixes that are not in each other's way, by measure and with their edits worked out."""
    fixes: dict[Slot | None, list[Fix]] = {}
    spans: list[tuple[int, int]] = []
    done: set[object] = set()
    for located, fix in chosen:
        rule, item = located.finding.rule, located.finding.place.item
        scope = fix.scope or (located.slot, None if rule.about_rhythm else item)
        if scope in done:
            continue
        done.add(scope)
        own = list(fix.edits)
        if any(_touches(spans, edit) for edit in own):
            continue
        if fix.reaches_far and fix.kind.is_tried and not is_harmless(document, rule, own):
            continue
        fixes.setdefault(located.slot, []).append(replace(fix, edits=own))
        for edit in own:
            insort(spans, edit[:2])
    return fixes


def _touches(spans: Sequence[tuple[int, int]], edit: Edit) -> bool:
    at = bisect_left(spans, edit[:2])
    return any(start <= edit.end and edit.start <= end for start, end in spans[max(at - 1, 0) : at + 1])
