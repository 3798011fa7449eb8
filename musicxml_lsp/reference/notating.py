"""Turns bare sounds into notes with values, ties, rests and voices."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.formats.timed import tie_marks
from musicxml_lsp.score.items import Meter, Note
from musicxml_lsp.score.meter.beats import pulse
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

from .habits import Habits, room_of, tied_rows
from .played import QUICK, is_explained, is_heard, is_part_of, unplayed_and_unwritten
from .tones import BareMeasure, BareNote

_TRIPLET, _QUINTUPLET = Ratio(3, 2), Ratio(5, 4)
_FINEST = TYPES["64th"]
_MOST_PIECES = 8


class Notated(NamedTuple):
    tones: list[BareNote]
    is_sure: bool = True
    """False if a length had to be guessed, or if some notes may be a played ornament."""


def notated(played: BareMeasure, written: BareMeasure, habits: Habits, column: int) -> Notated | None:
    """Write out a played measure. Our grace notes, ornaments and lengths stay where they fit what is played."""
    notes = [tone for tone in written.tones if tone.height is not None]
    kept = [tone for tone in notes if tone.length and _is_decorated(tone, notes, played)]
    rows = tied_rows(notes)
    struck = {each[:3:2] for each in played.tones}
    # The notes that are tied to a decorated one are heard as a part of it.
    tied_on = (tone for row in rows if row[0] in kept for tone in row if tone not in kept)
    kept += [tone for tone in tied_on if tone.end <= played.length and tone[:3:2] not in struck]
    found, is_sure = [tone._replace(item=None) for tone in kept], True
    steady = [tone for row in _steady(rows, written, played) if not {*row} & {*kept} for tone in row]
    found += steady
    for each in {tone[:3:2]: tone for tone in sorted(played.tones, key=lambda tone: tone.length)}.values():
        start = max(each.onset, 0)
        if any(tone[:3:2] == (start, each.height) for tone in steady):
            continue
        own = next((tone for tone in notes if tone[:3:2] == (start, each.height) and tone.length), None)
        # What we have as a plain note at this very place is no part of an ornament.
        around = (tone for tone in kept if tone.onset <= start < tone.end and (not own or own in kept))
        if any(is_explained(each, [tone, *_graces(tone, notes)], played) for tone in around):
            continue
        if start % _FINEST and start % (QUARTER // 12) and start % (QUARTER // 5):
            is_sure = False
            continue
        length, is_known = habits.written_length(each, played, column)
        if (
            own
            and not is_known
            and min(each.end, played.length) - QUICK <= own.end <= start + room_of(each, played)
        ):
            length = own.length
        is_sure &= is_known and each.length >= QUICK
        alike = [row for row in rows if (row[0].height, sum(t.length for t in row)) == (each.height, length)]
        ours = next((row for row in alike if row[0].onset == start), None)
        tied = ours or next((row for row in alike if row[1:]), ())
        pieces = [tone.length for tone in tied] or habits.pieces(start, length, played.length, column)
        for at, piece in enumerate(pieces):
            goes_on = at + 1 < len(pieces) or each.end > played.length + QUARTER // 8
            value = ours[at].note.value if ours else None
            note = Note(ties=tie_marks(at > 0 or each.onset < 0, goes_on), value=value)
            found.append(BareNote(start + sum(pieces[:at]), piece, each.height, note, "", each.staff))
    staves = {tone.staff for tone in written.tones}
    if (tones := voiced(found, played.length, written.meter, staves)) is None:
        return None
    # Some programs do not play grace notes, so ours stay with their main note.
    staying = {tone[:3:2] for tone in found}
    graces = [
        each for tone in notes if tone.length and tone[:3:2] in staying for each in _graces(tone, notes)
    ]
    voices = {(tone.onset, tone.staff): tone.voice for tone in reversed(tones)}
    graces = [each._replace(voice=voices.get((each.onset, each.staff), "")) for each in dict.fromkeys(graces)]
    return Notated([*graces, *tones], is_sure)


def _steady(
    rows: Sequence[list[BareNote]], written: BareMeasure, played: BareMeasure
) -> list[list[BareNote]]:
    """Return those of our notes, each with the ones tied to it, that stay as they are however short they are played.

    Nothing that is played speaks against them, and all notes of their voice start when something is heard.
    """
    if written.length != played.length:
        return []
    unplayed, unwritten = unplayed_and_unwritten(written, played)
    onsets = {0, *(each.onset for each in played.tones)}
    heard = {(max(each.onset, 0), each.height): each for each in played.tones}
    astray = {row[0].voice for row in rows if row[0].onset not in onsets and not row[0].is_tied(onward=False)}
    astray |= {tone.voice for tone in unplayed if tone[:3:2] in heard}
    # A played note in the place of a wrong one of ours belongs to that voice.
    lost = [each for each in unwritten if all(tone.onset != each.onset for tone in unplayed)]

    def is_steady(row: Sequence[BareNote]) -> bool:
        first, end = row[0], row[-1].end
        if first.voice in astray or first.is_unseen or {*row} & {*unplayed}:
            return False
        if (own := heard.get(first[:3:2])) is None:
            # A program does not strike the end of a tie, even if the tie has no start.
            if first.is_tied(onward=False) and not any(_stands_for(each, first) for each in lost):
                return True
            # One key cannot sound for two voices, so a program may leave out one of them.
            others = (tone for other in rows for tone in other if tone.voice != first.voice)
            return any(t.height == first.height and t.onset <= end and first.onset <= t.end for t in others)
        is_cut = any(max(own.end - QUICK, first.onset + 1) <= each.onset < end for each in lost)
        # Another voice may hold the same key for longer.
        in_unison = [other[-1] for other in rows if other[0][:3:2] == first[:3:2]]
        # A played note that we lack at a unison may be one of the two, misread.
        if is_cut or (in_unison[1:] and any(each.onset == first.onset for each in lost)):
            return False
        return any(own.end <= last.end + QUICK or last.is_tied(onward=True) for last in in_unison)

    return list(filter(is_steady, rows))


def _stands_for(each: BareNote, tone: BareNote) -> bool:
    return each.staff == tone.staff and each.onset < tone.end and tone.onset < each.end


def _graces(tone: BareNote, notes: Sequence[BareNote]) -> list[BareNote]:
    return [
        each for each in notes if not each.length and (each.onset, each.voice) == (tone.onset, tone.voice)
    ]


def _is_decorated(tone: BareNote, notes: Sequence[BareNote], played: BareMeasure) -> bool:
    """Tell whether a written note is heard with its grace notes or its ornament."""
    during = [each for each in played.tones if tone.onset - QUARTER <= each.onset < tone.end]
    if tone.end > played.length or not is_heard(tone, notes, played.tones):
        return False
    if graces := _graces(tone, notes):
        return all(any(each.height == grace.height for each in during) for grace in graces)
    has_sign = tone.note.is_embellished or tone.note.strokes or tone.note.tremolo
    # A note that comes too early covers the one that was lost before it, which then looks like an ornament.
    if not has_sign and any(_is_early(each, played) for each in notes if _follows(each, tone)):
        return False
    return (
        sum(each.onset >= tone.onset and is_part_of(each, tone, notes, played.tones) for each in during) > 1
    )


def _follows(tone: BareNote, other: BareNote) -> bool:
    return bool(tone.length) and (tone.voice, tone.onset) == (other.voice, other.end)


def _is_early(tone: BareNote, played: BareMeasure) -> bool:
    later_by = [each.onset - tone.onset for each in played.tones if each.height == tone.height]
    return 0 not in later_by and any(QUICK <= time <= QUARTER for time in later_by)


def voiced(
    found: Sequence[BareNote], length: Time, meter: Meter | None, staves: Iterable[int]
) -> list[BareNote] | None:
    """Lay notes out in as few voices as hold them, with rests in each staff's first. None if no values fit."""
    tones: list[BareNote] = []
    for staff in sorted({*staves, *(tone.staff for tone in found)} or {1}):
        chords: dict[tuple[Time, Time], list[BareNote]] = {}
        for tone in sorted((t for t in found if t.staff == staff), key=lambda t: (t.onset, -(t.height or 0))):
            chords.setdefault(tone[:2], []).append(tone)
        lines: list[list[list[BareNote]]] = [[]]
        for (onset, _), chord in chords.items():
            line = next((line for line in lines if not line or line[-1][0].end <= onset), None)
            if line is None:
                lines.append(line := [])
            line.append(chord[::-1])
        for place, line in enumerate(lines):
            for chord in line if place else _with_rests(line, length, staff):
                if (pieces := _pieces(chord, length, meter)) is None:
                    return None
                tones += [tone._replace(voice=f"{staff}/{place}") for tone in pieces]
    return tones


