"""Edits that keep the rest of a measure in place when one thing in it changes its length."""

from collections.abc import Iterator
from itertools import count

from ..edit.fix import Fix
from ..edit.xml import Editor, New, escaped, move, numeral, value_elements
from ..score import words
from ..score.events import Event, Measure, Shift
from ..score.rounding import is_rounded
from ..score.time import QUARTER, Time, decimal, divide, magnitude
from ..score.values import Value, value_of, values_of
from ..source.edits import Edit
from .base import Site


def stated_step(shift: Shift) -> Time:
    step = divide((shift.move.duration or 0) * QUARTER, shift.context.divisions or 1)
    return -step if shift.move.backward else step


def stated_landing(measure: Measure, shift: Shift) -> Time:
    """Where a move lands if every duration is taken as it stands."""
    cursor: Time = 0
    for step in measure.steps():
        if step.index <= shift.index:
            cursor = max(cursor, 0) + (stated_step(step) if isinstance(step, Shift) else step.stated or 0)
    return cursor


def doubt(measure: Measure, shift: Shift) -> Time:
    """How far the wrong durations and unequal chords before a move may have displaced it."""
    before = range(measure.stretch(shift.index).start, shift.index)
    wrong = [event for event in measure.disagreeing if event.index in before and not is_rounded(event)]
    chords = [event for event in measure.events if event.chord and event.index in before]
    return sum(magnitude((event.stated or 0) - (event.note.written or 0)) for event in wrong) + sum(
        max(magnitude(other.end - head.end) for other in head.notes) for head in chords
    )


def relanded(editor: Editor, shift: Shift, later_by: Time) -> list[Edit]:
    """Make a move land later. One that has no way left to go is removed."""
    step = stated_step(shift) + later_by
    node = editor.item(shift.index)
    if not step:
        return editor.remove(node)
    if (step < 0) == shift.move.backward:
        return editor.set_duration(shift.index, shift.count(magnitude(step)))
    return editor.remove(node) + editor.insert_after(
        node, move("backup" if step < 0 else "forward", shift.count(magnitude(step)))
    )


def next_backup(measure: Measure, index: int) -> Shift | None:
    return next((shift for shift in measure.shifts if shift.index > index and shift.end < shift.start), None)


def follow_ups(measure: Measure, editor: Editor, index: int, longer_by: Time) -> list[list[Edit]]:
    """Ways to go on after an item has grown: the backup behind it may or may not have counted on that."""
    backup = next_backup(measure, index)
    if backup is None or not longer_by:
        return [[]]
    landing = stated_landing(measure, backup)
    if landing + longer_by == 0:
        return [[]]
    adjusted = relanded(editor, backup, -longer_by)
    return [adjusted] if landing == 0 else [[], adjusted]


def rewritten(editor: Editor, head: Event, value: Value) -> list[Edit]:
    """Give a note or a chord another written value, and the duration that goes with it."""
    edits = []
    for event in head.notes:
        edits += editor.set_duration(event.index, event.count(value.length))
        if event.note.value:
            edits += editor.set_value(event.index, value, event.note.value)
    return edits


def free_voice(measure: Measure, event: Event) -> str:
    first = (
        int(event.voice) if event.voice.isascii() and event.voice.isdigit() and len(event.voice) < 9 else 1
    )
    return next(str(number) for number in count(first + 1) if str(number) not in measure.voices)


def voice_words(event: Event) -> str:
    return f"voice {event.voice_name}" if event.voice_name else "this line"


def add_rests(site: Site, length: Time) -> Iterator[Fix]:
    """Fill the longest voice up to a length."""
    measure, editor = site.measure, site.editor
    missing = length - measure.length
    if not measure.events:
        if not measure.shifts:
            duration = numeral(divide(length * (measure.end.divisions or 1), QUARTER))
            rest = New("note", [New("rest", "", [("measure", "yes")]), New("duration", duration)])
            before = [child for child in editor.element.children if child.name in ("attributes", "print")]
            if before:
                yield Fix("Add a whole-measure rest", editor.insert_after(before[-1], rest))
            elif editor.element.children:
                yield Fix("Add a whole-measure rest", editor.insert_before(editor.item(0), rest))
            else:
                yield Fix("Add a whole-measure rest", editor.fill(editor.element, rest))
        return
    last = max((heads[-1] for heads in measure.voices.values()), key=lambda head: (head.end, head.index))
    anchor = last.notes[-1].index
    for shift in measure.shifts:
        if shift.index > anchor and shift.start >= last.end and shift.end == measure.length > last.end:
            anchor = shift.index
            break
    ratios = (e.note.value.ratio for e in reversed(measure.voices[last.voice]) if e.note.value)
    in_tuplet = next(filter(None, (value_of(missing, ratio) for ratio in ratios)), None)
    values = values_of(missing) or ([in_tuplet] if in_tuplet else None)
    if not values or not all(decimal(last.count(value.length)) for value in values):
        return
    staff = [New("staff", str(last.note.staff))] if editor.item(last.index).find("staff") else []
    voice = [New("voice", escaped(last.voice))] if last.note.voice else []
    rests = [
        New(
            "note",
            [New("rest"), New("duration", numeral(last.count(v.length))), *voice, *value_elements(v), *staff],
        )
        for v in values
    ]
    title = (
        f"Add {words.a(words.value_name(values[0], 'rest'))}" if len(values) == 1 else "Add rests to fill it"
    )
    for follow_up in follow_ups(measure, editor, anchor, missing):
        yield Fix(title, editor.insert_after(editor.item(anchor), *rests) + follow_up)
