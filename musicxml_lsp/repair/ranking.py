"""Ranks the candidate fixes that clear a finding."""

from collections.abc import Sequence
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.located import LocatedFinding
from ..edit.fix import LAST_RESORT, Fix
from ..edit.xml import Editor
from ..source.edits import Edit, overlap
from .trial import Effect, try_edits

_MOST_FIXES = 5
_MOST_FINDINGS_TIMES_ITEMS = 20_000


class Merit(NamedTuple):
    """Lower is better, field by field."""

    last_resort: bool
    findings: int
    """How many more errors and warnings there are after the fix."""
    hints: int
    doubt: int
    """What the rule holds against it, and how ragged it leaves the voices."""
    size: int


class Ranked(NamedTuple):
    fix: Fix
    merit: Merit


def ranked_fixes(document: Document, located: LocatedFinding) -> list[Ranked]:
    """The fixes that clear a finding, best first. The document must be up to date."""
    finding = located.finding
    if located.slot is None:
        editor = Editor(document.frame.outline, 0)
        return [_certain(in_document(document, fix)) for fix in finding.rule.frame_fixes(finding, editor)]
    site = document.score.site(located.slot)
    # Entities can hold elements, which then have no place in the text.
    has_entities = document.reader and document.reader.prolog.entities
    if site.summary.broken or (
        has_entities and len(site.editor.element.children) != len(site.measure.content.items)
    ):
        return []
    ranked: list[Ranked] = []
    tried = set()
    for fix in finding.rule.fixes(finding, site):
        if fix.sure or callable(fix.change):
            ranked.append(_certain(fix))
        elif (edits := tuple(fix.change)) and edits not in tried and not overlap(edits):
            tried.add(edits)
            if effect := try_edits(document, located.slot, finding.rule, edits):
                ranked.append(Ranked(fix, _merit(fix, effect)))
    best: dict[str, Ranked] = {}
    for entry in sorted(ranked, key=lambda entry: entry.merit):
        # A far-fetched fix is only noise beside one that the notes speak for.
        if not (
            LAST_RESORT < entry.fix.evidence < -2 and any(other.fix.evidence > 0 for other in best.values())
        ):
            best.setdefault(entry.fix.title, entry)
    return list(best.values())[:_MOST_FIXES]


def is_swamped(located: LocatedFinding) -> bool:
    """Each trial costs the whole measure, so trying the fixes of all its findings in a row would take minutes."""
    slot = located.slot
    size = len(slot.findings) * len(slot.content.items) if slot and slot.content else 0
    return size > _MOST_FINDINGS_TIMES_ITEMS and not located.finding.rule.has_safe_fix


def clear_choice(ranked: Sequence[Ranked]) -> Fix | None:
    """The first fix, if it does good and more than its size puts it ahead of the second."""
    if not ranked or ranked[0].fix.evidence < 0 or ranked[0].merit[1:3] >= (0, 0):
        return None
    return ranked[0].fix if len(ranked) == 1 or ranked[0].merit[:-1] < ranked[1].merit[:-1] else None


def _certain(fix: Fix) -> Ranked:
    return Ranked(fix, Merit(fix.evidence <= LAST_RESORT, -1, 0, -fix.evidence, 0))


def in_document(document: Document, fix: Fix) -> Fix:
    edits = [
        Edit(start := document.from_frame(edit.start), start + edit.end - edit.start, edit.text)
        for edit in fix.edits()
    ]
    return Fix(fix.title, edits, fix.safe, fix.evidence)


def _merit(fix: Fix, effect: Effect) -> Merit:
    size = sum(edit.end - edit.start + len(edit.text) for edit in fix.edits())
    return Merit(
        fix.evidence <= LAST_RESORT, effect.findings, effect.hints, 2 * effect.ragged - fix.evidence, size
    )
