"""Turn a note into a rest, and a rest into a note.

C5 quarter, quarter rest  →  C5 quarter, C5 quarter
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain

from ..edit.draft import Chord
from ..edit.fitting import Fitted, Run
from ..edit.musical import as_note, as_rest, with_value
from ..edit.room import Unfit
from ..edit.voice_walk import along
from ..score.items import Pitch
from ..score.spelling import by_steps, key_at
from ..score.values import value_of
from .plan import Plan, of_runs
from .selection import Selection

# What each clef puts on its line, and that line by default.
_CLEFS = {"G": (Pitch("G", 0, 4), 2), "F": (Pitch("F", 0, 3), 4), "C": (Pitch("C", 0, 4), 3)}
_MIDDLE_LINE = 3
_MOST_MEASURES = 2


def rest(selection: Selection) -> Iterator[Plan]:
    one = len(selection.chords) == 1
    if any(chord.grace for chord in selection.chords) and not any(chord.length for chord in selection.chords):
        raise Unfit("Grace notes take no time.")
    if any(chord.sounds for chord in selection.chords):
        yield of_runs(selection, f"Turn {selection.name} into {'a rest' if one else 'rests'}", _silenced)
        return
    pitch, unpitched = _likely_pitch(selection)
    notes = ("a note" if one else "notes") if unpitched else str(pitch)
    yield of_runs(selection, f"Turn {selection.name} into {notes}", partial(_sounded, pitch, unpitched))


def _silenced(run: Run) -> Fitted:
    return run.reworked(
        [as_rest(chord) if chord.sounds else chord for chord in run.chords if not chord.grace]
    )


def _sounded(pitch: Pitch, unpitched: bool, run: Run) -> Fitted:
    new: list[Chord] = []
    onset = run.onset
    for chord in run.chords:
        if chord.tones and chord.length:
            value = chord.value if chord.value and chord.value.length == chord.length else None
            value = value or value_of(chord.length) or run.room.values(onset, chord.length)[0]
            new.append(as_note(with_value(chord, value), pitch, unpitched))
            new += run.room.rests(chord, onset + value.length, chord.length - value.length)
        else:
            new.append(chord)
        onset += chord.length
    return run.reworked(new)


def _likely_pitch(selection: Selection) -> tuple[Pitch, bool]:
    """That of the note before, or else after, or else of the staff's middle line. And whether it is a drum's."""
    site, event = selection.spots[0]
    near = chain(*(along(site, event, forward, _MOST_MEASURES) for forward in (False, True)))
    for _, other in near:
        if other.note.pitch and other.note.staff == event.note.staff:
            return other.note.pitch, other.note.unpitched
    sign, *figures = dict(event.context.clefs).get(event.note.staff, "G").split() or ["G"]
    pitch, line = _CLEFS.get(sign, _CLEFS["G"])
    if sign in _CLEFS and figures and figures[0] in ("1", "2", "3", "4", "5"):
        line = int(figures[0])
    octaves = {"-2": -2, "-1": -1, "1": 1, "2": 2}.get(figures[1], 0) if len(figures) > 1 else 0
    return by_steps(pitch, 2 * (_MIDDLE_LINE - line) + 7 * octaves, key_at(event)), sign == "percussion"
