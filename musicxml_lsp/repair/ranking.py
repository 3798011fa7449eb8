"""The fixes for a finding, best first: its own, its habit's, and the one for what was just typed."""

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.document import Document
from ..analysis.habits.causes import Cure
from ..analysis.located import LocatedFinding
from ..analysis.slots import Slot
from ..analysis.suppression import Suppressions
from ..edit.fix import Fix
from ..edit.xml import Editor
from ..rules.base import RawFinding
from ..source.edits import Edit
from .applying import is_editable
from .cases import FaultyMeasure
from .habits import habit_edits_here, habit_fix
from .offers import Ranked, Search, tried, untried
from .rhythm import MOST_FIXES, proposals
from .typed import is_about_lengths, typed_fix

CONFIDENT = 0.9
"""From here on a fix is preferred in the editor and, by default, applied by `--unsafe`."""
_MOST_FINDINGS_TIMES_ITEMS = 20_000
_OF_A_HABIT, _IF_NOTES_MAY_BE_LOST = 0.98, 0.5
_OF_TYPING = 0.98
_BLIND_TO_NOTES = ("meter-mismatch", "schema")


def ranked_fixes(document: Document, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
    """The fixes that clear a finding, with at most so many of its own. The document must be up to date."""
    ranked, slot = _with_habit(document, located, most), located.origin
    if not (slot and slot.typed and is_about_lengths(located.finding.rule) and is_editable(document, slot)):
        return ranked
    if (fix := typed_fix(document.score, slot)) is None:
        return ranked
    rivals = (Ranked(f, c * (1 - _OF_TYPING)) for f, c in ranked if f.stand_in != fix.stand_in)
    return [Ranked(fix, _OF_TYPING), *rivals]


def _with_habit(document: Document, located: LocatedFinding, most: int) -> list[Ranked]:
    own = own_fixes(document, located, most)
    # The first is the same for any `most`, so the habit need not search for it again.
    if located.habit is None or not (
        fix := habit_fix(document, located, _confident(located, own), _if_confident)
    ):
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


def first_fix(document: Document, located: LocatedFinding) -> Ranked | None:
    """The first of `affordable_fixes`, without trying those that cannot pass it."""
    return None if is_swamped(located) else next(iter(ranked_fixes(document, located, most=1)), None)


def is_of_habit(located: LocatedFinding, fix: Fix) -> bool:
    return located.habit is not None and fix.scope == located.habit.name


def edits_nearby(document: Document, located: LocatedFinding, fix: Fix) -> Sequence[Edit]:
    """Enough of a fix's edits to show it in its finding's measure."""
    if is_of_habit(located, fix):
        return habit_edits_here(document, located, _if_confident)
    return fix.stand_in if callable(fix.change) and fix.stand_in else fix.edits()


def _if_confident(document: Document, located: LocatedFinding) -> list[Fix]:
    return [] if is_swamped(located) else _confident(located, own_fixes(document, located, most=1))


def _confident(located: LocatedFinding, own: list[Ranked]) -> list[Fix]:
    return [fix for fix, confidence in own[:1] if confidence >= CONFIDENT and not is_swamped(located)]


def own_fixes(document: Document, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
    """Those for this finding alone, whatever its habit."""
    ranked, slot = _own_fixes(document, located, most)[:most], located.slot
    if slot and located.finding.rule.name not in _BLIND_TO_NOTES and document.score.may_have_lost_notes(slot):
        return [Ranked(fix, each if fix.safe else each * _IF_NOTES_MAY_BE_LOST) for fix, each in ranked]
    return ranked


def _own_fixes(document: Document, located: LocatedFinding, most: int) -> list[Ranked]:
    finding, slot = located.finding, located.slot
    rule = finding.rule
    if slot is None:
        editor = Editor(document.frame.outline, 0)
        return untried(in_document(document, fix) for fix in rule.frame_fixes(finding, editor))
    site = document.score.site(slot)
    if site.summary.broken:
        return untried(rule.broken_fixes(finding, site.editor, ends_text=slot is document.slots[-1]))
    if not is_editable(document, slot):
        return []
    if rule.about_rhythm:
        return _search(document, slot).ranked(document, rule, most)
    return tried(document, rule.fixes(finding, site), rule)


def rhythm_findings(document: Document, slot: Slot) -> list[RawFinding]:
    suppressions = Suppressions(document)
    own = (
        finding for finding in slot.findings if finding.rule.about_rhythm and not finding.place.measures_on
    )
    return [finding for finding in own if not suppressions.silence(slot, finding)]


def _search(document: Document, slot: Slot) -> Search:
    """One serves all rhythm findings of a measure, which are asked for in a row."""
    if slot not in document.searched:
        faulty = FaultyMeasure(document.score, slot, rhythm_findings(document, slot))
        document.searched = {slot: Search(proposals(faulty))}
    search: Search = document.searched[slot]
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
