"""Turns an edited draft into the least change of text. It alone knows about durations and moves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, zip_longest
from math import lcm
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import TIMING
from musicxml_lsp.edit.drafts.beams import Beams, drawn, groups, redrawn
from musicxml_lsp.edit.drafts.draft import Chord, ChordTone, Draft, draft_of, end_of, lines_of
from musicxml_lsp.edit.drafts.musical import Replacement, applied
from musicxml_lsp.edit.fix import Element, FarEdits
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import New, move, space_before
from musicxml_lsp.score.events import Context, Event, Measure, Shift
from musicxml_lsp.score.items import Move, Note
from musicxml_lsp.score.time import Number, Time, in_divisions, magnitude
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT

from . import notes
from .endings import closes_line
from .offsets import following_offsets
from .rescaling import Rewrite, can_refine, refine, refine_within
from .sounds import set_sound, set_staff

FOLLOWING = (*TIMING, Aspect.BEAM, "tuplet", (Verb.LEFT_BEHIND, "place"))
"""What the writer may change on notes that an edit has not named: where they start, their rounding, beams and brackets.

A sign that a move or an offset has placed may keep its beat, where nothing tells which note it belongs to.
"""


class Written(NamedTuple):
    edits: Sequence[Edit]
    """They are `FarEdits` where the divisions must rise."""
    moves_follow: bool
    """A backup or a forward that the edit did not name changes with it."""
    is_guess: bool
    """The file does not tell on which side of a new backup a sign belongs."""


def write(site: EditSite, old: Draft, new: Draft, also: Sequence[Time] = ()) -> Written | None:
    """None where the divisions cannot count the result and the times in `also`, and cannot be raised."""
    writer = _Writer(site, old, new)
    edits = writer.edits()
    divisions = site.measure.end.divisions or 1
    if writer.is_exact and all(in_divisions(time, divisions).denominator == 1 for time in also):
        return Written(edits, writer.moves_follow, writer.is_guess)
    if not can_refine(site):
        return None
    times = [chord.length for chord in new] + [
        tone.exact for chord in new if chord in old for tone in chord.tones
    ]
    times += [shift.end for shift in site.measure.shifts if shift.end > 0]
    least = lcm(*(in_divisions(time, 1).denominator for time in (*times, *also)))
    rewrite = Rewrite(least, lambda divisions: _Writer(site, old, new, divisions).edits())
    far = FarEdits(lambda: refine(site, rewrite), refine_within(site, rewrite))
    return Written(far, writer.moves_follow, writer.is_guess)


def rewritten(site: EditSite, old: Draft, new: Draft) -> list[Element]:
    """Name the notes of the chords that an edit has replaced, for `Fix.on`.

    A sign that follows a replaced gap or hidden rest has no note to stay with, so it is named too.
    """
    kept = set(new)
    items = [item for chord in old if chord not in kept for item in chord.items]
    for chord, following in zip_longest(old, old[1:]):
        if chord not in kept and chord.items and not chord.is_visible:
            end = following.items[0] if following and following.items else len(site.measure.content.items)
            items += range(chord.items[-1] + 1, end)
    return [(site.key, item) for item in items]


def write_sounds(site: EditSite, new: Mapping[Event, Note]) -> list[Edit]:
    """For notes that keep their time, and get another pitch, accidental or staff."""
    editor, edits = site.editor, []
    for event, note in new.items():
        node = editor.item(event.index)
        edits += set_sound(editor, node, event.note, note, event.context.is_tablature(note.staff))
        if note.staff != event.note.staff:
            edits += set_staff(editor, node, note.staff)
    return edits


def write_beams(site: EditSite, item: int) -> list[Edit]:
    """Close the beams of one note's group within its measure."""
    draft = draft_of(site.measure)
    if site.measure.event(item).note.grace:
        # Grace notes have beams of their own, within those of their main notes.
        draft = tuple(replace(chord, grace=False) for chord in draft if chord.grace)
    group = next((each for each in groups(draft) if any(item in chord.items for chord in each)), [])
    return [
        edit
        for chord, beams in drawn(group, set(group)).items()
        for tone in chord.tones
        if tone.note.beams
        for edit in notes.set_beams(site.editor, tone, beams)
    ]


