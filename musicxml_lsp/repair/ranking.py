"""The fixes for a finding, best first: its own, its habit's, and the one for what was just typed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.habits.causes import Cure
from ..analysis.located import LocatedFinding
from ..analysis.slots import Slot
from ..edit.fix import Fix
from ..edit.xml import Editor
from ..source.edits import Edit
from .applying import is_editable
from .cases import FaultyMeasure
from .circumstances import circumstance_of, rhythm_findings
from .guarding import inspect, with_names_of
from .habits import habit_edits_here, habit_fix
from .measured import CONFIDENT, odds_of, trust_under
from .offers import Ranked, Search, among, confidence_of, out_of_reach, tried
from .rhythm import MOST_FIXES, OutOfReach, proposals
from .typed import is_about_lengths, typed_fix

_MOST_FINDINGS_TIMES_ITEMS = 20_000


class NoFix(NamedTuple):
    is_held_back: bool
    """Else it has none at all."""
    confidence: float = 0
    """That of the first fix, or a bound on it."""
    is_toss_up: bool = False
    """Its rivals are so even that only new witnesses could decide it."""


def ranked_fixes(document: Document, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
    """The fixes that clear a finding, with at most so many of its own. The document must be up to date."""
    ranked = _with_habit(document, located, most)
    if (fix := _as_typed(document, located)) is None:
        return ranked
    # The others would undo what was typed, so they are only listed.
    return [Ranked(fix, 1), *(Ranked(f, 0) for f, _ in ranked if f.stand_in != fix.stand_in)]


def _as_typed(document: Document, located: LocatedFinding) -> Fix | None:
    slot = located.origin
    if slot and slot.typed and is_about_lengths(located.finding.rule) and is_editable(document, slot):
        fix = typed_fix(document.score, slot)
        return fix if fix and not inspect(document, fix, fix.stand_in).is_refused else None
    return None


def _with_habit(document: Document, located: LocatedFinding, most: int) -> list[Ranked]:
    own = own_fixes(document, located, most)
    if located.habit is None:
        return own
    # The first is the same for any `most`, so the habit need not search for it again.
    confident = [] if is_swamped(located) else _confident(own)
    if not (fix := habit_fix(document, located, confident, if_confident)):
        return own
    if not has_cure(located):
        return [own[0], Ranked(fix, own[0].confidence), *own[1:]]
    sureness = _of_habit(document, located, fix)
    # A fix that is confident by itself does here what the habit's does everywhere. The others are its rivals.
    own = [Ranked(f, min(c if c >= CONFIDENT else c * (1 - sureness), sureness)) for f, c in own]
    return [Ranked(fix, sureness), *own]


def _of_habit(document: Document, located: LocatedFinding, fix: Fix) -> float:
    """The confidence that a habit's fix is right at any one of its places."""
    trust = trust_under(circumstance_of(document, located))
    return confidence_of(fix, trust.lowered(odds_of(fix) / (1 + odds_of(fix))))


def affordable_fixes(document: Document, located: LocatedFinding) -> list[Ranked]:
    """For those who go through many findings, or show a fix unasked: none where the measure is swamped."""
    return [] if is_swamped(located) else ranked_fixes(document, located)


def first_fix(document: Document, located: LocatedFinding) -> Ranked | None:
    """The first of `affordable_fixes`, without trying those that cannot pass it."""
    return None if is_swamped(located) else next(iter(ranked_fixes(document, located, most=1)), None)


def unsafe_habit(located: LocatedFinding) -> str | None:
    """The name of its habit, unless its rule has a safe fix."""
    return located.habit.name if located.habit and not located.finding.rule.has_safe_fix else None


def has_cure(located: LocatedFinding) -> bool:
    """It is in a habit that knows better than the finding's own fixes."""
    return located.habit is not None and located.habit.cause.cure is not Cure.UNKNOWN


def is_of_habit(located: LocatedFinding, fix: Fix) -> bool:
    return located.habit is not None and fix.scope == located.habit.name


def edits_nearby(document: Document, located: LocatedFinding, fix: Fix) -> Sequence[Edit]:
    """Enough of a fix's edits to show it in its finding's measure."""
    if is_of_habit(located, fix):
        return habit_edits_here(document, located, if_confident)
    return fix.stand_in if callable(fix.change) and fix.stand_in else fix.edits()


