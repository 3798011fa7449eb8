from collections.abc import Iterator
from itertools import chain, groupby

from ..edit.fix import LAST_RESORT, Fix
from ..edit.xml import New
from ..machine.state import Outcome
from ..score import words
from ..score.events import Event, Measure
from ..score.time import Time, magnitude
from ..score.values import value_of
from .barline import crossings, missing_backups
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .chords import lost_chords
from .padding import trim_padding
from .timing import (
    follow_ups,
    next_backup,
    relanded,
    rewritten,
    stated_landing,
    stated_step,
    voice_words,
)


class MeasureOverflow(Rule):
    """A voice runs past the barline.

    **Wrong:** Two half notes and a hidden eighth rest in 4/4, or a second voice with no backup before it.

    **Right:** Each voice ends by the barline. A cadenza is marked `<measure implicit="yes">`.

    **Why:** Programs cut the voice, stretch the measure or push the notes into the next one. The usual
    causes are a lost `<backup>` or `<chord/>`, hidden rests, and ornaments written as cue notes.

    **Exceptions:** Measures with no meter, with `<senza-misura/>`, or with `implicit="yes"`. Where one
    cause moves several voices, there is one finding. With `<interchangeable>`, either meter may hold.
    """

    name = "measure-overflow"
    severity = Severity.ERROR

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for event, others in crossings(measure, outcome) if outcome.failed_guards else ():
            if isinstance(event, Event):
                end = max(other.end for other in measure.voices[event.voice])
                meter = measure.meter(event.note.staff)
                message = (
                    f"{words.capital(voice_words(event))} runs "
                    f"{words.length(end - (measure.bar(event.note.staff) or 0))} past the barline: "
                    f"{words.quarters(end)}{f' in {meter.label}' if meter else ''}."
                )
                related = [("This crosses the barline too", Place(other.index)) for other in others]
                yield self.at(event, message, related=related)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure = site.measure
        event = measure.event(finding.place.item)
        bar = measure.bar(event.note.staff) or 0
        line = [other for other in measure.voices[event.voice] if other.run == event.run]
        excess = line[-1].end - bar
        yield from missing_backups(site, event, bar)
        yield from lost_chords(site, event, bar)
        if not (backup := next_backup(measure, event.index)) or stated_landing(measure, backup) <= 0:
            yield from _hidden_rests(site, bar)
        yield from _moved_back(site, event, excess)
        yield from _cue_notes(site, line, excess, bar)
        yield from _shortened(site, line, event, excess, bar)
        cadenza = sum(other.note.cue for other in line) > 4 and excess >= bar
        if tag := site.measure_tag():
            yield Fix(
                "Mark the measure as unmeasured, like a cadenza",
                tag.set_attribute(tag.element, "implicit", "yes"),
                sure=True,
                evidence=0 if cadenza else LAST_RESORT,
            )


def _hidden_rests(site: Site, bar: Time) -> Iterator[Fix]:
    over = [event for event in site.measure.events if event.note.rest and event.end > bar and event.length]
    hidden = [event for event in over if event.note.hidden or event.note.value is None]
    if hidden:
        verb = "Remove" if all(event.onset >= bar for event in hidden) else "Shorten"
        noun = "hidden rest" if all(event.note.hidden for event in hidden) else "rest"
        yield Fix(f"{verb} the {noun}{'s' * (len(hidden) > 1)}", trim_padding(site, bar), evidence=3)


def _moved_back(site: Site, crossing: Event, excess: Time) -> Iterator[Fix]:
    """The move before the notes may have set them down too late."""
    measure, editor = site.measure, site.editor
    shift = next((shift for shift in reversed(measure.shifts) if shift.index < crossing.index), None)
    if shift is None or (landing := shift.end - excess) < (0 if shift.move.backward else shift.start):
        return
    left, name = shift.count(magnitude(stated_step(shift) - excess)), shift.move.name
    title = f"Set the {name} to {words.stated(left)}" if left else f"Remove the {name}"
    for follow_up in follow_ups(measure, editor, crossing.index, -excess):
        yield Fix(title, relanded(editor, shift, -excess) + follow_up, evidence=-1 if landing else 1)


def _cue_notes(site: Site, line: list[Event], excess: Time, bar: Time) -> Iterator[Fix]:
    measure, editor = site.measure, site.editor
    runs = [
        list(run)
        for cue, run in groupby(line, key=lambda e: e.note.cue and not e.note.rest and e.length > 0)
        if cue
    ]
    for run in [*runs, *([list(chain(*runs))] if len(runs) > 1 else [])]:
        total = sum(event.stated or 0 for event in run)
        if sum(event.length for event in run) != excess:
            continue
        edits = trim_padding(site, bar, skip=run[0])
        for event in (note for head in run for note in head.notes):
            node = editor.item(event.index)
            cue = node.find("cue")
            edits += editor.replace(cue.start, cue.end, "<grace/>") if cue else editor.add(node, New("grace"))
            edits += editor.remove_all(node, "duration")
        for follow_up in follow_ups(measure, editor, run[-1].index, -total):
            yield Fix("Turn the cue notes into grace notes", edits + follow_up, evidence=2)


def _shortened(site: Site, line: list[Event], crossing: Event, excess: Time, bar: Time) -> Iterator[Fix]:
    measure, editor = site.measure, site.editor
    rests = [event for event in line if event.note.rest and event.note.hidden and event.length == excess]
    for event in dict.fromkeys([crossing, line[-1], *rests[:1]]):
        note, kept = event.note, event.length - excess
        name = "hidden rest" if note.rest and note.hidden else words.sound(note)
        name = f"the {name}" if note.rest or not note.pitch else name
        if (not kept and note.rest) or (not kept and not event.chord):
            title, edits = f"Remove {name}", editor.remove(editor.item(event.index))
        elif note.rest and kept == bar and note.written == event.length:
            title, edits = "Make it a whole-measure rest", editor.set_duration(event.index, event.count(bar))
        elif kept > 0 and (value := value_of(kept, note.value.ratio if note.value else None)):
            title = f"Shorten {name} to {words.a(words.value_name(value))}"
            edits = rewritten(editor, event, value)
        else:
            continue
        edits += trim_padding(site, bar, skip=event)
        for follow_up in follow_ups(measure, editor, event.index, kept - (event.stated or 0)):
            # Which note is the extra one cannot be known, so removing one is never chosen unasked.
            yield Fix(title, edits + follow_up, evidence=note.hidden if kept or note.rest else -2)