class _Writer:
    def __init__(self, site: EditSite, old: Draft, new: Draft, divisions: Number | None = None) -> None:
        self.is_exact = True
        self.moves_follow = self.is_guess = False
        self._site = site
        self._measure, self._editor, self._old, self._new = site.measure, site.editor, old, new
        self._notes = {event.index: event.note for event in self._measure.events}
        self._divisions = divisions
        """New ones, in which everything is counted anew."""
        self._unchanged = set(old).intersection(new)
        self._beams: dict[Chord, Beams] = redrawn(old, new, self._unchanged)
        self._length = max(map(end_of, lines_of(new)), default=0)
        self._edits: list[Edit] = []
        self._in_place: set[int] = set()
        self._last: int | None = None
        """The latest item that has stayed where it was."""
        self._retimed: dict[Time, Time] = {}
        """By their old onsets, the new ones of the notes in the latest line."""

    def edits(self) -> list[Edit]:
        # Programs add up the durations as they stand, so this does too.
        cursor: Time = 0
        was_at = self._cursors()
        onsets: dict[int | None, Time] = {event.index: event.onset for event in self._measure.events}
        for chord, following in zip_longest(self._new, self._new[1:]):
            if chord.opens_line and not chord.moves and following:
                self._pass_the_ending(following)
            if chord.behind is not None:
                self._last = max(chord.behind, self._last or 0)
            if chord.tones:
                for tone in chord.tones:
                    self._write_tone(chord, tone)
                self._retimed[onsets.get(chord.tones[0].item, 0)] = cursor
                cursor += self._stated(chord, chord.tones[0])
            elif chord.moves and not self._divisions and self._can_stay(chord, cursor, was_at.get(chord)):
                cursor = _after_moves(cursor, chord.moves)
                self._keep(*chord.items)
            else:
                cursor = self._write_gap(chord, cursor)
            if chord.opens_line:
                self._retimed.clear()
        for item in (item for chord in self._old for item in chord.items if item not in self._in_place):
            self._edits += self._editor.remove(self._editor.item(item))
        return self._edits + following_offsets(
            self._site, self._old, self._new, self._in_place, self._divisions
        )

    def _pass_the_ending(self, following: Chord) -> None:
        """Before a new backup, pass what closes the line: all up to the next note, if that is not the new line's."""
        if self._last is None:
            return
        items = self._measure.content.items
        is_moved = following.moved or min(following.items, default=0) < self._last
        for index in range(self._last + 1, len(items)):
            item = items[index]
            if isinstance(item, Note | Move) or self._editor.item(index).name == "barline":
                break
            closes = is_moved or closes_line(self._site, index, following)
            self.is_guess |= closes is None
            if closes is not False:
                self._last = index

    def _cursors(self) -> dict[Chord, Time]:
        cursor: Time = 0
        cursors = {}
        for chord in self._old:
            cursors[chord] = cursor
            cursor = cursor + chord.tones[0].stated if chord.tones else _after_moves(cursor, chord.moves)
        return cursors

    def _can_stay(self, gap: Chord, cursor: Time, was_at: Time | None) -> bool:
        """Its moves stay within the measure, and land where they did or where they should."""
        landings = list(accumulate((shift.stated for shift in gap.moves), initial=cursor))[1:]
        if any(landing > self._length for landing in landings[:-1]):
            return False
        return cursor == was_at or (min(landings) >= 0 and landings[-1] == _target(gap, cursor))

    def _stated(self, chord: Chord, tone: ChordTone) -> Time:
        if chord not in self._unchanged:
            return chord.length
        return tone.exact if self._divisions else tone.stated

    def _count(self, time: Time, item: int | None, was: Number | None = None) -> Number:
        measure = self._measure
        context = measure.context_at(item) if item is not None else self._opening_context()
        count = in_divisions(time, self._divisions or context.divisions or 1)
        self.is_exact &= count.denominator == 1 or count == was
        return count

    def _opening_context(self) -> Context:
        measure = self._measure
        first = min((item for chord in self._old for item in chord.items), default=None)
        return measure.end if first is None else measure.context_at(first)

    def _keep(self, *items: int) -> None:
        self._in_place.update(items)
        self._last = items[-1]

    def _insert(self, new: New | str) -> None:
        editor = self._editor
        if self._last is not None:
            self._edits += editor.insert_after(editor.item(self._last), new)
        elif first := [item for chord in self._old for item in chord.items]:
            # The first step may be removed with the space before it, so the new element comes before that space.
            start = editor.item(first[0]).start
            lead = space_before(editor.source, start)
            self._edits += editor.replace(
                start - len(lead), start - len(lead), lead + editor.written(new, lead)
            )
        else:
            self._edits += editor.insert_first(new)

    def _write_tone(self, chord: Chord, tone: ChordTone) -> None:
        editor, item, length = self._editor, tone.item, self._stated(chord, tone)
        beams = self._beams.get(chord)
        if item is None:
            beams = tone.note.beams if beams is None and chord.grace else beams
            self._insert(notes.new_note(editor, chord, tone, self._count(length, self._last), beams or ()))
            return
        edits: list[Edit] = []
        was, place = self._notes[item], max(item, self._last or 0)
        if beams is None and tone.note.beams != was.beams:
            beams = tone.note.beams
        if chord not in self._unchanged:
            edits += notes.rewrite(editor, was, chord, tone, self._count(length, place, tone.note.duration))
        elif self._divisions and tone.stated:
            if not length:
                return  # It only made up for rounding.
            edits += editor.set_duration(item, self._count(length, item))
        if beams is not None and (was.beams or tone is chord.tones[0]):
            edits += notes.set_beams(editor, tone, beams)
        if chord not in self._unchanged:
            edits += notes.set_notations(editor, was, chord, tone)
        if tone.heir_of is not None:
            edits += notes.inherited(editor, editor.item(item), editor.item(tone.heir_of))
        # Nothing may stand between the notes of a new chord.
        is_apart = tone is not chord.tones[0] and not was.chord and self._last != item - 1
        if place != item or chord.moved or is_apart:
            # Its comments stay behind.
            self._insert(COMMENT.sub("", editor.edited(editor.item(item), edits)))
        else:
            self._edits += edits
            self._keep(item)

    def _write_gap(self, gap: Chord, cursor: Time) -> Time:
        target = _target(gap, cursor)
        if not gap.moves and target != cursor:
            self._insert(self._move(target - cursor, self._last))
        shifted_by = cursor - gap.moves[0].start if gap.moves and not gap.opens_line else 0
        for shift in gap.moves:
            # The moves before the last place directions, which stay with their note, or else on their beat.
            stop = self._retimed.get(shift.end, shift.end + shifted_by) if shift.end > 0 else 0
            landing = target if shift is gap.moves[-1] else min(max(stop, 0), self._length)
            before = len(self._edits)
            self._write_move(shift, landing - cursor)
            self.moves_follow |= (gap in self._unchanged or shift is not gap.moves[-1]) and (
                landing == cursor or len(self._edits) > before
            )
            cursor = landing
        return target

    def _write_move(self, shift: Shift, step: Time) -> None:
        if step and (step < 0) == shift.move.backward:
            count = self._count(magnitude(step), shift.index, shift.move.duration)
            if count != shift.move.duration:
                self._edits += self._editor.set_duration(shift.index, count)
            self._keep(shift.index)
        elif step:
            self._last = shift.index
            self._insert(self._move(step, shift.index))

    def _move(self, step: Time, item: int | None) -> New:
        return move("backup" if step < 0 else "forward", self._count(magnitude(step), item))


def _target(gap: Chord, cursor: Time) -> Time:
    return gap.length if gap.opens_line else cursor + gap.length


def _after_moves(cursor: Time, shifts: Sequence[Shift]) -> Time:
    for shift in shifts:
        cursor = max(cursor + shift.stated, 0)
    return cursor


def edits_within(site: EditSite, changes_in: Callable[[Measure, Draft], Iterable[Replacement]]) -> list[Edit]:
    """Write some changes to a measure's draft. Give no edits if they would need finer divisions."""
    draft = draft_of(site.measure)
    written = write(site, draft, applied(draft, changes_in(site.measure, draft)))
    return list(written.edits) if written and not isinstance(written.edits, FarEdits) else []
