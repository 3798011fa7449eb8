from collections.abc import Iterator

from ..edit.fix import Fix
from ..machine.state import Outcome
from ..score import words
from ..score.events import Measure
from .barline import missing_backups
from .base import Place, RawFinding, Rule, Severity, Site
from .chords import lost_chords
from .lengths import last_note, length_elsewhere
from .timing import add_rests


class PartLengthMismatch(Rule):
    """A measure is shorter in this part than in the others.

    **Wrong:** Three quarters in the flute, where the piano has four.

    **Right:** A rest for the missing quarter.

    **Why:** Programs that read each part by itself shift this one against the others for the rest of
    the piece.

    **Exceptions:** A cadenza (`implicit="yes"`) or `senza-misura`, where the other part rests or is free
    too. A part with `non-controlling` measures or a meter of its own, an empty measure, and a measure that only looks
    short because another part overflows. Where most parts agree on a pickup and one is longer, the
    finding is on that one.
    """

    name = "part-length-mismatch"
    severity = Severity.ERROR

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        full = measure.length == measure.longest_bar and not measure.content.implicit
        return None if full or not measure.events else last_note(measure)

    def across(self, site: Site) -> Iterator[RawFinding]:
        if length := length_elsewhere(site):
            item, voice = site.digest(self)
            message = (
                f"This measure lasts {words.quarters(site.summary.length)} here, "
                f"but {words.quarters(length)} in the other parts."
            )
            yield RawFinding(self, message, Place(item), voice, detail=length)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.detail > site.summary.length:
            yield from add_rests(site, finding.detail)
        else:
            last = site.measure.event(finding.place.item)
            yield from missing_backups(site, last, finding.detail)
            yield from lost_chords(site, last, finding.detail)
