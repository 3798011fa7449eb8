"""Finds the fixes that a finding has by itself: those of its rule, or those of the search for its measure's rhythm."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.fix import Basis, Fix
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.source.edits import Edit

from .applying import is_editable
from .circumstances import circumstance_of, rhythm_findings
from .condition import Condition, condition_of
from .guarding import with_names_of
from .measured import CONFIDENT, UNSURE, Row, trust_under
from .rhythm.faulty_measure import FaultyMeasure
from .rhythm.proposals import MOST_FIXES, proposals
from .rhythm.suspicion import given_that_it_is_wrong
from .rivals import Ranked, RhythmRivals, Trials, by_their_kinds

_MOST_FINDINGS_TIMES_ITEMS = 20_000
# The measure may be right after all, so its fixes stay below what is applied unasked.
_MOST_FOR_A_SUSPICION = CONFIDENT - 0.01
# A recognised score has hundreds of suspect measures, and their further fixes are seldom right.
_MOST_FIXES_FOR_A_SUSPICION = 3
_CERTAIN = (Basis.SAFE, Basis.SAME)


class FixFinder:
    """Finds fixes in a document that is up to date. It remembers its work, so an edit calls for a new finder.

    A repair gives the `condition` with which the score began, since a score does not become more reliable by
    losing its findings.
    """

    def __init__(self, document: Document, condition: Condition | None = None) -> None:
        self.document, self._condition = document, condition
        self.trials = Trials(document)
        self._search: tuple[Slot, RhythmRivals] | None = None

    @cached_property
    def condition(self) -> Condition:
        return self._condition or condition_of(self.document)

    def own_fixes(self, located: LocatedFinding, most: int = MOST_FIXES) -> list[Ranked]:
        """Return the fixes for this finding alone, whatever its habit. The likeliest comes first."""
        slot, rule = located.slot, located.finding.rule
        if rule.needs_a_decision:
            return [Ranked(fix, UNSURE) for fix in rule.choices(located.finding, str(self.document.text))][
                :most
            ]
        most = min(most, _MOST_FIXES_FOR_A_SUSPICION) if rule.is_a_suspicion else most
        if slot and rule.about_rhythm and is_editable(self.document, slot):
            ranked = self.searched(slot).ranked(rule, most)
        else:
            ranked = by_their_kinds(self.trials.clearing(rule_fixes(self.document, located), rule))
        if rule.is_a_suspicion:
            return [Ranked(fix, min(each, _MOST_FOR_A_SUSPICION)) for fix, each in ranked[:most]]
        trust = self.trust(located)
        return [
            Ranked(fix, each if fix.kind.basis in _CERTAIN else trust.lowered(each))
            for fix, each in ranked[:most]
        ]

    def confident_fix(self, located: LocatedFinding) -> Fix | None:
        return None if is_swamped(located) else if_confident(self.own_fixes(located, most=1))

    def trust(self, located: LocatedFinding) -> Row:
        """Look up how much the circumstances of a finding lower the confidence of its fixes."""
        return trust_under(circumstance_of(self.document, located, self.condition))

    def searched(self, slot: Slot) -> RhythmRivals:
        """Search a measure's rhythm. The findings of one measure are asked for in a row, so only the latest search is kept."""
        if self._search is None or self._search[0] is not slot:
            findings = rhythm_findings(self.document, slot)
            found = proposals(FaultyMeasure(self.document.score, slot, findings))
            if findings and all(finding.rule.is_a_suspicion for finding in findings):
                found = given_that_it_is_wrong(found)
            self._search = slot, RhythmRivals(found, self.trials)
        return self._search[1]


def if_confident(ranked: Sequence[Ranked]) -> Fix | None:
    return ranked[0].fix if ranked and ranked[0].reaches(CONFIDENT) else None


def is_swamped(located: LocatedFinding) -> bool:
    """Tell whether a measure has too many findings to go through them unasked. Each trial checks all of it."""
    slot, rule = located.slot, located.finding.rule
    size = len(slot.findings) * len(slot.content.items) if slot and slot.content else 0
    return size > _MOST_FINDINGS_TIMES_ITEMS and not rule.has_safe_fix


def rule_fixes(document: Document, located: LocatedFinding) -> list[Fix]:
    """Return what a finding's own rule proposes. No trial can judge the fixes for the frame or for broken XML."""
    finding, slot = located.finding, located.slot
    rule = finding.rule
    if slot is None:
        fixes = rule.frame_fixes(finding, Editor(document.frame.outline, 0))
        return [_untried(in_document(document, fix)) for fix in fixes]
    site = document.score.site(slot)
    if site.summary.broken:
        text, start = document.text.chunks[slot.chunk], document.text.start(slot.chunk)
        fixes = rule.broken_fixes(finding, text, ends_text=slot is document.slots[-1])
        return [_untried(replace(fix, edits=[edit.shifted(start) for edit in fix.edits])) for fix in fixes]
    if not is_editable(document, slot):
        return []
    return [with_names_of(located, fix) for fix in rule.fixes(finding, site)]


def _untried(fix: Fix) -> Fix:
    return replace(fix, kind=fix.kind.untried())


def in_document(document: Document, fix: Fix) -> Fix:
    """Move the edits of a fix from the text of the frame to their places in the whole text."""

    def placed(offset: int) -> int:
        # The frame of a text that is cut short may end with the stand-in for its measures.
        return len(document.text) if offset == len(document.frame.text) else document.from_frame(offset)

    edits = [
        Edit(start := placed(edit.start), start + edit.end - edit.start, edit.text) for edit in fix.edits
    ]
    return replace(fix, edits=edits)
