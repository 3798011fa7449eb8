"""The document protocol for MEI and **kern, which are read as a whole after every change."""

import heapq
from collections import Counter
from collections.abc import Callable
from threading import Lock

from musicxml_lsp.check.located import LocatedFinding, is_repetition
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.edit.fix import COMMENT_ONLY, Fix
from musicxml_lsp.engrave.figure import Picture
from musicxml_lsp.engrave.transcription import transcribed_figure
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.rounds.repairing import Choice, RepairReport
from musicxml_lsp.repair.whole.mending import WholeRepair
from musicxml_lsp.repair.whole.trying import tried_fixes
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text


class WholeScore:
    """Implements `ScoreDocument`."""

    is_snapshot = True

    def __init__(self, document: WholeDocument) -> None:
        self._document = document
        # The search gathers a score's statistics when it first needs them, so two threads must take turns.
        self._searching = Lock()

    @property
    def text(self) -> Text:
        return self._document.lines

    @property
    def score(self) -> CheckedScore:
        return self._document.score

    @property
    def is_score(self) -> bool:
        return bool(self.score.parts)

    def findings(self, with_related: bool = True) -> list[LocatedFinding]:
        return self._document.findings

    def findings_within(self, span: Span) -> list[LocatedFinding]:
        return [
            each for each in self.findings() if each.span.start <= span.end and span.start <= each.span.end
        ]

    def nearest_findings(self, offset: int, most: int) -> tuple[list[LocatedFinding], int]:
        def remoteness(located: LocatedFinding) -> tuple[bool, int]:
            return is_repetition(located.finding, located.habit), abs(located.span.start - offset)

        every = self.findings()
        return (heapq.nsmallest(most, every, key=remoteness) if len(every) > most else every), len(every)

    def count_findings(self, only_in_measures: bool = False) -> Counter[Rule]:
        return Counter(each.finding.rule for each in self.findings() if each.slot or not only_in_measures)

    def explanation(self, rule: Rule) -> str:
        """The examples of a rule are MusicXML, so only its headline holds."""
        return rule.headline

    def fixes(self, located: LocatedFinding) -> list[Ranked]:
        with self._searching:
            return tried_fixes(self._document, located)

    def affordable_fixes(self, located: LocatedFinding, most: int | None = None) -> list[Ranked]:
        """There are none, since each trial reads the whole file again."""
        return []

    def suppression(self, located: LocatedFinding) -> Fix | None:
        rule, write = located.finding.rule, self._document.kind.comment_before
        if write is None or not (rule.can_be_ignored and located.span.end):
            return None
        edit = write(self._document.text, located.span.start, rule.name)
        return Fix(f"Ignore {rule.name} here", (edit,), COMMENT_ONLY)

    def has_safe_fixes(self) -> bool:
        return False

    def repair(self, choice: Choice, is_cancelled: Callable[[], bool] = lambda: False) -> RepairReport:
        repair = WholeRepair(self._document, choice)
        report = repair.run(is_cancelled)
        self._document = repair.document
        return report

    def facts(self) -> ScoreFacts:
        return self._document.facts

    def figure(self, located: LocatedFinding) -> Picture | None:
        return transcribed_figure(self._document, located)

    def engraving_after(self, located: LocatedFinding, fix: Fix) -> None:
        return None

    def reopened(self, text: str) -> "WholeScore":
        # Each of its checks starts from the text, so the last one is as good as a new one.
        old = self._document
        return WholeScore(old if text == old.text else WholeDocument(text, old.kind, old.settings, old.form))

    def close(self) -> None:
        """It keeps no caches that would have to be undone."""
