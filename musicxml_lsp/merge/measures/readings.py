"""Tells which note of one version of a measure is which note of another, in each way that an edit can be read."""

from collections.abc import Hashable, Sequence
from itertools import groupby

from musicxml_lsp.compare.facts import Music, NoteFacts
from musicxml_lsp.compare.pairing import Partners, paired_notes
from musicxml_lsp.score.time import Number


def note_partners(old: Music, new: Music) -> Partners:
    """Under the same rhythm, notes pair by their places. By their pitches, a transposed scale would seem shifted."""
    if not _is_transposed(old, new):
        return paired_notes(old, new)
    chords = zip(_chords(old), _chords(new), strict=True)
    return {a: b for first, second in chords for a, b in zip(first, second, strict=True)}


def rival_partners(old: Music, new: Music) -> tuple[Partners, Partners]:
    """Give the reading in which notes keep their pitches, and the one in which they keep their beats.

    In G F E D → G E D C, the D has either moved to beat 3 or become a C. For most edits, the two are the same.
    """
    if _is_transposed(old, new):
        return note_partners(old, new), note_partners(old, new)
    by_pitch = paired_notes(old, new, by_pitch=True)
    by_beat = dict(by_pitch)
    for voice, successor in {
        (was.voice, now.voice) for was, now in by_pitch.items() if was.onset != now.onset
    }:
        was, now = old.voices[voice], new.voices[successor]
        if _may_have_stayed(was, now, by_pitch):
            by_beat = {a: b for a, b in by_beat.items() if a.voice != voice and b.voice != successor}
            by_beat |= _on_their_beats(was, now)
    return by_pitch, by_beat


def _may_have_stayed(old: Sequence[NoteFacts], new: Sequence[NoteFacts], partners: Partners) -> bool:
    """Notes have surely moved if only values have changed, or if the voice has only grown or only shrunk."""
    if {note.onset for note in old} == {note.onset for note in new}:
        return True
    pairs = [(was, partners[was]) for was in old if was in partners]
    has_lost = {note.onset for note in old} != {was.onset for was, _ in pairs}
    has_gained = {note.onset for note in new} != {now.onset for _, now in pairs}
    ends = {max(note.onset + note.length for note in notes) for notes in (old, new)}
    return (has_lost and has_gained) or ((has_lost or has_gained) and len(ends) == 1)


def _on_their_beats(old: Sequence[NoteFacts], new: Sequence[NoteFacts]) -> Partners:
    """Within a chord, equal pitches pair first, and the others from the lowest up."""
    partners: Partners = {}
    free = sorted(new, key=_height)
    for keeps_its_pitch in (True, False):
        for was in sorted(set(old) - set(partners), key=_height):
            there = (now for now in free if (now.onset, now.lead) == (was.onset, was.lead))
            if now := next((each for each in there if each.pitch == was.pitch or not keeps_its_pitch), None):
                partners[was] = now
                free.remove(now)
    return partners


def _is_transposed(old: Music, new: Music) -> bool:
    return bool(transposition(old, new)) and _rhythm(_chords(old)) == _rhythm(_chords(new))


def transposition(old: Music, new: Music) -> Number | None:
    """By how many semitones all notes have moved, if that is the same for all. None if there are no notes."""
    was, now = (sorted(note.pitch.height for note in each.notes if note.pitch) for each in (old, new))
    if not was:
        return None
    steps = {b - a for a, b in zip(was, now, strict=False)}
    return steps.pop() if len(steps) == 1 and len(was) == len(now) else 0


def _chords(music: Music) -> list[list[NoteFacts]]:
    notes = sorted(music.notes, key=lambda note: (note.moment, _height(note)))
    return [list(chord) for _, chord in groupby(notes, key=lambda note: note.moment)]


def _rhythm(chords: list[list[NoteFacts]]) -> list[Hashable]:
    return [(chord[0].moment, len(chord)) for chord in chords]


def _height(note: NoteFacts) -> tuple[Number, int]:
    return note.pitch.height if note.pitch else 0, note.item
