"""Ranks all the fixes for a finding: the one for what was just typed, that of its habit, and its own.

Editors and reports ask this module for fixes, with a `FixFinder` for the document.
"""

from collections.abc import Sequence

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.edit.fix import Fix, nearby_edits
from musicxml_lsp.source.edits import Edit

from .applying import is_editable
from .finder import FixFinder, if_confident, is_swamped
from .guarding import inspect
from .habits import habit_edits_here, habit_fix, has_cure, is_of_habit
from .measured import CONFIDENT, odds_of
from .rhythm.proposals import MOST_FIXES
from .rivals import Ranked, confidence_of
from .typed import is_about_lengths, typed_fix


def ranked_fixes(finder: FixFinder, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
    """Return the fixes that clear a finding, the likeliest first, with at most so many of its own."""
    ranked = _with_habit(finder, located, most)
    if (typed := _as_typed(finder, located)) is None:
        return ranked
    # The others would undo what was typed, so they are only listed.
    others = (fix for fix, _ in ranked if nearby_edits(fix.edits) != nearby_edits(typed.edits))
    return [Ranked(typed, 1), *(Ranked(fix, 0) for fix in others)]


def affordable_fixes(finder: FixFinder, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
    """Do the same for a report, which goes through all findings. It gives none in a measure that is swamped."""
    return [] if is_swamped(located) else ranked_fixes(finder, located, most)


def first_fix(finder: FixFinder, located: LocatedFinding) -> Ranked | None:
    return next(iter(affordable_fixes(finder, located, most=1)), None)


def fix_to_apply(finder: FixFinder, located: LocatedFinding, by_habit: bool) -> Ranked | None:
    """Return the fix that a repair considers. A habit's fix comes first only if the habit has a cure of its own."""
    if fix := _as_typed(finder, located):
        return Ranked(fix, 1)
    if by_habit and has_cure(located) and (fix := habit_fix(finder, located, None)):
        return Ranked(fix, _confidence_of_habit(finder, located, fix))
    return next(iter(finder.own_fixes(located, most=1)), None)


def edits_to_show(finder: FixFinder, located: LocatedFinding, fix: Fix) -> Sequence[Edit]:
    """Return enough of a fix's edits to show it in its finding's measure."""
    if is_of_habit(located, fix):
        return habit_edits_here(finder, located)
    return nearby_edits(fix.edits) or fix.edits


def _as_typed(finder: FixFinder, located: LocatedFinding) -> Fix | None:
    document, slot = finder.document, located.origin
    if slot and slot.typed and is_about_lengths(located.finding.rule) and is_editable(document, slot):
        fix = typed_fix(document.score, slot)
        return fix if fix and not inspect(document, fix, nearby_edits(fix.edits)).is_refused else None
    return None


def _with_habit(finder: FixFinder, located: LocatedFinding, most: int) -> list[Ranked]:
    own = finder.own_fixes(located, most)
    if located.habit is None:
        return own
    if not (fix := habit_fix(finder, located, None if is_swamped(located) else if_confident(own))):
        return own
    if not has_cure(located):
        return [own[0], Ranked(fix, own[0].confidence), *own[1:]]
    sureness = _confidence_of_habit(finder, located, fix)
    # A fix that is confident by itself does here what the habit's does everywhere. The others are its rivals.
    own = [Ranked(f, min(c if c >= CONFIDENT else c * (1 - sureness), sureness)) for f, c in own]
    return [Ranked(fix, sureness), *own]


def _confidence_of_habit(finder: FixFinder, located: LocatedFinding, fix: Fix) -> float:
    """Return the chance that a habit's fix is right at any one of its places."""
    return confidence_of(fix, finder.trust(located).lowered(odds_of(fix) / (1 + odds_of(fix))))
