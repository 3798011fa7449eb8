"""Make grace notes. The note that they lead to keeps its beat.

C5 eighth, D5 quarter  →  eighth rest, C5 grace eighth, D5 quarter
"""

from collections.abc import Iterator
from dataclasses import replace

from musicxml_lsp.edit.drafts.beams import under_one_beam
from musicxml_lsp.edit.drafts.fitting import Fitted, Run
from musicxml_lsp.edit.drafts.musical import applied, make_grace, without_beams
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.grants import RETIMED
from musicxml_lsp.refactor.plan import Plan, of_runs
from musicxml_lsp.refactor.selection import Selection


def grace(selection: Selection) -> Iterator[Plan]:
    notes = "a grace note" if len(selection.chords) == 1 else "grace notes"
    yield of_runs(selection, f"Make {selection.name} {notes}", _as_graces, RETIMED)


def _as_graces(run: Run) -> Fitted:
    first = run.chords[0]
    if not all(chord.sounds and chord.length and chord.value for chord in run.chords):
        raise Unfit("Only notes that take time can become grace notes.")
    main = next((chord for chord in run.line[run.stop :] if chord.length), None)
    if main is None or not main.sounds or main.voice != first.voice:
        raise Unfit("A grace note leads to a note, and none follows in this measure.")
    if run.first and run.line[run.first - 1].grace:
        raise Unfit("This note has grace notes of its own.")
    graces = list(map(without_beams, applied(run.chords, make_grace(run.chords))))
    if len(graces) > 1 and all(chord.value and chord.value.flags for chord in graces):
        graces = under_one_beam(graces)
    rests = run.rests(run.onset, run.length)
    # Directions before the notes stay on their beat.
    rests[0] = replace(rests[0], behind=first.items[0] - 1 if first.items[0] else None)
    return run.becomes([*rests, *graces])
