from collections.abc import Iterator

from ..machine.state import Outcome
from ..score import words
from ..score.events import Measure
from ..score.play_order import DA_CAPO, DAL_SEGNO, FINE, REPEAT_END, SECTION_END
from .base import Place, RawFinding, Rule, Severity, Site
from .lengths import last_note, length_elsewhere

_ENDS = frozenset((REPEAT_END, SECTION_END, FINE, DA_CAPO, DAL_SEGNO))


class MeasureShort(Rule):
    """No voice fills the measure.

    **Wrong:** Three quarters in 4/4, in the middle of a piece.

    **Right:** A fourth quarter, a rest, or `<measure implicit="yes">` if it is meant to be short.

    **Why:** It is often a lost note, above all in the output of optical recognition. It can also be
    right, so this is only a hint.

    **Exceptions:** Pickups and last measures, of the piece or of a section; two halves of a measure
    that is split by a repeat or a line break; implicit measures.
    """

    name = "measure-short"
    severity = Severity.INFO
    about_rhythm = True

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if measure.end.resting and not measure.length:
            return None
        return last_note(measure) if measure.length < (measure.limit() or 0) else None

    def across(self, site: Site) -> Iterator[RawFinding]:
        own, (item, voice) = site.summary, site.digest(self)
        if not own.reliable or own.bar is None or own.meter is None or length_elsewhere(site):
            return
        before, after = site.neighbour(-1), site.neighbour(1)
        if before is None or after is None or (own.length and (own.flow | before.summary.flow) & _ENDS):
            return
        halves = [other.summary for other in (*site.played_after(), *site.played_before())]
        if not any(half.broken or (own.length and own.length + half.length == own.bar) for half in halves):
            filled = f"lasts {words.quarters(own.length)}" if own.length else "is empty"
            message = f"This measure {filled}, where {own.meter.label} has {words.quarters(own.bar)}."
            yield RawFinding(self, message, Place(item), voice, detail=own.bar)
