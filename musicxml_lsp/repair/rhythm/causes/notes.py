"""A note too many, or one too few."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import chain, islice

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Line, figure_of
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.figures import Sound, staff_position

from .lines import lack, lost_values, named, places, valued

_MOST_GUESSES = 3
_NEAR = 24


def false_note(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A sign or a speck was read as a note.

    C5 quarter, D5 eighth, D5 quarter  →  C5 quarter, D5 quarter
    """
    for chord, _ in valued(line):
        if chord.sounds:
            cause = "false note" if len(chord.tones) == 1 else "false chord"
            remove = partial(musical.remove, line, [chord])
            yield Correction(cause, "Remove {}", remove, [chord], longer_by=-chord.length)


def lost_note(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A note was overlooked. Its pitch comes from a similar figure, or else from the notes around it.

    A4 quarter, C5 eighth  →  A4 quarter, B4 eighth, C5 eighth
    """
    missing = lack(line, faulty)
    if missing <= 0:
        return
    chords = [chord for chord in line if chord.sounds and not chord.grace]
    sounds = [tuple(tone.note.pitch for tone in chord.tones if tone.note.pitch) for chord in chords]
    between = _between(line, faulty)
    at = 0
    for beside, before in places(line) if all(sounds) else ():
        at += not before and beside.sounds
        near = sounds[max(at - 1, 0) : at], sounds[at : at + 1]
        left, right = (staff_position(side[0]) if side else None for side in near)
        guesses = dict.fromkeys(between.get((left, right), ()), "lost note of a figure")
        for sound in (*near[0], *near[1]):
            guesses.setdefault(sound, "lost repeated note")
        if left is not None and right is not None and abs(left - right) == 2:
            for sound in _on_position(faulty, (left + right) // 2):
                guesses.setdefault(sound, "lost passing note")
        for value in lost_values(beside, missing):
            for sound, cause in guesses.items():
                name = f"{words.listed([str(pitch) for pitch in sound])}, {named(value)},"
                edit = musical.insert(beside, [musical.new_chord(beside, value, value.length, sound)], before)
                yield Correction(cause, f"Add {name} {'before' if before else 'after'} {{}}", edit)


def _between(line: Line, faulty: FaultyLine) -> dict[tuple[int | None, int | None], list[Sound]]:
    """For each two staff positions, find what stands between them in this line and in similar ones, transposed or not."""
    own = figure_of(line)
    found: dict[tuple[int | None, int | None], list[Sound]] = {}
    on_position = cache(partial(_on_position, faulty))
    for figure in (*(model.figure for _, model in faulty.rest_of_score.nearby.like(own.melody)), own):
        sounds = [sound for sound, length in zip(figure.sounds, figure.rhythm, strict=True) if length > 0]
        shifts = (
            {0, own.melody[0] - figure.melody[0], own.melody[-1] - figure.melody[-1]} if own.melody else ()
        )
        for shift in sorted(shifts, key=abs):
            row = (None, *(position + shift for position in figure.melody), None)
            for at, sound in enumerate(sounds):
                if len(known := found.setdefault((row[at], row[at + 2]), [])) >= _MOST_GUESSES:
                    continue
                spelt = on_position(figure.melody[at] + shift) if shift and len(sound) == 1 else []
                known += [each for each in (spelt if shift else [sound]) if each and each not in known]
    return found


def _on_position(faulty: FaultyLine, position: int) -> list[Sound]:
    """Return the pitch that a staff position has in this measure, or else in the nearest that uses its name."""
    step, octave = "CDEFGAB"[position % 7], position // 7
    own = (event.note.pitch for event in faulty.measure.events if event.note.pitch)
    near = (
        pitch
        for model in faulty.rest_of_score.nearby.models[:_NEAR]
        for sound in model.figure.sounds
        for pitch in sound
    )
    return [
        (pitch._replace(octave=octave),)
        for pitch in islice((p for p in chain(own, near) if p.step == step), 1)
    ]
