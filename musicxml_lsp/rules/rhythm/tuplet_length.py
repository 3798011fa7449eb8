from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction

from musicxml_lsp.machine.state import FailedGuard, Guard, Outcome
from musicxml_lsp.machine.tuplets import is_full, own_counts
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import divide
from musicxml_lsp.score.values import Value, value_of

_CAUSES = (Guard.FITS_MEASURE, Guard.FOLLOWS_LAST, Guard.TUPLET_STARTED, Guard.TUPLET_ENDED)


class TupletLength(Rule):
    """A tuplet bracket does not hold what its ratio says.

    **Wrong:** A 3:2 bracket around two eighths, or around four.

    **Right:** Around three eighths, or a quarter and an eighth.

    **Why:** A tuplet is `actual-notes` of one written value. Programs that read the bracket pad it with
    rests, or end it elsewhere.

    **Exceptions:** Mixed values, a tremolo inside, and an unstated `<normal-type>`. Gaps in or beside
    the bracket count as rests, and a hidden rest with a bracket to itself as a gap.
    A nested bracket takes its own share of the ratio. It is not
    reported in a voice that overflows, overlaps, or has a wrong duration or an unpaired bracket. A note
    or rest that straddles two brackets is one finding.
    """

    name = "tuplet-length"
    severity = Severity.WARNING
    about_rhythm = True
    example = Example(
        wrong="d3 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2] E5:1:eighth*3:2",
        right="d3 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:1:eighth*3:2]",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if not outcome.failed_guards or measure.uncertain:
            return
        displaced = {failed.voice for failed in outcome.failed_guards if failed.guard in _CAUSES}
        displaced |= {event.voice for event, _ in measure.stray_chords}
        displaced |= {event.voice for event in measure.disagreeing if not is_rounded(event)}
        failed = [each for each in outcome.failed(Guard.TUPLET_FULL) if each.voice not in displaced]
        while failed and (unfull := failed.pop()):
            _, _, last, _, tuplet = unfull
            if not (tuplet and last and tuplet.ratio):
                continue
            if (
                failed
                and (event := _straddling(measure, failed[-1], unfull))
                and (first := failed.pop().tuplet)
            ):
                name = "rest" if event.note.rest else "note"
                message = (
                    f"The {name} on {words.beat(event.onset, measure.meter(event.note.staff))} straddles two "
                    f"{tuplet.ratio} brackets, so neither holds what its ratio says."
                )
                places = ((f"The {name}", Place(event.index)), ("The second bracket", Place(tuplet.item)))
                yield RawFinding(self, message, Place(first.item), last.voice_name, places, first.mark)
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


def _straddling(measure: Measure, earlier: FailedGuard, later: FailedGuard) -> Event | None:
    """Find the note or rest that lies across the point where the brackets of two whole tuplets should meet."""
    first, second = earlier.tuplet, later.tuplet
    if not (first and second and first.ratio) or (earlier.voice, first.ratio) != (later.voice, second.ratio):
        return None
    half = divide(second.end - first.onset, 2)
    if first.measures_back or not is_full(
        half, 0, first.ratio, own_counts(first.ratio, first.mark.actual, ())
    ):
        return None
    line, middle = measure.voices.get(earlier.voice, []), first.onset + half
    at = bisect_left(line, middle, key=lambda head: head.onset)
    event = line[at - 1] if at else None
    if event and event.onset <= first.end <= second.onset <= event.end and event.onset < middle < event.end:
        return event
    return None
