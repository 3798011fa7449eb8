"""The base of the rules that report what a reader could not read."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import PartShape, Place, RawFinding, Rule, RuleOptions
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Flaw, FlawKind


class FlawRule(Rule):
    kind: ClassVar[FlawKind]

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterable[RawFinding]:
        flaws = measure.content.flaws
        return [self._finding(flaw) for flaw in flaws if flaw.kind is self.kind] if flaws else ()

    def check_frame(self, frame: Frame, parts: Sequence[PartShape] | None) -> Iterable[RawFinding]:
        return [self._finding(flaw) for flaw in frame.flaws if flaw.kind is self.kind]

    def _finding(self, flaw: Flaw) -> RawFinding:
        return RawFinding(
            self, flaw.message, Place(flaw.item, flaw.path, span=flaw.span), flaw.voice, detail=flaw
        )
