"""What was just typed is meant, so the rest of the note and of its measure follow it.

C5 quarter, quarter rest, and `quarter` is changed to `half`  →  C5 half
"""

from contextlib import suppress
from dataclasses import replace

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.interpreting import reread
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.drafts.draft import Chord, Draft, draft_of, end_of, lines_of
from musicxml_lsp.edit.drafts.fitting import Run, finished
from musicxml_lsp.edit.drafts.musical import Replacement, applied, with_value
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.fix import Basis, FarEdits, Fix, Kind
from musicxml_lsp.edit.naming import named
from musicxml_lsp.edit.writing.writer import FOLLOWING, rewritten, write
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.layout import lay_out
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.typed import Half, is_readable, typed_up_to
from musicxml_lsp.score.values import Value, value_of

_MOST_DOTS = 2
_AS_TYPED = Kind(
    "rhythm: follow what was typed", Permit((Aspect.RHYTHM, "rest"), FOLLOWING), basis=Basis.ASKED
)


def note_edit(slot: Slot) -> None:
    """To be called before a person's edit changes a measure."""
    if slot.content and is_readable(slot.content):
        slot.typed = typed_up_to(slot.content, slot.typed)


def typed_in(slot: Slot) -> dict[int, Half]:
    """Return which half of each note's length a person has changed: its duration or its written value.

    The keys are the notes' indexes in the measure, and the latest change comes last.
    """
    if slot.typed is None or slot.content is None or not is_readable(slot.content):
        return {}
    return typed_up_to(slot.content, slot.typed).by_item(slot.content)


def meant_lengths(slot: Slot, measure: Measure) -> dict[int, Time]:
    """Return the lengths of the notes that a person has typed in, by their index in the measure.

    A note whose duration and written value still disagree is left out, so that a fix may still undo the typing.
    """
    events = map(measure.event, typed_in(slot))
    return {event.index: event.length for event in events if event not in measure.disagreeing}


def is_about_lengths(rule: Rule) -> bool:
    return rule.about_rhythm or rule.about_rounding


def _meant(event: Event, half: Half) -> Value | None:
    value = event.note.value
    if value is None or event.note.grace:
        return None
    if half is Half.VALUE or event.stated == value.length or (value.ratio and is_rounded(event)):
        return value
    meant = value_of(event.stated or 0, value.ratio)
    return meant if meant and meant.dots <= _MOST_DOTS else None


def typed_fix(score: CheckedScore, slot: Slot) -> Fix | None:
    """Return the fix that makes a note and its measure agree with the length that was just typed.

    It is for the latest such note whose duration and written value disagree, or whose chord has other values.
    """
    site = score.site(slot)
    for item, half in reversed(typed_in(slot).items()):
        event = site.measure.event(item)
        value, chord = _meant(event, half), site.measure.head(event).notes
        is_torn = event in site.measure.disagreeing or any(e.note.value != event.note.value for e in chord)
        if value and is_torn and not (value.ratio and value == event.note.value and is_rounded(event)):
            return _following(score, slot, event, half, value)
    return None


def _following(score: CheckedScore, slot: Slot, event: Event, half: Half, value: Value) -> Fix | None:
    site = score.site(slot)
    old, chord = _before(score, slot, event.index, half)
    length = max(map(end_of, lines_of(old)))
    room = Room(site, site.column()[1:], length)
    line = next(line for line in lines_of(old) if chord in line)
    # In a line that was too long, the search knows better what the change was for.
    if end_of(line) > (site.measure.limit(chord.note.staff) or end_of(line)):
        return None
    new, also = with_value(chord, value), ""
    draft = applied(old, [Replacement(chord, (new,))])
    # In an unfinished measure, the later notes close up.
    if new.length > chord.length or value.ratio or length == room.limit:
        with suppress(Unfit):
            draft = Run(room, old, chord, chord).becomes([new], may_push=True).draft
    if end_of(draft) == end_of(old) and new.length != chord.length:
        also = ", and add a rest" if new.length < chord.length else ", and take the time from a rest"
    if (written := write(site, old, draft := finished(room, old, draft))) is None:
        return None
    also += ", with finer divisions" * isinstance(written.edits, FarEdits)
    title = f"Make {named(site, event)} {words.a(words.value_name(value))}, as typed{also}"
    on, reason = rewritten(site, old, draft), f"Its {half.value} was just typed."
    return Fix(title, written.edits, _AS_TYPED, on, reason)


def _before(score: CheckedScore, slot: Slot, item: int, half: Half) -> tuple[Draft, Chord]:
    """The measure with the note as long as its other half still says, and that note's chord."""
    measure = score.site(slot).measure
    by_duration = measure.interpretation.by_duration
    reading = measure.interpretation._replace(
        by_duration=by_duration | {item} if half is Half.VALUE else by_duration - {item},
        moves_follow_durations=False,
    )
    judge = score.judge(slot, measure.start)
    draft = draft_of(reread(lay_out(measure.content, measure.start, judge), judge, reading))
    chord = next(chord for chord in draft if item in chord.items)
    tones = tuple(tone._replace(stated=chord.length, exact=chord.length) for tone in chord.tones)
    even = replace(chord, tones=tones)
    return applied(draft, [Replacement(chord, (even,))]), even
