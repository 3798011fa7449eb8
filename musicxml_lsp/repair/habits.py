"""One fix for all the findings of a habit, made of their own."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf

from ..analysis.document import Document
from ..analysis.habits.causes import Causes, Cure
from ..analysis.habits.grouping import Habit, causes_in
from ..analysis.located import LocatedFinding, measure_findings, roughly_placed
from ..analysis.placing import owner
from ..analysis.slots import Slot
from ..compare.change import Change
from ..compare.facts import Aspect
from ..compare.guard import Permit
from ..edit.fix import Fix, Kind
from ..rules.base import RawFinding
from ..source.edits import Edit
from .applying import apply, is_editable, is_harmless, net_edits
from .circumstances import circumstance_of
from .cures import cures
from .guarding import inspect, with_names_of
from .ledger import Sighted, sighted_after, sighted_before
from .measured import CONFIDENT, odds_of, trust_under

# An element with several children out of order takes a round for each.
_MOST_ROUNDS = 12

ConfidentFixes = Callable[[Document, LocatedFinding], list[Fix]]
"""A finding's first fix, if it is confident with no help from its habit."""


def habit_fix(
    document: Document, located: LocatedFinding, confident_here: list[Fix], confident: ConfidentFixes
) -> Fix | None:
    """None where it would leave this finding as it is."""
    habit = located.habit
    if habit is None:
        return None
    own = _own_fixes(document, located, habit, causes_in(document.score.parts), lambda *_: confident_here)
    if not own:
        return None
    return Fix(
        habit.cause.title.replace("{}", f"{habit.count:,}"),
        partial(_edits, document, habit, confident, least_trust(document, located)),
        own[0].kind if all(fix.safe for fix in own) else _kind_of(habit),
        reason=f"The score does this {habit.count:,} times, in most places where it could.",
        sure=True,
        scope=habit.name,
    )


def _kind_of(habit: Habit) -> Kind:
    """It permits all, since the guard has passed each of the fixes that it is made of."""
    return Kind(f"habit: {habit.cause.cure.name.lower().replace('_', ' ')}", Permit(anywhere=tuple(Aspect)))


def habit_edits_here(
    document: Document, located: LocatedFinding, confident: ConfidentFixes
) -> Sequence[Edit]:
    """What a habit's fix does about one finding, without working out the rest."""
    assert located.habit is not None
    own = _own_fixes(document, located, located.habit, causes_in(document.score.parts), confident)
    return max(own, key=odds_of).edits() if own else ()


def _own_fixes(
    document: Document, located: LocatedFinding, habit: Habit, causes: Causes, confident: ConfidentFixes
) -> list[Fix]:
    slot, cure = located.slot, habit.cause.cure
    if slot is None or not is_editable(document, slot):
        return []
    if cure is not Cure.OWN_FIX and document.score.may_have_lost_notes(slot):
        return []
    if cure is Cure.UNKNOWN:
        return confident(document, located)
    fixes = cures(cure, document.score.site(slot), located.finding, causes.alternation)
    return [with_names_of(located, fix) for fix in fixes]


def least_trust(document: Document, located: LocatedFinding) -> float:
    """A habit's fix leaves the places that look more like a misreading than the one where it was chosen."""
    return 0 if located.finding.rule.has_safe_fix else min(_trust(document, located), CONFIDENT)


def _edits(original: Document, habit: Habit, confident: ConfidentFixes, trust: float) -> list[Edit]:
    with closing(original.copy()) as document:
        cure_habit(document, habit, confident, trust)
        return net_edits(original.text.chunks, document.text.chunks)


def cure_habit(
    document: Document, habit: Habit, confident: ConfidentFixes, trust: float
) -> tuple[set[Slot | None], list[Sighted]]:
    """Change the document, and return the measures touched and the changes.

    Fixes that get in each other's way follow each other.
    """
    made: list[Sighted] = []
    touched: set[Slot | None] = set()
    left = inf
    with document.score.holding_meters(False):
        for _ in range(_MOST_ROUNDS):
            document.score.refresh()
            causes = causes_in(document.score.parts)
            pairs = [pair for pair in measure_findings(document) if _is_of(habit, *pair, causes)]
            if not 0 < len(pairs) < left:
                break
            left = len(pairs)
            members = [
                each for each in roughly_placed(document, pairs, {}) if _trust(document, each) >= trust
            ]
            offers = [(each, _own_fixes(document, each, habit, causes, confident)) for each in members]
            edits, changes = _together(document, _chosen(offers))
            if not edits:
                break
            sighted = sighted_before(document, changes)
            touched |= apply(document, edits, in_frame=False)
            made += sighted_after(document, sighted)
    return touched, made


def _is_of(habit: Habit, origin: Slot, finding: RawFinding, causes: Causes) -> bool:
    """The last few are too few to be a habit, so it is their cause that counts."""
    cause = causes.of(owner(origin, finding.place), finding)
    return cause is not None and habit.includes(cause, origin.part)


def _trust(document: Document, located: LocatedFinding) -> float:
    return trust_under(circumstance_of(document, located)).weight


def _kind(fix: Fix) -> str:
    return fix.kind.action


def _chosen(offers: Sequence[tuple[LocatedFinding, list[Fix]]]) -> list[tuple[LocatedFinding, Fix]]:
    """A writer makes its mistake in one way, so the kind of fix that fits the most places wins over its rivals."""
    fitting = Counter(kind for _, fixes in offers for kind in set(map(_kind, fixes)))
    firsts = Counter(_kind(max(fixes, key=odds_of)) for _, fixes in offers if fixes)

    def merit(fix: Fix) -> tuple[int, int, float]:
        return fitting[_kind(fix)], firsts[_kind(fix)], odds_of(fix)

    return [(located, max(fixes, key=merit)) for located, fixes in offers if fixes]


def _together(
    document: Document, chosen: Sequence[tuple[LocatedFinding, Fix]]
) -> tuple[list[Edit], list[Change]]:
    """The edits of as many fixes as can be made at once, and what they change. The guard takes a measure's at once."""
    edits: list[Edit] = []
    changes: list[Change] = []
    for fixes in _compatible(document, chosen).values():
        named = tuple(allowed for fix in fixes for allowed in fix.kind.permit.named)
        anywhere = tuple(allowed for fix in fixes for allowed in fix.kind.permit.anywhere)
        kind = fixes[0].kind._replace(permit=Permit(named, anywhere))
        own = [edit for fix in fixes for edit in fix.edits()]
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
    """By measure, the fixes that are not in each other's way, with their edits worked out."""
    fixes: dict[Slot | None, list[Fix]] = {}
    spans: list[tuple[int, int]] = []
    done: set[object] = set()
    for located, fix in chosen:
        rule, item = located.finding.rule, located.finding.place.item
        scope = fix.scope or (located.slot, None if rule.about_rhythm else item)
        if scope in done:
            continue
        done.add(scope)
        own = fix.edits()
        if any(_touches(spans, edit) for edit in own):
            continue
        if callable(fix.change) and not fix.sure and not is_harmless(document, rule, own):
            continue
        fixes.setdefault(located.slot, []).append(replace(fix, change=own))
        for edit in own:
            insort(spans, edit[:2])
    return fixes


def _touches(spans: Sequence[tuple[int, int]], edit: Edit) -> bool:
    at = bisect_left(spans, edit[:2])
    return any(start <= edit.end and edit.start <= end for start, end in spans[max(at - 1, 0) : at + 1])
