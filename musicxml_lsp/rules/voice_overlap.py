from bisect import bisect_left, insort
from collections.abc import Iterator

from ..edit.fix import Fix
from ..edit.xml import New
from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Event, Measure
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .timing import follow_ups, free_voice, relanded, voice_words


class VoiceOverlap(Rule):
    """A note starts before the last one of its voice has ended.

    **Wrong:** A dotted quarter in voice 1, a backup, and more notes in voice 1 under it.

    **Right:** The second line in voice 2. Notes that start and end together are a `<chord/>`.

    **Why:** A voice is one thing after another. Programs drop the overlapping notes, or push them behind
    the others. The usual cause is a conversion that merged two voices.

    **Exceptions:** One voice number used on two staves at once. There is one finding for each voice
    of a measure. Notes whose `time-only` puts them on different times through a repeat do not overlap.
    """

    name = "voice-overlap"
    severity = Severity.ERROR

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
                    f"but the {words.sound(held.note)} of {voice_words(held)} lasts until "
                    f"{words.beat(held.end, meter)}."
                )
                yield self.at(event, message, related=[("It overlaps this", Place(held.index))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, editor = site.measure, site.editor
        event, held = measure.event(finding.place.item), measure.event(finding.related[0][1].item)
        run = [head for head in measure.voices[event.voice] if head.run == event.run]
        backup = next(
            (s for s in reversed(measure.shifts) if s.index < event.index and s.move.backward), None
        )
        if backup is None:
            return
        later_by = (
            max(head.end for head in measure.voices[event.voice] if head.run < event.run) - run[0].onset
        )
        if later_by > 0:
            left = backup.count(backup.start - backup.end - later_by)
            title = f"Set the backup to {words.stated(left)}" if left > 0 else "Remove the backup"
            for follow_up in follow_ups(measure, editor, backup.index, later_by):
                yield Fix(title, relanded(editor, backup, later_by) + follow_up)

        voice = free_voice(measure, event)
        notes = [note for head in run for note in head.notes if note.note.voice or note is head]
        edits = [edit for note in notes for edit in editor.set_child(editor.item(note.index), "voice", voice)]
        yield Fix(f"Move this line to voice {voice}", edits)

        touching = held.notes[-1].index + 1 == backup.index == event.index - 1
        if (
            touching
            and (held.onset, held.end) == (event.onset, event.end)
            and not (held.note.rest or event.note.rest)
        ):
            edits = editor.remove(editor.item(backup.index)) + editor.add(
                editor.item(event.index), New("chord")
            )
            yield Fix("Join the notes into a chord", edits, evidence=1)


def _first_clash(voice: list[Event], early: set[Event | None]) -> tuple[Event, Event] | None:
    """A note may also be written late and fill a gap. This finds the first that truly collides."""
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
