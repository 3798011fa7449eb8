"""Tries the fixes for a finding, and gives each that clears it its confidence."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.habits.causes import Cure
from ..analysis.located import LocatedFinding
from ..analysis.slots import Slot
from ..analysis.suppression import Suppressions
from ..edit.fix import Fix, Odds
from ..edit.xml import Editor
from ..rules.base import RawFinding, Rule
from ..source.edits import Edit, overlap
from .applying import is_editable
from .cases import FaultyMeasure
from .habits import habit_edits_here, habit_fix
from .rhythm import MOST_FIXES, rhythm_fixes
from .trial import Effect, try_edits
from .typed import is_about_lengths, typed_fix

CONFIDENT = 0.9
"""From here on a fix is preferred in the editor and, by default, applied by `--unsafe`."""
_MOST_FINDINGS_TIMES_ITEMS = 20_000
# What it does to a fix's odds that it clears fewer findings than a rival, and that it leaves as many as it found.
_FOR_EACH_FINDING_LEFT, _MOST_IF_NO_BETTER = 0.02, Odds.FAIR
_OF_A_HABIT, _IF_NOTES_MAY_BE_LOST = 0.98, 0.5
_OF_TYPING = 0.98
_BLIND_TO_NOTES = ("meter-mismatch", "schema")


class Ranked(NamedTuple):
    fix: Fix
    confidence: float
    """The chance that it restores what was meant."""


class _Tried(NamedTuple):
    fix: Fix
    effect: Effect | None
    """None for one that is offered untried."""


def ranked_fixes(document: Document, located: LocatedFinding) -> list[Ranked]:
    """The fixes that clear a finding, best first. The document must be up to date."""
    ranked, slot = _with_habit(document, located), located.origin
    if not (slot and slot.typed and is_about_lengths(located.finding.rule) and is_editable(document, slot)):
        return ranked
    if (fix := typed_fix(document.score, slot)) is None:
        return ranked
    rivals = (Ranked(f, c * (1 - _OF_TYPING)) for f, c in ranked if f.stand_in != fix.stand_in)
    return [Ranked(fix, _OF_TYPING), *rivals]


def _with_habit(document: Document, located: LocatedFinding) -> list[Ranked]:
    own = own_fixes(document, located)
    if located.habit is None or not (fix := habit_fix(document, located, _if_confident)):
        return own
    if located.habit.cause.cure is Cure.UNKNOWN:
        return [own[0], Ranked(fix, own[0].confidence), *own[1:]]
    sureness = 1.0 if fix.safe else _OF_A_HABIT
    # A fix that is confident by itself does here what the habit's does everywhere. The others are its rivals.
    own = [Ranked(f, min(c, sureness) if c >= CONFIDENT else c * (1 - sureness)) for f, c in own]
    return [Ranked(fix, sureness), *own]


def affordable_fixes(document: Document, located: LocatedFinding) -> list[Ranked]:
    """For those who go through many findings, or show a fix unasked: none where the measure is swamped."""
    return [] if is_swamped(located) else ranked_fixes(document, located)


def is_of_habit(located: LocatedFinding, fix: Fix) -> bool:
    return located.habit is not None and fix.scope == located.habit.name


def edits_nearby(document: Document, located: LocatedFinding, fix: Fix) -> Sequence[Edit]:
    """Enough of a fix's edits to show it in its finding's measure."""
    if is_of_habit(located, fix):
        return habit_edits_here(document, located, _if_confident)
    return fix.stand_in if callable(fix.change) and fix.stand_in else fix.edits()


def _if_confident(document: Document, located: LocatedFinding) -> list[Fix]:
    ranked = [] if is_swamped(located) else own_fixes(document, located)
    return [fix for fix, confidence in ranked[:1] if confidence >= CONFIDENT]


def own_fixes(document: Document, located: LocatedFinding) -> list[Ranked]:
    """Those for this finding alone, whatever its habit."""
    ranked, slot = _own_fixes(document, located), located.slot
    if slot and located.finding.rule.name not in _BLIND_TO_NOTES and document.score.may_have_lost_notes(slot):
        return [Ranked(fix, each if fix.safe else each * _IF_NOTES_MAY_BE_LOST) for fix, each in ranked]
    return ranked


def _own_fixes(document: Document, located: LocatedFinding) -> list[Ranked]:
    finding, slot = located.finding, located.slot
    rule = finding.rule
    if slot is None:
        editor = Editor(document.frame.outline, 0)
        return _ranked(
            (_Tried(in_document(document, fix), None) for fix in rule.frame_fixes(finding, editor)), rule
        )
    site = document.score.site(slot)
    if site.summary.broken:
        fixes = rule.broken_fixes(finding, site.editor, ends_text=slot is document.slots[-1])
        return _ranked((_Tried(fix, None) for fix in fixes), rule)
    if not is_editable(document, slot):
        return []
    if rule.about_rhythm:
        return _ranked(_searched(document, slot), rule)
    return _ranked(_tried(document, rule.fixes(finding, site)), rule)


def rhythm_findings(document: Document, slot: Slot) -> list[RawFinding]:
    suppressions = Suppressions(document)
    own = (
        finding for finding in slot.findings if finding.rule.about_rhythm and not finding.place.measures_on
    )
    return [finding for finding in own if not suppressions.silence(slot, finding)]


def _searched(document: Document, slot: Slot) -> list[_Tried]:
    """One search serves all rhythm findings of a measure, which are asked for in a row."""
    if slot not in document.searched:
        faulty = FaultyMeasure(document.score, slot, rhythm_findings(document, slot))
        document.searched = {slot: list(_tried(document, rhythm_fixes(faulty)))}
    tried: list[_Tried] = document.searched[slot]
    return tried


def _tried(document: Document, fixes: Iterable[Fix]) -> Iterator[_Tried]:
    seen = set()
    for fix in fixes:
        edits = tuple(fix.stand_in if callable(fix.change) else fix.change)
        if fix.sure or (callable(fix.change) and not edits):
            yield _Tried(fix, None)
        elif edits and edits not in seen and not overlap(edits):
            seen.add(edits)
            if effect := try_edits(document, edits):
                yield _Tried(fix, effect)


def _ranked(tried: Iterable[_Tried], rule: Rule) -> list[Ranked]:
    tried = list(tried)
    clearing = [(fix, effect) for fix, effect in tried if effect is None or rule in effect.cleared]
    fewest = min((-1 if effect is None else effect.findings for _, effect in clearing), default=0)
    by_title: dict[str, tuple[Fix, float]] = {}
    for fix, effect in clearing:
        odds = fix.odds
        if not rule.about_rhythm:
            odds *= _FOR_EACH_FINDING_LEFT ** ((-1 if effect is None else effect.findings) - fewest)
        if effect and not effect.does_good:
            odds = min(odds, _MOST_IF_NO_BETTER)
        if fix.title not in by_title or odds > by_title[fix.title][1]:
            by_title[fix.title] = fix, odds
    total = 1 + sum(odds for _, odds in by_title.values())
    if rule.about_rhythm:
        # A fix for the measure's other findings is still a rival.
        total += sum(fix.odds for fix, effect in tried if effect and rule not in effect.cleared)
    ranked = [Ranked(fix, 1.0 if fix.safe else odds / total) for fix, odds in by_title.values()]
    return sorted(ranked, key=lambda entry: -entry.confidence)[:MOST_FIXES]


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
