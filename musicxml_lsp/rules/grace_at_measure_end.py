from collections.abc import Iterator

from ..machine.state import Guard, Outcome
from ..score.events import Measure
from .base import RawFinding, Rule, RuleOptions, Severity


class GraceAtMeasureEnd(Rule):
    """A grace note comes after its voice is full.

    **Wrong:** A whole note in 4/4, then a grace note before the barline.

    **Right:** The grace note at the start of the next measure, before its main note.

    **Why:** This is the paper's guard: a grace note leads to a note, and some programs lose one that has
    none in its measure.

    **Exceptions:** The endings of trills are rightly written so, which is why this is off by default.
    A run of grace notes is one finding.
    """

    name = "grace-at-measure-end"
    severity = Severity.WARNING

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        voices = set()
        for _, voice, event, _, _ in outcome.failed(Guard.GRACE_HAS_ROOM):
            if event and voice not in voices:
                voices.add(voice)
                yield self.at(
                    event, "This grace note stands at the barline, with no note after it in its measure."
                )
