from collections.abc import Iterator

from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, LengthFault, Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.rules.meter.measure_rest_habit import measure_rest_habit
from musicxml_lsp.rules.meter.short_measures import last_note, length_elsewhere
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure


class PartLengthMismatch(Rule):
    """A measure is shorter in this part than in the others.

    **Wrong:** Three quarters in the flute, where the piano has four.

    **Right:** A rest for the missing quarter.

    **Why:** Programs that read each part by itself shift this one against the others for the rest of
    the piece.

    **Exceptions:** A cadenza (`implicit="yes"`) or `senza-misura`, where the other part rests or is free
    too. A part with `non-controlling` measures or a meter of its own, an empty measure, and a measure that only looks
    short because another part overflows. Where most parts agree on a pickup and one is longer, the
    finding is on that one, and so it is on a whole-measure rest that outlasts a pickup. With no time
    signature, it is on the part that leaves the usual length.
    """

    name = "part-length-mismatch"
    severity = Severity.ERROR
    shows_lost_time = True
    about_rhythm = True
    length_fault = LengthFault.OTHER_LENGTH
    shows_timeline = True
    example = changed(
        """
        d1 2/4 C5:2:half | D5:1:quarter
        d1 2/4 C4:2:half | G3:2:half
        """,
        old="D5:1:quarter",
        new="D5:1:quarter r:1:quarter",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        may_be_pickup = measure.content.implicit or measure.start.undeclared
        full = measure.length == measure.longest_bar and not may_be_pickup
        return None if full or not measure.events else last_note(measure)

    def across(self, site: Site) -> Iterator[RawFinding]:
        if length := length_elsewhere(site):
            item, voice = site.digest(self)
            message = (
                f"This measure lasts {words.quarters(site.summary.length)} here, "
                f"but {words.quarters(length)} in the other parts."
            )
            yield RawFinding(self, message, Place(item), voice, detail=length)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return measure_rest_habit(finding, site)
