"""Two voices with one number, or a note with that of another."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Line, end_of, timed
from musicxml_lsp.repair.rhythm.causes.lines import voice_named
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

# Each is compared with all others.
_MOST_LINES = 64


def merged_voices(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A conversion gave a second line the number of the first.

    Voice 1: C5 half, backup, E4 quarter  →  the E4 in voice 2
    """
    voice = faulty.spare_voice
    if any(chord.voice == voice for chord in line):
        return
    title = f"Move the line from {{}} to voice {voice}"
    contradiction = next(iter(faulty.contradictions(line)), None)
    if contradiction is None or contradiction.contradiction:
        return
    if contradiction.tones:
        moved, edit = [chord for chord in line if chord.voice == contradiction.voice], []
    else:
        at = line.index(contradiction)
        if (
            any(chord.length < 0 for chord in line[at + 1 :])
            and contradiction.length + line[at - 1].length > 0
        ):
            return  # Notes that each overlap the last in part are an ornament.
        moved, edit = (
            [chord for chord in line[at:] if chord.tones],
            musical.reopen(contradiction, end_of(line[: at + 1])),
        )
    if any(chord.sounds for chord in moved) or (moved and contradiction.tones):
        yield Correction(
            "merged voices",
            title,
            edit + musical.move_to_voice(moved, voice),
            moved[:1],
            "Every note then stays as it is.",
        )


def stray_voice(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """One note of a line has the number of another voice, which is busy then.

    C5 quarter, D5 quarter in voice 2, backup, voice 2: C4 half  →  the D5 in voice 1
    """
    for chord in (chord for chord in line if chord.contradiction is Contradiction.VOICE):
        if voice := next((other.voice for other in line if other.tones and other.voice != chord.voice), None):
            moved = replace(chord, voice=voice, contradiction=Contradiction.NONE)
            yield Correction(
                "voice of a note",
                f"Move {{}} to {voice_named(moved)}",
                [musical.Replacement(chord, (moved,))],
                reason="The rest of its line is in that voice.",
            )


def outvoted(lines: Sequence[Line], overlapping: Container[str]) -> Iterator[Chord]:
    """Find the chords whose voice differs from the rest of their line, while their voice is busy and the line's is free."""
    for line in lines if len(lines) <= _MOST_LINES else ():
        notes = [(onset, chord) for onset, chord in timed(line) if chord.tones]
        voices = Counter(chord.voice for _, chord in notes)
        for onset, chord in notes if len(voices) == 2 else ():
            if voices[chord.voice] == 1 and chord.voice in overlapping:
                busy = {
                    other.voice
                    for each in lines
                    for at, other in (timed(each) if each is not line else ())
                    if other.tones and at < onset + chord.length and onset < at + other.length
                }
                if busy & voices.keys() == {chord.voice}:
                    yield chord
