from collections.abc import Iterator
from fractions import Fraction

from ..edit.fix import Fix
from ..edit.rescaling import rounded_events
from ..edit.xml import numeral
from ..machine.state import Outcome
from ..score import words
from ..score.events import Event, Measure
from ..score.layout import meant_length
from ..score.time import Time, magnitude
from ..score.values import Ratio, Value, value_of
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .timing import follow_ups

_COMMON_RATIOS = (Ratio(3, 2), Ratio(5, 4), Ratio(7, 4))


class DurationMismatch(Rule):
    """A note's duration contradicts its written value.

    **Wrong:** `<duration>6</duration>` with `<type>quarter</type>`, at 4 divisions.

    **Right:** A duration of 4, or a `<dot/>` after the type.

    **Why:** MusicXML states each length twice: as `<type>`, `<dot>` and `<time-modification>` for the
    page, and as `<duration>` over `<divisions>` for the timeline. Some programs trust the first and
    some the second, so they show and play different music.

    **Exceptions:** Grace notes, notes with no `<type>`, and a rest that fills its measure, however it
    is typed. A difference of less than one division is `duration-rounded`, unless only the
    duration makes the measure add up.
    """

    name = "duration-mismatch"
    severity = Severity.ERROR

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if not measure.disagreeing:
            return
        rounded = set(rounded_events(measure))
        for event in measure.disagreeing:
            value, duration = event.note.value, event.note.duration
            if event in rounded or value is None or duration is None:
                continue
            meant = meant_length(event, measure.content) or 0
            name = words.a(words.value_name(value, "rest" * event.note.rest))
            message = (
                f"{words.capital(name if meant == value.length else 'a whole-measure rest')} lasts "
                f"{words.number(event.count(meant))} here, but this duration is {words.stated(duration)} "
                f"({words.length(event.stated or 0)})."
            )
            yield self.at(event, message, "duration", [("The written value", Place(event.index, "type"))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure = site.measure
        event = measure.event(finding.place.item)
        head = measure.head(event)
        alike = [e for e in head.notes if (e.note.value, e.stated) == (event.note.value, event.stated)]
        yield from _set_duration(site, alike, head)
        if (old := event.note.value) and event.stated:
            for value in _values(measure, event, old, event.stated):
                group = alike if value[:2] != old[:2] else _same_slip(measure, event)
                edits = [
                    edit
                    for other in group
                    if (before := other.note.value)
                    for edit in site.editor.set_value(
                        other.index, value if other in alike else before._replace(ratio=value.ratio), before
                    )
                ]
                evidence = _beams_say(head, value) + _tuplet_says(measure, head, old, value)
                yield Fix(_title(old, value, event), edits, evidence=evidence)


def _set_duration(site: Site, notes: list[Event], head: Event) -> Iterator[Fix]:
    measure, editor, event = site.measure, site.editor, notes[0]
    meant = meant_length(event, measure.content) or 0
    duration = event.count(meant)
    if duration.denominator > 1 and event.divisions > 1:
        duration = max(round(duration), 1)
    edits = [edit for note in notes for edit in editor.set_duration(note.index, duration)]
    longer_by = meant - (event.stated or 0) if event is head else 0
    evidence = _beams_say(head, event.note.value) if event.note.value else 0
    for follow_up in follow_ups(measure, editor, head.index, longer_by):
        title = f"Set the duration to {numeral(duration)}" + ", and correct the backup" * bool(follow_up)
        # A backup that agrees with the duration is a witness for it.
        yield Fix(title, edits + follow_up, evidence=evidence - 2 * bool(follow_up))


def _values(measure: Measure, event: Event, old: Value, length: Time) -> Iterator[Value]:
    """Written values that have this duration, or that would be rounded to it."""
    near = {other.note.value.ratio for other in measure.voices[event.voice] if other.note.value}
    if same_ratio := value_of(length, old.ratio) or _rounded_to(event, old.ratio):
        yield same_ratio
    for ratio in dict.fromkeys([*sorted(filter(None, near)), None, *_COMMON_RATIOS]):
        if ratio != old.ratio and magnitude(event.count(old._replace(ratio=ratio).length - length)) < 1:
            if ratio in near or old._replace(ratio=ratio).length == length:
                yield old._replace(ratio=ratio)
                return
    if not same_ratio and (plain := value_of(length) or value_of(length, _COMMON_RATIOS[0])):
        yield plain


def _rounded_to(event: Event, ratio: Ratio | None) -> Value | None:
    old = event.note.value
    for factor in (2, Fraction(1, 2), 4, Fraction(1, 4), Fraction(3, 2), Fraction(2, 3)) if ratio else ():
        value = value_of(old.length * factor, ratio) if old else None
        if value and magnitude(event.count(value.length - (event.stated or 0))) < 1:
            return value
    return None


def _same_slip(measure: Measure, event: Event) -> list[Event]:
    """The unbroken run of notes that are off by the same factor, such as a triplet with no ratio."""

    def factor(other: Event) -> Fraction | None:
        return Fraction(other.stated, other.note.written) if other.stated and other.note.written else None

    run: list[Event] = []
    for head in measure.voices[event.voice]:
        if event in head.notes or factor(head) == factor(event):
            run += [other for other in head.notes if factor(other) == factor(event)]
        elif event in run:
            break
        else:
            run.clear()
    return run


def _beams_say(head: Event, value: Value) -> int:
    beams = len(head.note.beams)
    return 0 if not beams else 1 if beams == value.flags else -1 if beams > value.flags else 0


def _tuplet_says(measure: Measure, head: Event, old: Value, new: Value) -> int:
    """Against a ratio that no other note of the voice has, and against odd dots."""
    others = {e.note.value.ratio for e in measure.voices[head.voice] if e.note.value and e is not head}
    alone = new.ratio and new.ratio not in others and len(_same_slip(measure, head)) < 2
    return -bool(alone) - (new.dots > max(old.dots, 2))


def _title(old: Value, new: Value, event: Event) -> str:
    if new[:2] == old[:2]:
        return f"Set the tuplet ratio to {new.ratio}" if new.ratio else "Remove the tuplet ratio"
    if new == old._replace(dots=old.dots + 1):
        return "Add a dot"
    if new == old._replace(dots=old.dots - 1):
        return "Remove the dot" if old.dots == 1 else "Remove a dot"
    if new == old._replace(type=new.type):
        return f"Set the type to {new.type}"
    return f"Write it as {words.a(words.value_name(new, 'rest' * event.note.rest))}"
