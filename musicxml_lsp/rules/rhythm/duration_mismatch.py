from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.rules.meter.measure_rest_habit import measure_rest_habit
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Content
from musicxml_lsp.score.layout import meant_length
from musicxml_lsp.score.rounding.durations import is_nearly_right, rounded_events
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.score.untyped import unwritable
from musicxml_lsp.score.values import Value

from .chord_habit import chord_habit


class DurationMismatch(Rule):
    """A note's duration contradicts its written value.

    **Wrong:** `<duration>6</duration>` with `<type>quarter</type>`, at 4 divisions. Or a duration of 5, and no `<type>`.

    **Right:** A duration of 4, or a `<dot/>` after the type. For 5, a quarter that is tied to a 16th.

    **Why:** MusicXML states each length twice: as `<type>`, `<dot>` and `<time-modification>` for the
    page, and as `<duration>` over `<divisions>` for the timeline. Some programs trust the first and
    some the second, so they show and play different music. The standard lets a duration differ on
    purpose, as in Baroque dotting: suppress the rule there.

    **Exceptions:** Grace notes, and a rest that fills its measure, however it is typed. A note needs no `<type>` if
    it is hidden, or lasts one value, plain or in a usual tuplet.
    A difference that only rounding explains is `duration-rounded`. A lost tuplet mark, a false dot
    or swing is a mismatch, even where the divisions are so few that it is off by less than one. A comment
    that ignores `duration-rounded` silences those too.
    The notes of a chord, a tuplet or a tremolo that are off by one factor are one finding.
    """

    name = "duration-mismatch"
    severity = Severity.ERROR
    about_rhythm = True
    contradiction = Contradiction.VALUE
    example = Example(
        wrong="d4 2/4 C5:6:quarter D5:4:quarter",
        right="d4 2/4 C5:4:quarter D5:4:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for event in unwritable(measure) if measure.untyped else ():
            noun, remedy = ("rest", "several rests") if event.note.rest else ("note", "tied notes")
            message = f"This {noun} has no <type>, and no one value lasts {words.length(event.length)}. It takes {remedy}."
            yield self.at(event, message, "duration")
        if not measure.disagreeing:
            return
        rounded = set(rounded_events(measure))
        for event, *others in _by_cause(measure, [e for e in measure.disagreeing if e not in rounded]):
            value, duration = event.note.value, event.note.duration
            if value is None or duration is None:
                continue
            meant = meant_length(event, measure.content) or 0
            name = words.a(words.value_name(value, "rest" * event.note.rest))
            message = (
                f"{words.capital(name if meant == value.length else 'a whole-measure rest')} lasts "
                f"{words.number(event.count(meant))} here, but this duration is {words.stated(duration)} "
                f"({words.length(event.stated or 0)})."
            )
            if others:
                message += (
                    f" {len(others)} more {'is' if len(others) == 1 else 'are'} off by the same factor."
                )
            related = [("The written value", Place(event.index, "type"))]
            related += [("Off by the same factor", Place(other.index, "duration")) for other in others]
            finding = self.at(event, message, "duration", related)
            yield finding._replace(alias="duration-rounded") if is_nearly_right(event) else finding

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return measure_rest_habit(finding, site) or chord_habit(finding, site) or _factor_habit(finding, site)


def _by_cause(measure: Measure, wrong: list[Event]) -> list[list[Event]]:
    """Group the notes of one chord, tuplet or tremolo that are off by one factor."""
    groups: dict[object, list[Event]] = {}
    starts = _group_starts(measure, wrong) if len(wrong) > 1 else {}
    for event in wrong:
        groups.setdefault((starts.get(event, event), _factor(event)), []).append(event)
    return list(groups.values())


def _factor(event: Event) -> Fraction:
    return Fraction(event.stated or 0, event.note.written or 1)


def _is_of_a_tuplet(factor: Fraction) -> bool:
    """Tell whether notes that last this much of their written value may be a tuplet with no ratio."""
    return Fraction(1, 2) < factor < 1 and factor.denominator.bit_count() > 1


def _group_starts(measure: Measure, wrong: list[Event]) -> dict[Event, Event]:
    """Map each note to the first of its tuplet, tremolo or chord. A tuplet may show in its durations alone."""
    starts: dict[Event, Event] = {}
    unmarked = {event for event in wrong if _is_of_a_tuplet(_factor(event))}
    for voice in {event.voice for event in wrong}:
        first: Event | None = None
        for head in measure.voices[voice]:
            is_start = any(mark.start for mark in head.note.brackets)
            if first is None or is_start or not _are_grouped(first, head, unmarked):
                first = head
            starts |= dict.fromkeys(head.notes, first)
    return starts


def _are_grouped(first: Event, later: Event, unmarked: set[Event]) -> bool:
    in_tuplet = all(event.note.in_tuplet or event in unmarked for event in (first, later))
    return in_tuplet or bool(first.note.tremolo and later.note.tremolo)


def _factor_habit(finding: RawFinding, site: Site) -> HabitCause | None:
    """Name the habit of durations that are off by one factor. It does not tell which of the two lengths was meant."""
    note = finding.note_in(site)
    if not (note and note.value and note.written and note.duration):
        return None
    factor = Fraction(note.duration * QUARTER, note.written * (site.measure.end.divisions or 1))
    name = f"durations-times-{factor.limit_denominator(12)}"
    if _is_of_a_tuplet(factor) and not note.in_tuplet and not note.value.dots:
        return HabitCause(name, chances=_tuplets)
    return HabitCause(name, chances=_notes_of_value, given=(note.value,))


def _notes_of_value(content: Content, text: str, value: Value) -> int:
    """Count the notes of one written value. A chord or a tuplet is one finding, so it counts once."""
    count, before = 0, None
    for note in content.notes:
        goes_on = note.chord or (
            note.in_tuplet and before == value and not any(b.start for b in note.brackets)
        )
        count, before = count + (note.value == value and not goes_on), note.value
    return count


def _tuplets(content: Content, text: str) -> int:
    """Count the runs of notes that have a ratio. Those that lack theirs cannot be told without the divisions."""
    return sum(has_ratio for has_ratio, _ in groupby(note.in_tuplet for note in content.notes))
