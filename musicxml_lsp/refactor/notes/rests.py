"""Turn a note into a rest, and a rest into a note.

C5 quarter, quarter rest  →  C5 quarter, C5 quarter
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.draft import Chord
from musicxml_lsp.edit.drafts.fitting import Fitted, Run
from musicxml_lsp.edit.drafts.musical import as_note, as_rest, with_value
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.voice_walk import along
from musicxml_lsp.refactor.following.marks import played_like
from musicxml_lsp.refactor.following.tunings import strings
from musicxml_lsp.refactor.grants import RETIMED, Allowed
from musicxml_lsp.refactor.plan import Plan, of_runs
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score.events import Context
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.spelling import at_height, by_steps, key_at, key_of
from musicxml_lsp.score.values import value_of
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

# What each clef puts on its line, and that line by default.
_CLEFS = {"G": (Pitch("G", 0, 4), 2), "F": (Pitch("F", 0, 3), 4), "C": (Pitch("C", 0, 4), 3)}
_MIDDLE_LINE = 3
_MOST_MEASURES = 2
_SILENCED: Allowed = (Aspect.NOTE, (Verb.REMOVED, Aspect.MARK), (Verb.REMOVED, Aspect.LYRIC), "timing")
_SOUNDED: Allowed = (Aspect.NOTE, *RETIMED, "instrument", "notehead", "print-object")


def rest(selection: Selection) -> Iterator[Plan]:
    one = len(selection.chords) == 1
    if any(chord.grace for chord in selection.chords) and not any(chord.length for chord in selection.chords):
        raise Unfit("Grace notes take no time.")
    if any(chord.sounds for chord in selection.chords):
        yield of_runs(
            selection, f"Turn {selection.name} into {'a rest' if one else 'rests'}", _silenced, _SILENCED
        )
        return
    model = _model(selection)
    note = model[1].note if model else None
    pitch, unpitched = (note.pitch, note.unpitched) if note and note.pitch else _first_pitch(selection)
    notes = ("a note" if one else "notes") if unpitched else str(pitch)
    then = partial(_played_like, model[0].editor.item(model[1].index)) if model else None
    yield of_runs(
        selection,
        f"Turn {selection.name} into {notes}",
        partial(_sounded, pitch, unpitched),
        _SOUNDED,
        then=then,
        model=model,
    )


def _played_like(model: Node, now: SlotSite, redraft: Redraft) -> Iterator[Edit]:
    for was, new in redraft.survivors():
        if was.note.rest and not new.tone.note.rest:
            note = now.editor.item(new.event(now).index)
            yield from played_like(now.editor, note, model, new.tone.note.unpitched)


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


def _model(selection: Selection) -> NoteAt | None:
    """The note before the first rest, or else the one after it. Drums and tablature look further afield."""
    site, event = selection.spots[0]
    near = chain(*(along(site, event, forward, _MOST_MEASURES) for forward in (False, True)))
    spots: Iterable[NoteAt] = ((site.neighbour(there.index - site.index) or site, e) for there, e in near)
    if _clef(event.context, event.note.staff)[0] in ("percussion", "TAB"):
        distances = sorted(range(-site.index, len(site.slot.part.slots) - site.index), key=abs)
        sites = (there for there in map(site.neighbour, distances) if there and not there.summary.broken)
        spots = chain(spots, ((there, other) for there in sites for other in there.measure.events))
    found = (spot for spot in spots if spot[1].note.staff == event.note.staff)
    return next((spot for spot in found if spot[1].note.pitch and not spot[1].note.rest), None)


def _clef(context: Context, staff: int) -> list[str]:
    return dict(context.clefs).get(staff, "G").split() or ["G"]


def _first_pitch(selection: Selection) -> tuple[Pitch, bool]:
    """That of the staff's middle line, or of the highest open string. And whether it is a drum's."""
    site, event = selection.spots[0]
    sign = _clef(event.context, event.note.staff)[0]
    if sign == "TAB":
        return at_height(max(strings(site, event, event.note.staff).values()), key_at(event)), False
    return middle_line(event.context, event.note.staff), sign == "percussion"


def middle_line(context: Context, staff: int) -> Pitch:
    sign, *figures = _clef(context, staff)
    pitch, line = _CLEFS.get(sign, _CLEFS["G"])
    if sign in _CLEFS and figures and figures[0] in ("1", "2", "3", "4", "5"):
        line = int(figures[0])
    octaves = {"-2": -2, "-1": -1, "1": 1, "2": 2}.get(figures[1], 0) if len(figures) > 1 else 0
    return by_steps(pitch, 2 * (_MIDDLE_LINE - line) + 7 * octaves, key_of(context.key_on(staff)))
