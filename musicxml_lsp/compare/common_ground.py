"""Cuts two scores down to what both their formats can say, so that the format itself is no difference."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .facts import Aspect, Fact, MeasureFacts, Music, NoteFacts, PartFacts, ScoreFacts

_SIGNS = ("time", "key", "clef")


def on_common_ground(old: ScoreFacts, new: ScoreFacts) -> tuple[ScoreFacts, ScoreFacts]:
    """Two MusicXML scores stay as they are. With any other, each staff is a part, as it is in **kern."""
    if old.is_complete and new.is_complete:
        return old, new
    return _plain(old), _plain(new)


def _plain(score: ScoreFacts) -> ScoreFacts:
    parts = []
    for part in score.parts:
        staves = sorted({note.staff for measure in part.measures for note in measure.music.notes})
        for staff in staves or [1]:
            measures = [
                MeasureFacts(m.index, m.number, (), partial(_on_staff, m, staff)) for m in part.measures
            ]
            parts.append(PartFacts(part.id, part.name, measures))
    return ScoreFacts(parts, is_complete=False)


def _on_staff(measure: MeasureFacts, staff: int) -> Music:
    music = measure.music
    notes = [note for note in music.notes if note.staff == staff]
    # Each format numbers its voices in its own way.
    voices = {voice: str(rank) for rank, voice in enumerate(dict.fromkeys(n.voice for n in notes), 1)}
    signs = [
        sign._replace(staff=None, fact=sign.fact._replace(detail=""))
        for sign in music.signs
        if sign.fact.subject in _SIGNS and sign.staff in (None, staff)
    ]
    return replace(music, notes=[_plain_note(note, voices[note.voice], music) for note in notes], signs=signs)


def _plain_note(note: NoteFacts, voice: str, music: Music) -> NoteFacts:
    is_measure_rest = note.rest and note.length == music.length
    return note._replace(
        voice=voice, staff=1, marks=_ties(note.marks), value=None if is_measure_rest else note.value
    )


def _ties(marks: Sequence[Fact]) -> tuple[Fact, ...]:
    return tuple(sorted({mark._replace(detail="") for mark in marks if mark.aspect is Aspect.TIE}))
