"""Undoes several faults at once, by making the line like a right measure elsewhere: its model."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of, figure_of
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.figures import Figure, Melody, staff_position
from musicxml_lsp.score.time import magnitude
from musicxml_lsp.score.values import Value

from .lines import named, retyped, revalued

_MOST_FAULTS = 4
_LEAST_LIKENESS = 0.4


def like_a_model(line: Line, faulty: FaultyLine) -> Iterator[list[Correction]]:
    """Yield sets of corrections that fill the line by copying from a right measure with similar pitches or rhythm.

    A4 quarter, C5 dotted eighth  →  A4 quarter, B4 eighth, C5 eighth, as another measure has it
    """
    chords = [chord for chord in line if chord.length]
    if not chords or any(chord.is_padding or not chord.value for chord in chords):
        return
    own, nearby = figure_of(line), faulty.rest_of_score.nearby
    found = [
        _by_pitch(line, chords, own, model.figure)
        for likeness, model in nearby.like(own.melody)
        if likeness >= _LEAST_LIKENESS
    ]
    found += [_to_values(chords, figure.values) for figure in nearby.with_rhythm_like(own.rhythm)]
    for corrections in found:
        if corrections and len(corrections) <= _MOST_FAULTS:
            if end_of(line) + sum(correction.longer_by for correction in corrections) == faulty.full:
                yield corrections


def _by_pitch(line: Line, chords: list[Chord], own: Figure, model: Figure) -> list[Correction] | None:
    if None in model.values or abs(len(model.rhythm) - len(chords)) > _MOST_FAULTS:
        return None
    alignment = _aligned(*(tuple(map(staff_position, figure.sounds)) for figure in (own, model)))
    if alignment is None:
        return None
    corrections: list[Correction] = []
    for kind, a, a_stop, b, b_stop in alignment:
        if kind == "delete":
            corrections += [
                Correction(
                    "false rest" if chord.is_rest else "false note",
                    "Remove {}",
                    musical.remove(line, [chord]),
                    [chord],
                )
                for chord in chords[a:a_stop]
            ]
        elif kind == "insert":
            beside, side = (chords[a - 1], "after") if a else (chords[0], "before")
            first = len(corrections)
            for value, sound, length in zip(
                model.values[b:b_stop], model.sounds[b:b_stop], model.rhythm[b:b_stop], strict=True
            ):
                if value is None or (length > 0 and not sound):
                    return None
                pitches = words.listed([str(pitch) for pitch in sound])
                name = f"{pitches}, {named(value)}," if sound else words.a(words.value_name(value, "rest"))
                edit = musical.insert(
                    beside, [musical.new_chord(beside, value, magnitude(length), sound)], not a
                )
                corrections.append(
                    Correction(
                        "lost note of a figure" if sound else "lost rest",
                        f"{'Then add' if len(corrections) > first else 'Add'} {name} {side} {{}}",
                        edit,
                    )
                )
        elif (more := _to_values(chords[a:a_stop], model.values[b:b_stop])) is not None:
            corrections += more
        else:
            return None
    return corrections


@lru_cache(maxsize=1024)
def _aligned(ours: Melody, theirs: Melody) -> Sequence[tuple[str, int, int, int, int]] | None:
    """Align two melodies. Return None unless they match note for note, but for a few that only one of them has."""
    if abs(_offset(ours, theirs)) > _MOST_FAULTS:
        return None
    steps, unmatched = SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes(), 0
    for kind, a, a_stop, b, b_stop in steps:
        unmatched += (more := abs((a_stop - a) - (b_stop - b)))
        if unmatched > _MOST_FAULTS or (more and kind == "replace"):
            return None
    return steps


def _offset(ours: Melody, theirs: Melody) -> int:
    """Return how far apart two melodies have their first longest common stretch. They are searched as text, which is
    faster.
    """
    letters = {position: chr(at) for at, position in enumerate({*ours, *theirs})}
    first, second = ("".join(map(letters.__getitem__, melody)) for melody in (ours, theirs))
    size = offset = 0
    for start in range(len(first)):
        while start + size < len(first) and (found := second.find(first[start : start + size + 1])) >= 0:
            size, offset = size + 1, found - start
    return offset


def _to_values(chords: list[Chord], values: tuple[Value | None, ...]) -> list[Correction] | None:
    corrections = []
    for chord, new in zip(chords, values, strict=True):
        old = chord.value
        if old is None or new is None or new.ratio != old.ratio:
            return None
        if new != old:
            causes = {
                old._replace(dots=old.dots - 1): ("false dot", "Remove the dot{s} of {}"),
                old._replace(dots=old.dots + 1): ("lost dot", "Add a dot to {}"),
            }
            flags = {retyped(old, 1): "lost flag", retyped(old, -1): "false flag"}
            cause, title = causes.get(
                new, (flags.get(new, "any value"), f"Make {{each}}{{}} {named(new, chord)}")
            )
            corrections.append(revalued(cause, title, chord, new))
    return corrections
