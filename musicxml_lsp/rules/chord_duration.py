from collections.abc import Iterator

from ..edit.fix import Fix
from ..edit.xml import New, move
from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Event, Measure
from ..score.items import FlawKind
from ..score.time import magnitude
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .timing import follow_ups, free_voice


class ChordDuration(Rule):
    """A chord note differs in length from the chord's first note.

    **Wrong:** A quarter, then a half note with `<chord/>`.

    **Right:** Two quarters, or the half note in a voice of its own.

    **Why:** A chord has one stem and one value. Only its first note moves time on, and many programs
    silently give its value to the others. The same goes for being a grace note.

    **Exceptions:** On a string instrument a note may be shorter than the first, as in multiple stops. Such a
    part is known by its name, its `<instrument-sound>` or its MIDI program, and such a note by its `<string>`.
    """

    name = "chord-duration"
    severity = Severity.WARNING

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        reported = set()
        for _, _, event, head, _ in outcome.failed(Guard.SAME_AS_CHORD):
            if event and head and _known(event) and _known(head) and (head, _name(event)) not in reported:
                reported.add((head, _name(event)))
                message = f"This chord note is {_name(event)}, but the chord's first note is {_name(head)}."
                yield self.at(event, message, related=[("The first note", Place(head.index))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, editor = site.measure, site.editor
        event = measure.event(finding.place.item)
        head = measure.head(event)
        alike = [other for other in head.notes if _name(other) == _name(event)]
        edits = []
        for other in alike:
            node = editor.item(other.index)
            if head.note.grace:
                edits += (
                    []
                    if other.note.grace
                    else editor.add(node, New("grace")) + editor.remove_all(node, "duration")
                )
            else:
                edits += editor.remove_all(node, "grace") + editor.set_duration(
                    other.index, head.note.duration or 0
                )
            if head.note.value:
                edits += editor.set_value(other.index, head.note.value, other.note.value)
        yield Fix(f"Make it {_name(head)}, like the first note", edits, evidence=1)
        if head.note.grace or event.note.grace:
            return
        if event.note.value and len(alike) == len(head.notes) - 1:
            edits = editor.set_duration(head.index, event.note.duration or 0)
            edits += editor.set_value(head.index, event.note.value, head.note.value)
            for follow_up in follow_ups(measure, editor, head.index, event.length - head.length):
                yield Fix(
                    f"Make the first note {_name(event)}", edits + follow_up, evidence=2 * (len(alike) > 1)
                )

        voice = free_voice(measure, event)
        edits = []
        moved: list[str] = []
        for other in alike:
            node = editor.item(other.index)
            inside = editor.set_child(node, "voice", voice) + (
                editor.remove_all(node, "chord") if not moved else []
            )
            moved.append(editor.edited(node, inside))
            edits += editor.remove(node)
        back = event.count(head.length - event.length)
        new: list[New | str] = [
            move("backup", head.note.duration or 0),
            *moved,
            move("forward" if back > 0 else "backup", magnitude(back)),
        ]
        edits += editor.insert_after(editor.item(head.notes[-1].index), *new)
        yield Fix(f"Move it to voice {voice}", edits)


def _known(event: Event) -> bool:
    note = event.note
    readable = all(flaw.kind is FlawKind.INVALID for flaw in note.flaws)
    return note.written is not None or (note.duration is not None and readable)


def _name(event: Event) -> str:
    if event.note.grace:
        return f"a grace {words.value_name(event.note.value)}" if event.note.value else "a grace note"
    value = event.note.value
    return (
        words.a(words.value_name(value))
        if value and value.length == event.length
        else words.length(event.length)
    )