def rests_for(start: Time, stop: Time, staff: int, length: Time, meter: Meter | None) -> list[BareNote]:
    """Fill a stretch of a measure of this `length`. It stays empty if no values fit."""
    return _pieces([BareNote(start, stop - start, None, Note(rest=True), "", staff)], length, meter) or []


def _with_rests(line: Sequence[list[BareNote]], length: Time, staff: int) -> Iterator[list[BareNote]]:
    time: Time = 0
    for chord in (*line, []):
        if (stop := chord[0].onset if chord else length) > time:
            yield [BareNote(time, stop - time, None, Note(rest=True), "", staff)]
        if chord:
            yield chord
            time = chord[0].end


def _pieces(chord: Sequence[BareNote], length: Time, meter: Meter | None) -> list[BareNote] | None:
    """Give a chord its written value, or make it several that are tied."""
    first = chord[0]
    if first.note.value and first.note.value.length == first.length:
        return [t._replace(note=replace(t.note, chord=t is not first, beams=(), brackets=())) for t in chord]
    if first.height is None and first.length == length and (meter is None or meter.length == length):
        return [first._replace(note=Note(rest=True, whole_measure=True))]
    if (values := _values(first.onset, first.length, pulse(meter), first.height is None)) is None:
        return None
    pieces, onset = [], first.onset
    for at, value in enumerate(values):
        for tone in chord:
            stops, starts = at > 0 or tone.is_tied(False), at + 1 < len(values) or tone.is_tied(True)
            ties = () if tone.height is None else tie_marks(stops, starts)
            note = replace(tone.note, value=value, ties=ties, chord=tone is not first, beams=(), brackets=())
            pieces.append(tone._replace(onset=onset, length=value.length, note=note))
        onset += value.length
    return pieces


def _values(onset: Time, length: Time, beat: Time, is_rest: bool) -> list[Value] | None:
    """A length that is no one value is cut at the beats. So is a rest that starts between them."""
    values: list[Value] = []
    while length and len(values) < _MOST_PIECES:
        to_beat = -onset % beat
        # In 6/8 and the like, only whole beats go under one value.
        is_cut = (
            0 < to_beat < length
            if is_rest
            else beat not in TYPES.values() and length > (to_beat or beat) and (to_beat or length % beat)
        )
        tried = [] if is_cut else [length]
        tried += (
            [to_beat] if 0 < to_beat < length else [count * beat for count in range(length // beat, 0, -1)]
        )
        tried += [size for size in TYPES.values() if size < min(length, to_beat or length)]
        if (value := next(filter(None, map(_value, tried)), None)) is None:
            return None
        values.append(value)
        onset, length = onset + value.length, length - value.length
    return None if length else values


def _value(length: Time) -> Value | None:
    if length < _FINEST // 2:
        return None
    if (plain := value_of(length)) and plain.dots < 3:
        return plain
    return next(
        (v for ratio in (_TRIPLET, _QUINTUPLET) if (v := value_of(length, ratio)) and not v.dots), None
    )
