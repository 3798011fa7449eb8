"""Writes the pitches of a reference as our part would."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from musicxml_lsp.formats.partitura.importing import partitura_module
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.spelling import at_height, by_semitones, degree, key_of
from musicxml_lsp.score.pitch.unsigned_notes import shift_for, shifted
from musicxml_lsp.score.time import QUARTER, Number

from .collation import Collation, Reading
from .tones import BareMeasure, BareNote

_SCALE = "CDEFGAB"
# partitura spells a note by so many before it and after it.
_BEFORE, _AFTER = 10, 40


def roughly_spelt(tone: BareNote, reading: Reading, ours: BareMeasure) -> Pitch:
    """Spell a note for a message. That must be quick, so a played one goes by the key alone."""
    if tone.note.pitch is None and (ours.key or 0) < 0:
        return by_semitones(
            at_height((tone.height or 0) - ours.transposition + 1, key_of("0")), -1, key_of(str(ours.key))
        )
    if tone.note.pitch is None:
        return at_height((tone.height or 0) - ours.transposition, key_of(str(ours.key or 0)))
    return spelt(tone, reading, ours.key, ours.transposition)


def spelt(tone: BareNote, reading: Reading, key: int | None, transposition: Number) -> Pitch:
    """`key` and `transposition` are those of our staff."""
    height, signature = (tone.height or 0) - transposition, key_of(str(key or 0))
    model, their_key = tone.note.pitch, reading.bar.key
    if model is None:
        plain = _on_step(degree(at_height(height, signature)), height)
        in_key = (_on_step(degree(plain) + steps, height) for steps in (0, 1, -1))
        if own := next((each for each in in_key if each.alter == signature[each.step]), None):
            return own
        later = [each for each in reading.bar.tones if each.onset > tone.onset and each.staff == tone.staff]
        leading = _on_step(degree(at_height(height + 1, signature)) - 1, height)
        # A note that rises by a semitone leads to the next step.
        if later and min(later, key=lambda each: each.onset).height == (tone.height or 0) + 1:
            if leading.alter == signature[leading.step] + 1 <= 1:
                return leading
        if usual := reading.collation.habits[reading.part].pitch(tone.height or 0, reading.column):
            return _on_step(degree(usual), height)
        model, their_key = _by_its_neighbours(tone, reading, key, transposition) or (plain, None)
    semitones = height - model.height
    if semitones % 1:
        return at_height(height, signature)
    # The keys tell a diminished fifth from an augmented fourth. Without them, the plainest interval is taken.
    fifths = (key or 0) - (their_key or 0)
    if their_key is None or (7 * fifths - semitones) % 12 or not semitones % 12:
        fifths = (7 * int(semitones) + 5) % 12 - 5
    pitch = _on_step(degree(model) + 4 * fifths + 7 * ((int(semitones) - 7 * fifths) // 12), height)
    is_far_from_key = tone.note.pitch is None and not -1 <= pitch.alter - signature[pitch.step] <= 1
    return at_height(height, signature) if is_far_from_key or not -2 <= pitch.alter <= 2 else pitch


def as_on_the_page(tone: BareNote, ours: BareMeasure, is_in_step: bool) -> Pitch | None:
    """Spell a note like ours at its place, if that has the same sound.

    If all our notes are `in step` with the played ones, it may also be one that has lost its sign.
    """
    near = [
        each
        for each in ours.tones
        if each.note.pitch and each.height is not None and each.onset == tone.onset
    ]
    for each in sorted(near, key=lambda each: each.height != tone.height):
        assert each.note.pitch and each.height is not None
        pitch = each.note.pitch._replace(alter=each.note.pitch.alter + (tone.height or 0) - each.height)
        lacks_sign = (
            is_in_step
            and tone.note.pitch is None
            and not each.note.accidental
            and -1 <= pitch.alter - each.note.pitch.alter <= 1
        )
        plain = at_height(pitch.height, key := key_of(str(ours.key or 0)))
        is_foreign = plain.alter != key[plain.step]
        if each.height == tone.height or (lacks_sign and is_foreign and -1 <= pitch.alter <= 1):
            return pitch
    return None


def _on_step(line: int, height: Number) -> Pitch:
    natural = Pitch(_SCALE[line % 7], 0, line // 7)
    return natural._replace(alter=height - natural.height)


def _by_its_neighbours(
    tone: BareNote, reading: Reading, key: int | None, transposition: Number
) -> tuple[Pitch, int] | None:
    """Return the pitch of a played note at the height that the MIDI file has, with the key in which it is spelt."""
    for link in reading.collation.links[reading.part]:
        played_key = shifted(key or 0, -shift_for(transposition - link.shift))
        known, place = reading.collation.spellings, (reading.column, played_key)
        if place not in known:
            known[place] = _spellings(reading.collation, *place)
        if pitch := known[place].get((tone.height or 0) - link.shift):
            return pitch, played_key
    return None


def _around(parts: Sequence[Sequence[BareMeasure]], column: int) -> range:
    """Return the measures that hold the notes by which those of one measure are spelt."""

    def enough(columns: range, notes: int) -> int:
        counts = accumulate(sum(len(part[at].tones) for part in parts) for at in columns)
        return next(
            (at for at, count in zip(columns, counts, strict=True) if count >= notes),
            columns.stop - columns.step,
        )

    return range(
        enough(range(column - 1, -1, -1), _BEFORE), enough(range(column + 1, len(parts[0])), _AFTER) + 1
    )


def _spellings(collation: Collation, column: int, key: int) -> dict[Number, Pitch]:
    """By height, return how partitura spells the notes of one measure."""
    parts, start = collation.edition.parts, 1.0
    # partitura spells its first note from E♭ to G♯, and all others in line with that one. So a note of the key leads.
    lead = 60 + 7 * min(max(key + 2, -3), 8) % 12
    rows: list[tuple[object, ...]] = [(0, 1, lead)]
    places: list[tuple[int, Number]] = [(-1, lead)]
    for at in _around(parts, column):
        for tone in (tone for part in parts for tone in part[at].tones):
            rows.append((start + max(tone.onset, 0) / QUARTER, tone.length / QUARTER, tone.height or 0))
            places.append((at, tone.height or 0))
        start += parts[0][at].length / QUARTER
    with partitura_module("partitura.musicanalysis") as analysis:
        import numpy

        notes = numpy.array(rows, dtype=[("onset_beat", "f8"), ("duration_beat", "f8"), ("pitch", "i4")])
        found: Sequence[Any] = analysis.estimate_spelling(notes)
    return {
        height: Pitch(str(each["step"]), int(each["alter"]), int(each["octave"]))
        for (at, height), each in zip(places, found, strict=True)
        if at == column
    }
