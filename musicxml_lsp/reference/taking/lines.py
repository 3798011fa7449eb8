"""Makes the lines of a reading: chords at our written pitch, with accidentals, beams and tuplet brackets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from musicxml_lsp.edit.drafts.beams import with_new_beams
from musicxml_lsp.edit.drafts.draft import Bracket, Chord, ChordTone, Line
from musicxml_lsp.formats.timed import tie_marks
from musicxml_lsp.reference.collation import Reading
from musicxml_lsp.reference.notating import Notated, notated
from musicxml_lsp.reference.spelling import as_on_the_page, spelt
from musicxml_lsp.reference.tones import BareMeasure, BareNote
from musicxml_lsp.reference.tremolos import abbreviated, has_a_roll
from musicxml_lsp.score.events import Context
from musicxml_lsp.score.items import Meter, Note
from musicxml_lsp.score.meter.beats import beam_group
from musicxml_lsp.score.pitch.accidentals import takes_signs
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, fifths_of, key_of
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.score.values import value_of

Contexts = Callable[[Time], Context]
"""Gives the key and the clefs at a time in our measure."""


def written_out(
    reading: Reading, ours: BareMeasure, contexts: Contexts, transposing: Context
) -> Notated | None:
    """Return the tones of a reading as our part would write them, but with no accidentals.

    Return None if no written values fit a played one.
    """
    found: Notated | None = Notated([tone for tone in reading.bar.tones if not tone.is_unseen])
    if reading.edition.is_played:
        found = notated(reading.bar, ours, reading.collation.habits[reading.part], reading.column)
    if found is None:
        return None
    tones = []
    is_in_step = {t.onset for t in ours.tones if t.height} == {t.onset for t in found.tones if t.height}
    for tone in abbreviated(found.tones, ours.tones):
        old, pitch = tone.note, None
        if tone.height is not None:
            key, shift = (
                fifths_of(contexts(tone.onset).key_on(tone.staff)),
                transposing.transposition(tone.staff),
            )
            pitch = as_on_the_page(tone, ours, is_in_step) or spelt(tone, reading, key, shift)
        note = Note(
            rest=pitch is None,
            whole_measure=pitch is None and (old.whole_measure or (old.value is None and not tone.onset)),
            chord=old.chord,
            grace=old.grace,
            ties=tie_marks(tone.is_tied(onward=False), tone.is_tied(onward=True)),
            brackets=old.brackets,
            value=old.value,
            staff=tone.staff,
            beams=old.beams,
            strokes=0 if old.tremolo else old.strokes,
            pitch=pitch,
            height=pitch and pitch.height,
        )
        tones.append(tone._replace(note=note))
    is_sure = found.is_sure and not (reading.edition.is_played and has_a_roll(tones, ours.tones))
    return Notated(tones, is_sure)


def with_accidentals(tones: Sequence[BareNote], contexts: Contexts) -> list[BareNote]:
    """Give each note the sign that its key and the notes before it call for, and no other."""
    found = list(tones)
    in_force: dict[tuple[int, str | None, str, int], Number] = {}
    for at, tone in sorted(enumerate(tones), key=lambda pair: (pair[1].onset, bool(pair[1].length))):
        context, sign = contexts(tone.onset), None
        if (pitch := tone.note.pitch) is None or tone.height is None or tone.note.hidden:
            continue
        if takes_signs(context, tone.staff) and not tone.is_tied(onward=False):
            line = tone.staff, (key := context.key_on(tone.staff)), pitch.step, pitch.octave
            sign = (
                ACCIDENTALS.get(pitch.alter)
                if pitch.alter != in_force.get(line, key_of(key)[pitch.step])
                else None
            )
            in_force[line] = pitch.alter
        if sign != tone.note.accidental:
            found[at] = tone._replace(note=replace(tone.note, accidental=sign))
    return found


def lines_from(
    tones: Sequence[BareNote], meter: Meter | None, upbeat: Time, is_beamed: bool, is_sung: bool
) -> list[Line]:
    """Return a line for each voice, with gaps where it is silent. Their voices are still to be named."""
    voices: dict[str, list[list[BareNote]]] = {}
    for tone in tones:
        chords = voices.setdefault(tone.voice, [])
        if tone.note.chord and chords and chords[-1][0].onset == tone.onset:
            chords[-1].append(tone)
        else:
            chords.append([tone])
    lines = [line for chords in voices.values() for line in _lines(chords)]
    if not is_beamed:
        lines = [
            with_new_beams(line, set(), lambda onset: beam_group(meter, onset + upbeat), lambda _: is_sung)
            for line in lines
        ]
    return [_bracketed(line) for line in lines]


def _lines(chords: Sequence[Sequence[BareNote]]) -> Iterator[Line]:
    """A voice that overlaps itself goes on in another line."""
    line: list[Chord] = []
    time: Time = 0
    left = []
    for tones in sorted(chords, key=lambda tones: (tones[0].onset, bool(tones[0].length))):
        first = tones[0]
        if first.onset < time:
            left.append(tones)
            continue
        if others := [tone for tone in tones if tone.length != first.length]:
            left.append(others)
        if first.onset > time:
            line.append(Chord((), first.onset - time))
        own = tuple(
            ChordTone(
                None,
                replace(tone.note, brackets=(), strokes=tone.note.strokes * (tone is first)),
                first.length,
                first.length,
            )
            for tone in tones
            if tone.length == first.length
        )
        ends = dict.fromkeys(
            Bracket(mark.start, mark.number) for tone in tones for mark in tone.note.brackets
        )
        value = first.note.value or (None if first.note.rest else value_of(first.length))
        line.append(Chord(own, first.length, value, first.voice, first.note.grace, tuple(ends)))
        time = first.end
    yield tuple(line)
    if left:
        yield from _lines(left)


def _bracketed(line: Line) -> Line:
    """Keep the brackets of a line if they pair. Otherwise draw one around each full group of a tuplet."""
    ends = [end.start for chord in line for end in chord.brackets]
    if ends and 2 * sum(ends) == len(ends):
        return line
    new = {chord: replace(chord, brackets=()) for chord in line}
    timed = (chord for chord in line if not chord.grace)
    for ratio, run in groupby(timed, key=lambda chord: chord.value and chord.value.ratio):
        group: list[Chord] = []
        for chord in run if ratio else ():
            group.append(chord)
            whole = value_of(sum(each.length for each in group))
            if whole and len(group) > 1 and ratio and (not whole.dots or ratio.normal % 3 == 0):
                new[group[0]].brackets, new[chord].brackets = (Bracket(True, "1"),), (Bracket(False, "1"),)
                group = []
    return tuple(new.values())
