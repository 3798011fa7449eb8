"""Ornaments that were written as cue notes."""

from collections.abc import Iterator

from ...edit import musical
from ...edit.draft import Line, end_of, solid_end
from ..case import Case
from ..suspicion import Suspicion
from .lines import is_small, lack, runs

# More than this many in a row are a cadenza.
_LONGEST_ORNAMENT = 12


def small_notes_take_time(line: Line, case: Case) -> Iterator[Suspicion]:
    """They look like grace notes, but count in the measure.

    Small E2 16th, small B2 16th, E3 half, in 2/4  →  two grace notes, E3 half
    """
    if not case.is_too_long(line) or solid_end(line) == case.full:
        return
    groups = list(runs(line, lambda chord: is_small(chord) or chord.length < 0))
    for chosen in [*([group] for group in groups), *([groups] if len(groups) > 1 else [])]:
        chords = [chord for group in chosen for chord in group]
        if notes := [chord for chord in chords if chord.tones]:
            edit = musical.make_grace(notes) + musical.remove(
                line, [chord for chord in chords if not chord.tones]
            )
            is_long = max(sum(bool(chord.tones) for chord in group) for group in chosen) > _LONGEST_ORNAMENT
            fits = end_of(chords) == -lack(line, case)
            reason = "They are drawn small, and the measure is full without them." if fits else None
            cause = "small notes" if fits and not is_long else "doubtful small notes"
            yield Suspicion(
                cause,
                "Turn {} into " + ("grace notes" if len(notes) > 1 else "a grace note"),
                edit,
                notes,
                reason,
            )
