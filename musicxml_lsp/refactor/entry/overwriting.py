"""Writes a note over what a voice has at that time, in a draft. All else keeps its beat.

C5 quarter, D5 quarter, with a dotted quarter E5 typed on C5  →  E5 dotted quarter, eighth rest
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.edit.drafts.draft import Chord, ChordTone, Draft, Line, end_of, lines_of, timed, with_line
from musicxml_lsp.edit.drafts.fitting import check_overlaps, shortened
from musicxml_lsp.edit.drafts.musical import as_rest, new_chord, with_notes, with_value
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.drafts.tuplets import TupletSpan, ratio_of, rebracketed, tuplets_in
from musicxml_lsp.score.items import Note, Pitch
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Ratio, Value

from .caret import Caret


class Overwritten(NamedTuple):
    draft: Draft
    items: list[int]
    """The old notes and rests that have given their time."""


class OpenTuplet(NamedTuple):
    ratio: Ratio
    start: Time
    end: Time


def tuplet_at(draft: Draft, caret: Caret) -> OpenTuplet | None:
    """The innermost one that holds the caret."""
    line = _line_for(draft, caret) or ()
    at = next(
        (at for at, (onset, c) in enumerate(timed(line)) if onset <= caret.onset < onset + c.length), -1
    )
    group = _group_at(line, at)
    if group is None or (ratio := ratio_of(line[at])) is None:
        return None
    return OpenTuplet(ratio, end_of(line[: group.first]), end_of(line[: group.stop]))


def _group_at(line: Line, at: int) -> TupletSpan | None:
    return next((group for group in tuplets_in(line) if group.holds(at, at + 1)), None)


def _line_for(draft: Draft, caret: Caret) -> Line | None:
    """Of the lines that have the caret's voice, the one with the latest note up to the caret."""

    def onsets(line: Line) -> list[Time]:
        return [onset for onset, chord in timed(line) if chord.tones and chord.voice == caret.voice]

    def latest(line: Line) -> Time:
        return max((onset for onset in onsets(line) if onset <= caret.onset), default=-1)

    return max(filter(onsets, lines_of(draft)), key=latest, default=None)


def overwritten(
    room: Room,
    draft: Draft,
    caret: Caret,
    values: Sequence[Value],
    pitches: Sequence[Pitch],
    drums: Collection[Pitch],
) -> Overwritten:
    """Put one chord for each value at the caret. With no pitches they are rests. Raises Unfit.

    `drums` are those of the pitches that only give an unpitched note its place on the staff.
    """
    end = caret.onset + sum(value.length for value in values)
    if (old := _line_for(draft, caret)) is None:
        old = (Chord((), 0, opens_line=True), _silence(caret, room.limit))
        draft = (*draft, *old) if any(chord.items for chord in draft) else old
    line = tuple(_opened(room, old, caret, end))
    covered = [at for at, (onset, c) in enumerate(timed(line)) if c.length and caret.onset <= onset < end]
    first, stop, ratio = covered[0], covered[-1] + 1, values[0].ratio
    own = _group_at(line, first) if ratio else None
    # A tuplet that is written over in part goes as a whole, since its other notes would have no beat.
    groups = [group for group in tuplets_in(line) if group.first < stop and first < group.stop]
    around = [group for group in groups if own and group.holds(own.first, own.stop)]
    stop = max([stop, *(group.stop for group in groups if group not in around)])
    gone = line[first:stop]
    _check(gone, caret, groups)
    new = [_retyped(gone[0], values[0], pitches)]
    new += [new_chord(gone[0], value, value.length, pitches) for value in values[1:]]
    new = [with_notes(chord, lambda note: replace(note, unpitched=note.pitch in drums)) for chord in new]
    origin = end_of(line[: own.first]) if own else 0
    new += room.rests(gone[0], end - origin, end_of(line[:stop]) - end, ratio)
    numbers = {group.number for group in around}
    new = rebracketed(new, [mark for chord in gone for mark in chord.brackets if mark.number in numbers])
    draft = with_line(draft, old, (*line[:first], *new, *line[stop:]))
    if not any(chord.items for chord in gone) or end_of(line) > end_of(old):
        check_overlaps(draft, caret.voice)
    return Overwritten(draft, [item for chord in gone for item in chord.items])


def _check(gone: Line, caret: Caret, groups: Sequence[TupletSpan]) -> None:
    if not all(group.whole for group in groups):
        raise Unfit("This tuplet does not start and end within its voice and measure.")
    if any(chord.length < 0 or (chord.tones and chord.voice != caret.voice) for chord in gone):
        raise Unfit("Another voice is written among these notes.")
    if any(tone.note.tremolo for chord in gone for tone in chord.tones):
        raise Unfit("These notes are a tremolo.")


def _silence(caret: Caret, length: Time) -> Chord:
    """A rest that only holds a time until it is written over."""
    note = Note(rest=True, voice=None if caret.voice.startswith("<") else caret.voice, staff=caret.staff)
    return Chord((ChordTone(None, note, length, length),), length, None, caret.voice)


def _opened(room: Room, line: Line, caret: Caret, end: Time) -> Iterator[Chord]:
    """The line with a chord that starts at the caret, and with no gap from there to the end."""
    start = caret.onset
    for onset, chord in timed(line):
        stop = onset + chord.length
        if not (onset < end and start < stop and chord.length > 0):
            yield chord
        elif not chord.tones:
            yield replace(chord, length=max(start - onset, 0))
            yield _silence(caret, min(stop, end) - max(onset, start))
            yield from [Chord((), stop - end)] * (stop > end)
        elif onset >= start:
            yield chord
        elif room.can_give(chord) and not ratio_of(chord):
            yield from shortened(chord, start - onset, room.rests(chord, onset, start - onset))
            yield _silence(caret, stop - start)
        else:
            raise Unfit("This voice has a note that still sounds here.")
    if (reached := end_of(line)) < end:
        yield from [Chord((), start - reached)] * (reached < start)
        yield _silence(caret, end - max(reached, start))


def _retyped(old: Chord, value: Value, pitches: Sequence[Pitch]) -> Chord:
    """The first `<note>` stays, and with it a lyric, a slur or a fermata."""
    head = replace(with_value(old, value), brackets=())
    if not pitches:
        return as_rest(head) if head.sounds else head

    def sounding(note: Note) -> Note:
        pitch, sign = pitches[0], note.accidental if note.pitch == pitches[0] else None
        return replace(note, rest=False, hidden=False, pitch=pitch, height=pitch.height, accidental=sign)

    head = with_notes(replace(head, tones=head.tones[:1]), sounding)
    others = new_chord(head, value, value.length, pitches).tones[1:]
    return replace(head, tones=head.tones + others)
