"""Two voices with one number."""

from collections.abc import Iterator

from ...edit import musical
from ...edit.draft import Line, end_of
from ..case import Case
from ..suspicion import Suspicion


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
