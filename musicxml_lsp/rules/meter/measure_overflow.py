from collections.abc import Iterator

from musicxml_lsp.machine.barline import crossings
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import (
    HabitCause,
    LengthFault,
    Place,
    RawFinding,
    Rule,
    RuleOptions,
    Severity,
    Site,
)
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import Time

from .alternation_habit import alternation_habit
from .measure_rest_habit import measure_rest_habit


class MeasureOverflow(Rule):
    """A voice runs past the barline.

    **Wrong:** Two half notes and a hidden eighth rest in 4/4, or a second voice with no backup before it.

    **Right:** Each voice ends by the barline. A cadenza is marked `<measure implicit="yes">`.

    **Why:** Programs cut the voice, stretch the measure or push the notes into the next one. The usual
    causes are a lost `<backup>` or `<chord/>`, hidden rests, and ornaments written as cue notes.

    **Exceptions:** Measures with no meter, with `<senza-misura/>`, or with `implicit="yes"`. Where one
    cause moves several voices, there is one finding. With `<interchangeable>`, either meter may hold.
    Three measures in a row that have one length are a `meter-mismatch`.
    """

    name = "measure-overflow"
    severity = Severity.ERROR
    about_rhythm = True
    length_fault = LengthFault.PAST_BARLINE
    shows_timeline = True
    example = Example(
        wrong="d2 2/4 C5:2:quarter D5:2:quarter hr:1:eighth",
        right="d2 2/4 C5:2:quarter D5:2:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for event, others in crossings(measure, outcome) if outcome.failed_guards else ():
            if isinstance(event, Event):
                end = max(other.end for other in measure.voices[event.voice])
                meter = measure.meter(event.note.staff)
                message = (
                    f"{_who_runs(measure, event, end)} "
                    f"{words.length(end - (measure.bar(event.note.staff) or 0))} past the barline: "
                    f"{words.quarters(end)}{f' in {meter.label}' if meter else ''}."
                )
                related = [("This crosses the barline too", Place(other.index)) for other in others]
                yield self.at(event, message, related=related)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return measure_rest_habit(finding, site) or alternation_habit(site)


def _who_runs(measure: Measure, event: Event, end: Time) -> str:
    """Word the subject of the message.

    Voices that agree on a length point to the meter or the barline, and not to a note.
    """
    lasts = [heads[-1] for heads in measure.voices.values()]
    if len(lasts) > 1 and all(
        last.end == end and not (last.note.rest and (last.note.hidden or last.note.value is None))
        for last in lasts
    ):
        return f"{'Both' if len(lasts) == 2 else f'All {len(lasts)}'} voices agree, and run"
    return f"{words.capital(words.voice(event.voice_name))} runs"
