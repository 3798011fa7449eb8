"""One fix for all the findings of a habit, made of their own."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from math import inf

from ..analysis.document import Document
from ..analysis.habits.causes import Causes, Cure
from ..analysis.habits.grouping import Habit, causes_in
from ..analysis.located import LocatedFinding, measure_findings, roughly_placed
from ..analysis.placing import owner
from ..analysis.slots import Slot
from ..edit.fix import Fix
from ..rules.base import RawFinding
from ..source.edits import Edit
from .applying import apply, is_editable, is_harmless, net_edits
from .cures import cures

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
        partial(_edits, document, habit, confident),
        safe=all(fix.safe for fix in own),
        reason=f"The score does this {habit.count:,} times, in most places where it could.",
        sure=True,
        scope=habit.name,
    )


def habit_edits_here(
    document: Document, located: LocatedFinding, confident: ConfidentFixes
) -> Sequence[Edit]:
    """What a habit's fix does about one finding, without working out the rest."""
    assert located.habit is not None
    own = _own_fixes(document, located, located.habit, causes_in(document.score.parts), confident)
    return max(own, key=lambda fix: fix.odds).edits() if own else ()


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
    return cures(cure, document.score.site(slot), located.finding, causes.alternation)


def _edits(original: Document, habit: Habit, confident: ConfidentFixes) -> list[Edit]:
    with closing(original.copy()) as document:
        cure_habit(document, habit, confident)
        return net_edits(original.text.chunks, document.text.chunks)


def cure_habit(document: Document, habit: Habit, confident: ConfidentFixes) -> set[Slot | None]:
    """Change the document, and return the measures touched. Fixes that get in each other's way follow each other."""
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
            members = roughly_placed(document, pairs, {})
            offers = [(each, _own_fixes(document, each, habit, causes, confident)) for each in members]
            if not (edits := _together(document, _chosen(offers))):
                break
            touched |= apply(document, edits, in_frame=False)
    return touched


def _is_of(habit: Habit, origin: Slot, finding: RawFinding, causes: Causes) -> bool:
    """The last few are too few to be a habit, so it is their cause that counts."""
    cause = causes.of(owner(origin, finding.place), finding) if origin.part.id in habit.parts else None
    return cause is not None and cause.name == habit.name


def _kind(fix: Fix) -> tuple[str, str | None]:
    return fix.title.partition(" ")[0], fix.reason


def _chosen(offers: Sequence[tuple[LocatedFinding, list[Fix]]]) -> list[tuple[LocatedFinding, Fix]]:
    """A writer makes its mistake in one way, so the kind of fix that fits the most places wins over its rivals."""
    fitting = Counter(kind for _, fixes in offers for kind in set(map(_kind, fixes)))
    firsts = Counter(_kind(max(fixes, key=lambda fix: fix.odds)) for _, fixes in offers if fixes)

    def merit(fix: Fix) -> tuple[int, int, float]:
        return fitting[_kind(fix)], firsts[_kind(fix)], fix.odds

    return [(located, max(fixes, key=merit)) for located, fixes in offers if fixes]


def _together(document: Document, chosen: Sequence[tuple[LocatedFinding, Fix]]) -> list[Edit]:
    """The edits of as many fixes as can be made at once."""
    edits: list[Edit] = []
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
        edits += own
        for edit in own:
            insort(spans, edit[:2])
    return edits


def _touches(spans: Sequence[tuple[int, int]], edit: Edit) -> bool:
    at = bisect_left(spans, edit[:2])
    return any(start <= edit.end and edit.start <= end for start, end in spans[max(at - 1, 0) : at + 1])
