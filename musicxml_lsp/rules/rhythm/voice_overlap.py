from bisect import bisect_left, insort
from collections.abc import Iterator

from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.rules.meter.measure_rest_habit import measure_rest_habit
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure


class VoiceOverlap(Rule):
    """A note starts before the last one of its voice has ended.

    **Wrong:** A dotted quarter in voice 1, a backup, and more notes in voice 1 under it.

    **Right:** The second line in voice 2. Notes that start and end together are a `<chord/>`.

    **Why:** A voice is one thing after another. Programs drop the overlapping notes, or push them after
    the others. The usual cause is a conversion that merged two voices.

    **Exceptions:** One voice number used on two staves at once. There is one finding for each voice
    of a measure. Notes whose `time-only` puts them on different times through a repeat do not overlap.
    """

    name = "voice-overlap"
    severity = Severity.ERROR
    about_rhythm = True
    shows_timeline = True
    example = Example(
        wrong="d1 2/4 C5:2:half <2 E4:1:quarter F4:1:quarter",
        right="d1 2/4 C5:2:half <2 v2 E4:1:quarter F4:1:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if not outcome.failed_guards or measure.uncertain:
            return
        early: dict[str, set[Event | None]] = {}
        for failed in outcome.failed(Guard.FOLLOWS_LAST):
            early.setdefault(failed.voice, set()).add(failed.event)
        for voice, events in early.items():
            if clash := _first_clash(measure.voices[voice], events):
                event, held = clash
                meter = measure.meter(event.note.staff)
                message = (
                    f"This {'rest' if event.note.rest else 'note'} starts on {words.beat(event.onset, meter)}, "
                    f"but the {words.sound(held.note)} of {words.voice(held.voice_name)} lasts until "
                    f"{words.beat(held.end, meter)}."
                )
                yield self.at(event, message, related=[("It overlaps this", Place(held.index))])

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return measure_rest_habit(finding, site)


def _first_clash(voice: list[Event], early: set[Event | None]) -> tuple[Event, Event] | None:
    """Find the first note that collides with an earlier one, and that one.

    A note that is written late and fills a gap does not.
    """
    staves: dict[int, list[Event]] = {}
    for event in voice:
        if not event.length:
            continue
        placed = staves.setdefault(event.note.staff, [])
        at = bisect_left(placed, event.end, key=lambda other: other.onset)
        if at and placed[at - 1].end > event.onset and event in early:
            return event, placed[at - 1]
        insort(placed, event, key=lambda other: other.onset)
    return None
