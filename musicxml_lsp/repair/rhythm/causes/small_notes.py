"""Ornaments that were written as cue notes."""

from collections.abc import Iterator, Sequence

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of, solid_end
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import QUARTER

from .lines import is_small, lack, runs

# More than this many in a row are a cadenza.
_LONGEST_ORNAMENT = 12


def small_notes_take_time(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """Cue notes look like grace notes, but count in the measure.

    Small E2 16th, small B2 16th, E3 half, in 2/4  →  two grace notes, E3 half
    """
    if not faulty.is_too_long(line) or solid_end(line) == faulty.full:
        return
    groups = [
        group
        for group in runs(line, lambda chord: is_small(chord) or chord.length < 0)
        if any(map(is_small, group))
    ]
    full_size = {chord.voice for chord in line if chord.tones and not (chord.sounds and chord.note.cue)}
    for chosen in [*([group] for group in groups), *([groups] if len(groups) > 1 else [])]:
        chords = [chord for group in chosen for chord in group]
        notes, gaps = ([chord for chord in chords if bool(chord.tones) == kind] for kind in (True, False))
        # Long values, or a voice of their own, are a cue for the player.
        is_ornament = all(note.length <= QUARTER and note.voice in full_size for note in notes)
        is_ornament &= all(sum(map(is_small, group)) <= _LONGEST_ORNAMENT for group in chosen)
        title = _title(notes)
        edit = musical.make_grace(notes, audible=True) + musical.remove(line, gaps)
        if is_ornament and end_of(chords) == -lack(line, faulty):
            yield Correction(
                "small notes",
                title,
                edit,
                notes,
                "They are drawn small, and the measure is full without them.",
            )
        else:
            yield Correction("doubtful small notes", title, edit, notes)


def timeless_notes(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A program wrote a grace note as a note with a duration of 0, or with none.

    D5 eighth that lasts 0, C5 half, in 2/4  →  a grace note, C5 half
    """
    notes = [
        c for c in line if c.sounds and c.contradiction and not c.grace and not any(t.stated for t in c.tones)
    ]
    if notes:
        edit, reason = musical.make_grace(notes), "A duration of 0 takes no time."
        yield Correction("timeless notes", _title(notes), edit, notes, reason)
    notes = [chord for chord in line if chord.has_no_duration and chord.length]
    if notes and faulty.is_too_long(line):
        edit, reason = musical.make_grace(notes), "Only a grace note has no duration."
        yield Correction("lost grace mark", _title(notes), edit, notes, reason)


def _title(notes: Sequence[Chord]) -> str:
    return "Turn {} into " + ("grace notes" if len(notes) > 1 else "a grace note")