def fix_to_apply(document: Document, located: LocatedFinding, least: float, by_habit: bool) -> Ranked | NoFix:
    """The first fix, if it is safe or has the `least` confidence. It skips all work that cannot change that."""
    ranked: list[Ranked] | OutOfReach
    if fix := _as_typed(document, located):
        ranked = [Ranked(fix, 1)]
    elif by_habit and has_cure(located) and (fix := habit_fix(document, located, [], if_confident)):
        ranked = [Ranked(fix, _of_habit(document, located, fix))]
    else:
        ranked = _discounted(document, located, 1, least)
    if isinstance(ranked, OutOfReach):
        return NoFix(True, *ranked)
    if not ranked:
        return NoFix(False)
    return ranked[0] if ranked[0].reaches(least) else NoFix(True, ranked[0].confidence)


def if_confident(document: Document, located: LocatedFinding) -> list[Fix]:
    ranked = [] if is_swamped(located) else _discounted(document, located, 1, CONFIDENT)
    return [] if isinstance(ranked, OutOfReach) else _confident(ranked)


def _confident(own: list[Ranked]) -> list[Fix]:
    return [each.fix for each in own[:1] if each.reaches(CONFIDENT)]


def own_fixes(document: Document, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
    """Those for this finding alone, whatever its habit."""
    ranked = _discounted(document, located, most, least=0)
    assert not isinstance(ranked, OutOfReach)
    return ranked


def _discounted(
    document: Document, located: LocatedFinding, most: int, least: float
) -> list[Ranked] | OutOfReach:
    trust = trust_under(circumstance_of(document, located))
    ranked = _own_fixes(document, located, most, trust.needed_for(least))
    if isinstance(ranked, OutOfReach):
        return ranked._replace(most=trust.lowered(ranked.most))
    return [Ranked(fix, each if fix.safe else trust.lowered(each)) for fix, each in ranked[:most]]


def _own_fixes(
    document: Document, located: LocatedFinding, most: int, least: float
) -> list[Ranked] | OutOfReach:
    slot, rule = located.slot, located.finding.rule
    if slot and rule.about_rhythm and is_editable(document, slot):
        search = _search(document, slot, least)
        return search if isinstance(search, OutOfReach) else search.ranked(document, rule, most)
    fixes = rule_fixes(document, located)
    return out_of_reach(least, fixes) or among(tried(document, fixes, rule))


def rule_fixes(document: Document, located: LocatedFinding) -> list[Fix]:
    """What a finding's own rule proposes. No trial can judge those for the frame or for broken XML."""
    finding, slot = located.finding, located.slot
    rule = finding.rule
    if slot is None:
        editor = Editor(document.frame.outline, 0)
        return [replace(in_document(document, fix), sure=True) for fix in rule.frame_fixes(finding, editor)]
    site = document.score.site(slot)
    if site.summary.broken:
        text, start = document.text.chunks[slot.chunk], document.text.start(slot.chunk)
        mends = rule.broken_fixes(finding, text, ends_text=slot is document.slots[-1])
        return [
            replace(fix, change=[edit.shifted(start) for edit in fix.edits()], sure=True) for fix in mends
        ]
    return (
        [with_names_of(located, fix) for fix in rule.fixes(finding, site)]
        if is_editable(document, slot)
        else []
    )


def _search(document: Document, slot: Slot, least: float) -> Search | OutOfReach:
    """One serves all rhythm findings of a measure, which are asked for in a row."""
    if (slot, least) not in document.searched:
        found = proposals(FaultyMeasure(document.score, slot, rhythm_findings(document, slot)), least)
        document.searched = {(slot, least): found if isinstance(found, OutOfReach) else Search(found)}
    search: Search | OutOfReach = document.searched[slot, least]
    return search


def is_swamped(located: LocatedFinding) -> bool:
    """Each trial costs the whole measure, so trying the fixes of all its findings in a row would take minutes."""
    slot, rule = located.slot, located.finding.rule
    size = len(slot.findings) * len(slot.content.items) if slot and slot.content else 0
    return size > _MOST_FINDINGS_TIMES_ITEMS and not rule.has_safe_fix


def in_document(document: Document, fix: Fix) -> Fix:
    def placed(offset: int) -> int:
        # The frame of a text that is cut short may end with the stand-in for its measures.
        return len(document.text) if offset == len(document.frame.text) else document.from_frame(offset)

    edits = [
        Edit(start := placed(edit.start), start + edit.end - edit.start, edit.text) for edit in fix.edits()
    ]
    return replace(fix, change=edits)
