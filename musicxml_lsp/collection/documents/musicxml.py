"""The document protocol for MusicXML, which is checked and repaired measure by measure."""

import heapq
from collections import Counter
from collections.abc import Callable

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import (
    LocatedFinding,
    count_findings,
    habits_of,
    is_repetition,
    locate,
    locate_within,
    measure_findings,
)
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.engrave.changes import fix_engraving
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.figure import Picture, finding_figure
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import affordable_fixes, ranked_fixes
from musicxml_lsp.repair.rhythm.proposals import MOST_FIXES
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.rounds.repairing import Choice, RepairReport, repair
from musicxml_lsp.repair.suppressing import suppression
from musicxml_lsp.rules.base import RawFinding, Rule
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text


class MusicXMLScore:
    """Implements `ScoreDocument`. It remembers its search for fixes, so an edit from outside calls for a new one."""

    is_snapshot = False

    def __init__(self, document: Document) -> None:
        self._document, self._finder = document, FixFinder(document)

    @property
    def text(self) -> Text:
        return self._document.text

    @property
    def score(self) -> CheckedScore:
        return self._document.score

    @property
    def is_score(self) -> bool:
        return self._document.is_score

    def findings(self, with_related: bool = True) -> list[LocatedFinding]:
        return locate(self._document, with_related=with_related)

    def findings_within(self, span: Span) -> list[LocatedFinding]:
        return locate_within(self._document, span)

    def nearest_findings(self, offset: int, most: int) -> tuple[list[LocatedFinding], int]:
        # The choice is made before the findings are placed, since placing one outlines its measure.
        every, chunk = list(measure_findings(self._document)), self.text.locate(offset)[0]
        habits = habits_of(self._document, every)

        def remoteness(pair: tuple[Slot, RawFinding]) -> tuple[bool, int]:
            return is_repetition(pair[1], habits.get(id(pair[1]))), abs(pair[0].chunk - chunk)

        nearest = heapq.nsmallest(most, every, key=remoteness) if len(every) > most else every
        return locate(self._document, nearest, habits), len(every)

    def count_findings(self, only_in_measures: bool = False) -> Counter[Rule]:
        if only_in_measures:
            return Counter(finding.rule for _, finding in measure_findings(self._document))
        return count_findings(self._document)

    def explanation(self, rule: Rule) -> str:
        return rule.explanation

    def fixes(self, located: LocatedFinding) -> list[Ranked]:
        return ranked_fixes(self._finder, located)

    def affordable_fixes(self, located: LocatedFinding, most: int | None = None) -> list[Ranked]:
        return affordable_fixes(self._finder, located, most or MOST_FIXES)[:most]

    def suppression(self, located: LocatedFinding) -> Fix | None:
        return suppression(self._document, located)

    def has_safe_fixes(self) -> bool:
        return any(finding.rule.has_safe_fix for _, finding in measure_findings(self._document))

    def repair(self, choice: Choice, is_cancelled: Callable[[], bool] = lambda: False) -> RepairReport:
        self._finder = FixFinder(self._document)
        return repair(self._document, choice, is_cancelled)

    def facts(self) -> ScoreFacts:
        return facts_of(self._document)

    def figure(self, located: LocatedFinding) -> Picture | None:
        return finding_figure(self._document, located)

    def engraving_after(self, located: LocatedFinding, fix: Fix) -> Engraving | None:
        return fix_engraving(self._finder, located, fix)

    def reopened(self, text: str) -> "MusicXMLScore":
        old = self._document
        is_same = text == str(old.text)
        return MusicXMLScore(
            old.afresh(old.settings) if is_same else Document(text, old.settings, form=old.form)
        )

    def close(self) -> None:
        self._document.close()
