"""Two voices with one number, or a note with that of another."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Clash, Line, end_of, timed
from musicxml_lsp.repair.rhythm.causes.lines import voice_named
from musicxml_lsp.repair.rhythm.faulty_line import Case
from musicxml_lsp.repair.rhythm.suspicion import Suspicion

# Each is compared with all others.
_MOST_LINES = 64


def merged_voices(line: Line, case: Case) -> Iterator[Suspicion]:
    """A conversion gave a second line the number of the first.

    Voice 1: C5 half, backup, E4 quarter  →  the E4 in voice 2
    """
    voice = case.spare_voice
    if any(chord.voice == voice for chord in line):
        return
    title = f"Move the line from {{}} to voice {voice}"
    clash = next(iter(case.clashes(line)), None)
    if clash is None or clash.clash:
        return
    if clash.tones:
        moved, edit = [chord for chord in line if chord.voice == clash.voice], []
    else:
        at = line.index(clash)
        if any(chord.length < 0 for chord in line[at + 1 :]) and clash.length + line[at - 1].length > 0:
            return  # Notes that each overlap the last in part are an ornament.
        moved, edit = (
            [chord for chord in line[at:] if chord.tones],
            musical.reopen(clash, end_of(line[: at + 1])),
        )
    if any(chord.sounds for chord in moved) or (moved and clash.tones):
        yield Suspicion(
            "merged voices",
            title,
            edit + musical.move_to_voice(moved, voice),
            moved[:1],
            "Every note then stays as it is.",
        )


def stray_voice(line: Line, case: Case) -> Iterator[Suspicion]:
    """One note of a line has the number of another voice, which is busy then.

    C5 quarter, D5 quarter in voice 2, backup, voice 2: C4 half  →  the D5 in voice 1
    """
    for chord in (chord for chord in line if chord.clash is Clash.VOICE):
        if voice := next((other.voice for other in line if other.tones and other.voice != chord.voice), None):
            moved = replace(chord, voice=voice, clash=Clash.NONE)
            yield Suspicion(
                "voice of a note",
                f"Move {{}} to {voice_named(moved)}",
                [musical.Change(chord, (moved,))],
                reason="The rest of its line is in that voice.",
            )


def outvoted(lines: Sequence[Line], overlapping: Container[str]) -> Iterator[Chord]:
    """The chords whose voice differs from the rest of their line. Their own must be busy then, and the line's free."""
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
