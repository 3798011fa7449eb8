from collections.abc import Iterator
from fractions import Fraction

from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Measure
from ..score.rounding import is_rounded
from ..score.values import Value, value_of
from .base import Place, RawFinding, Rule, RuleOptions, Severity

_CAUSES = (Guard.FITS_MEASURE, Guard.FOLLOWS_LAST, Guard.TUPLET_STARTED, Guard.TUPLET_ENDED)


class TupletLength(Rule):
    """A tuplet bracket does not hold what its ratio says.

    **Wrong:** A 3:2 bracket around two eighths, or around four.

    **Right:** Around three eighths, or a quarter and an eighth.

    **Why:** A tuplet is `actual-notes` of one written value. Programs that read the bracket pad it with
    rests, or end it elsewhere.

    **Exceptions:** Mixed values, a tremolo inside, and an unstated `<normal-type>`. Gaps in or beside
    the bracket count as rests, and a nested bracket takes its own share of the ratio. It is not
    reported in a voice that overflows, overlaps, or has a wrong duration or an unpaired bracket.
    """

    name = "tuplet-length"
    severity = Severity.WARNING
    about_rhythm = True

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if not outcome.failed_guards or measure.uncertain:
            return
        displaced = {failed.voice for failed in outcome.failed_guards if failed.guard in _CAUSES}
        displaced |= {event.voice for event, _ in measure.stray_chords}
        displaced |= {event.voice for event in measure.disagreeing if not is_rounded(event)}
        for _, voice, last, _, tuplet in outcome.failed(Guard.TUPLET_FULL):
            if not (tuplet and last and tuplet.ratio) or voice in displaced:
                continue
            written = (tuplet.end - tuplet.onset) * Fraction(*tuplet.ratio)
            unit = Value(last.note.value.type) if last.note.value else value_of(written) or Value("quarter")
            message = (
                f"This {tuplet.ratio} bracket holds {words.number(written / unit.length)} × "
                f"{words.a(words.value_name(unit))}, which is not {tuplet.ratio.actual} of any written value."
            )
            place = Place(tuplet.item, measures_on=-tuplet.measures_back)
            related = (("The bracket stops here", Place(last.index)),)
            yield RawFinding(self, message, place, last.voice_name, related, tuplet.mark)
