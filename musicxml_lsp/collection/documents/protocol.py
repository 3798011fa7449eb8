"""What reports, repairs and editors may ask of a score, whatever its format."""

from collections import Counter
from collections.abc import Callable
from typing import Protocol

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.figure import Picture
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.rounds.repairing import Choice, RepairReport
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text


class ScoreDocument(Protocol):
    """The text of one score, with its findings and fixes. `opening.py` chooses the class for a file."""

    is_snapshot: bool
    """True if it holds its own copy of the text, so that a thread may work on it while the user types."""

    @property
    def text(self) -> Text: ...
    @property
    def score(self) -> CheckedScore: ...

    @property
    def is_score(self) -> bool:
        """False if the text is not even recognised as a score of its format."""

    def findings(self, with_related: bool = True) -> list[LocatedFinding]:
        """Return all findings that no comment silences, with their places, in the order of the text."""

    def findings_within(self, span: Span) -> list[LocatedFinding]:
        """Return those that touch a span."""

    def nearest_findings(self, offset: int, most: int) -> tuple[list[LocatedFinding], int]:
        """Return about `most` findings near an offset, and how many there are. Repetitions of a habit are left out first."""

    def count_findings(self, only_in_measures: bool = False) -> Counter[Rule]: ...

    def explanation(self, rule: Rule) -> str:
        """Return as much of a rule's explanation as holds for this format."""

    def fixes(self, located: LocatedFinding) -> list[Ranked]:
        """Return the fixes for a finding that have passed the guard. The likeliest comes first."""

    def affordable_fixes(self, located: LocatedFinding, most: int | None = None) -> list[Ranked]:
        """Do the same for a report or a hover, which ask unbidden. It gives none where trying them takes long."""

    def suppression(self, located: LocatedFinding) -> Fix | None:
        """Return the fix that silences a finding with a comment."""

    def has_safe_fixes(self) -> bool: ...

    def repair(self, choice: Choice, is_cancelled: Callable[[], bool] = ...) -> RepairReport:
        """Change the text by the chosen fixes."""

    def facts(self) -> ScoreFacts:
        """Return what the score says, for `compare/`."""

    def figure(self, located: LocatedFinding) -> Picture | None:
        """Return what is needed to draw the measure of a finding."""

    def engraving_after(self, located: LocatedFinding, fix: Fix) -> Engraving | None:
        """Return that measure as a fix would leave it, if that can be drawn."""

    def reopened(self, text: str) -> "ScoreDocument":
        """Return a document of the same format and settings, which trusts nothing that this one has found."""

    def close(self) -> None:
        """Free its memory now."""
