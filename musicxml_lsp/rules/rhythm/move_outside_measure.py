from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.machine.barline import crossings, doubt, limit
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import LengthFault, Place, RawFinding, Rule, RuleOptions, Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure, Shift


class MoveOutsideMeasure(Rule):
    """A backup goes before the measure's start, or a forward past its barline.

    **Wrong:** A backup of 48 after a chord of three notes that last 16 each.

    **Right:** A backup of 16: the notes of a chord share their time.

    **Why:** Moves work within one measure. Some programs stop at the barline, and others shift all the
    music that follows.

    **Exceptions:** A move that rounding or a wrong duration explains, and a forward that only keeps up
    with a voice that overflows.
    """

    name = "move-outside-measure"
    severity = Severity.ERROR
    shows_lost_time = True
    about_rhythm = True
    contradiction = Contradiction.MOVE
    length_fault = LengthFault.PAST_BARLINE
    example = Example(
        wrong="d1 2/4 C5:2:half +E5:2:half <4 v2 C4:2:half",
        right="d1 2/4 C5:2:half +E5:2:half <2 v2 C4:2:half",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if measure.uncertain or not measure.shifts:
            return
        for shift in measure.shifts:
            if shift.end < 0 and -shift.end > doubt(measure, shift):
                message = (
                    f"This backup of {words.stated(shift.move.duration or 0)} goes {words.length(-shift.end)} "
                    f"before the measure's start, which is {words.number(shift.count(shift.start))} away."
                )
                yield RawFinding(self, message, Place(shift.index))
        for first, _ in crossings(measure, outcome) if measure.length > (measure.longest_bar or 0) else ():
            if isinstance(first, Shift):
                shift = first
                message = (
                    f"This forward of {words.stated(shift.move.duration or 0)} goes "
                    f"{words.length(shift.end - (limit(measure, shift) or 0))} past the barline."
                )
                yield RawFinding(self, message, Place(shift.index))
