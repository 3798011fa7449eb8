"""Pairs the notes of two measures that belong together."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import NamedTuple

from .facts import Fact, Music, NoteFacts
from .sequences import best_pairs

Partners = dict[NoteFacts, NoteFacts]
"""For each old note that is still there, the new one."""
# A note that comes or goes also moves its neighbours, so it counts as this many corrections.
_COST_OF_A_NOTE = 2


class _Stroke(NamedTuple):
    """A note, a chord or a rest, with what tells it from its like."""

    notes: list[NoteFacts]
    sounds: frozenset[Hashable]
    marks: frozenset[Fact]
    signs: frozenset[Fact]
    """Those that stand at its onset."""


_StrokePairs = list[tuple[_Stroke, _Stroke]]


def in_unchanged_voices(old: Music, new: Music) -> Partners:
    """Pair the notes of each voice that holds the same as before, note for note."""
    partners: Partners = {}
    for voice, was in old.voices.items():
        now = new.voices.get(voice, ())
        if len(was) == len(now) and all(a.says == b.says for a, b in zip(was, now, strict=True)):
            partners.update(zip(was, now, strict=True))
    return partners


def paired_notes(old: Music, new: Music, named: Container[int] = (), by_pitch: bool = False) -> Partners:
    """Where it is open which of several equal notes has gone, it is one of the `named` items.

    G F E D → G E D C may be three corrected pitches, or an F that is gone and a C that is new. This takes the
    plainer reading, or with `by_pitch` the one in which most notes keep their pitch.
    """
    partners = _in_another_voice(sorted(old.notes, key=lambda note: note.item in named), new.notes)
    ours, theirs = _voices(old, partners.keys()), _voices(new, set(partners.values()))
    lines = [(ours[voice], theirs[voice]) for voice in ours if voice in theirs]
    renamed = (
        [line for voice, line in one.items() if voice not in other]
        for one, other in ((ours, theirs), (theirs, ours))
    )
    unsure = []
    for was, now in [*lines, *zip(*renamed, strict=False)]:
        for first, second in _paired_strokes(was, now, named, by_pitch):
            staying_first = sorted(first.notes, key=lambda note: note.item in named)
            _pair_alike(staying_first, second.notes, partners, _WITHIN_A_CHORD)
            if any(note not in partners for note in first.notes):
                unsure.append((first.notes, second.notes))
    # A note that is left may have gone to another voice or chord. If not, it has another pitch.
    _pair_alike(old.notes, new.notes, partners, (lambda note: (_sound(note), note.onset, note.lead),))
    _pair_by_height([(a, b) for a, b in unsure if _slot(a) == _slot(b)], partners)
    _pair_alike(old.notes, new.notes, partners, (_same_in_its_voice,))
    _pair_by_height(unsure, partners)
    return partners


def _slot(chord: list[NoteFacts]) -> Hashable:
    """Two chords with the same differ at most in their pitches and marks."""
    return len(chord), chord[0].moment, frozenset((note.value, note.rest) for note in chord)


def _pair_by_height(chords: Iterable[tuple[list[NoteFacts], list[NoteFacts]]], partners: Partners) -> None:
    taken = set(partners.values())
    for first_notes, second_notes in chords:
        lost = sorted((note for note in first_notes if note not in partners), key=_height)
        gained = sorted((note for note in second_notes if note not in taken), key=_height)
        partners.update(zip(lost, gained, strict=False))


def _in_another_voice(old: Sequence[NoteFacts], new: Sequence[NoteFacts]) -> Partners:
    """Pair the notes that differ in nothing but their voice. Where two lines overlapped, their order cannot tell."""
    unchanged: Partners = {}
    _pair_alike(old, new, unchanged, (lambda note: note.says,))
    partners = dict(unchanged)
    _pair_alike(old, new, partners, (lambda note: note._replace(voice="").says,))
    return {was: now for was, now in partners.items() if was not in unchanged}


def _sound(note: NoteFacts) -> Hashable:
    return note.rest, note.pitch


def _sound_and_marks(note: NoteFacts) -> Hashable:
    return note.rest, note.pitch, note.value, note.marks, note.staff


def _sound_and_staff(note: NoteFacts) -> Hashable:
    return note.rest, note.pitch, note.staff


def _sound_and_length(note: NoteFacts) -> Hashable:
    return note.rest, note.pitch, note.value, note.length, note.staff


def _all_but_the_onset(note: NoteFacts) -> Hashable:
    return _sound_and_length(note), note.marks


# Of two notes with one pitch, the one that stays may take the marks of the other. So the length decides first.
_WITHIN_A_CHORD = (_all_but_the_onset, _sound_and_length, _sound_and_marks, _sound_and_staff, _sound)


def _same_in_its_voice(note: NoteFacts) -> Hashable:
    return note.voice, note.rest, note.pitch, note.value


def _height(note: NoteFacts) -> float:
    return float(note.pitch.height) if note.pitch else 0


def _pair_alike(
    old: Sequence[NoteFacts],
    new: Sequence[NoteFacts],
    partners: Partners,
    keys: Iterable[Callable[[NoteFacts], Hashable]],
) -> None:
    """Pair the notes that have no partner yet and are equal by a key, trying each key in turn."""
    taken = {partners[note] for note in old if note in partners}
    for key in keys:
        if not (old := [note for note in old if note not in partners]):
            return
        free: dict[Hashable, list[NoteFacts]] = {}
        for note in reversed(new):
            if note not in taken:
                free.setdefault(key(note), []).append(note)
        for note in old:
            if alike := free.get(key(note)):
                partners[note] = alike.pop()
                taken.add(partners[note])


def _voices(music: Music, paired: Container[NoteFacts]) -> dict[str, list[_Stroke]]:
    chords: dict[tuple[str, object, int], list[NoteFacts]] = {}
    for note in sorted((note for note in music.notes if note not in paired), key=lambda note: note.moment):
        chords.setdefault(note.moment, []).append(note)
    signs: dict[object, set[Fact]] = {}
    for sign in music.signs:
        signs.setdefault(sign.time, set()).add(sign.fact)
    voices: dict[str, list[_Stroke]] = {}
    for (voice, onset, _), notes in chords.items():
        marks = frozenset(mark for note in notes for mark in note.marks)
        stroke = _Stroke(notes, frozenset(map(_sound, notes)), marks, frozenset(signs.get(onset, ())))
        voices.setdefault(voice, []).append(stroke)
    return voices


def _paired_strokes(
    old: list[_Stroke], new: list[_Stroke], named: Container[int], by_pitch: bool
) -> _StrokePairs:
    in_place = list(zip(old, new, strict=True)) if len(old) == len(new) else []
    if in_place and all(a.sounds == b.sounds for a, b in in_place):
        return in_place
    may_stay = in_place and not by_pitch and all(_slot(a.notes) == _slot(b.notes) for a, b in in_place)
    if may_stay and Counter(each.sounds for each in old) == Counter(each.sounds for each in new):
        return in_place
    pairs = best_pairs(range(len(old)), range(len(new)), lambda a, b: _likeness(old[a], new[b], named))
    shifted = [(old[a], new[b]) for a, b in pairs]
    return min(in_place, shifted, key=lambda each: _cost(old, each, named)) if may_stay else shifted


def _cost(old: list[_Stroke], pairs: _StrokePairs, named: Container[int]) -> tuple[int, int]:
    """How much one reading of two equally long lines has to tell. A change to a note that is not named counts first."""
    meant = [any(note.item in named for note in each.notes) for each in old]
    kept = {a.notes[0] for a, b in pairs if a.sounds == b.sounds}
    unmeant = sum(
        not is_meant and each.notes[0] not in kept for each, is_meant in zip(old, meant, strict=True)
    )
    changes = sum((a.sounds != b.sounds) + (a.marks != b.marks) for a, b in pairs)
    return unmeant if any(meant) else 0, changes + 2 * (len(old) - len(pairs)) * _COST_OF_A_NOTE


def _likeness(old: _Stroke, new: _Stroke, named: Container[int]) -> float:
    """Pitch counts most. Marks, the written value and the onset decide between repeated notes."""
    was, now = old.notes[0], new.notes[0]
    shared = len(old.sounds & new.sounds) / len(old.sounds | new.sounds)
    in_place = (was.onset, was.lead) == (now.onset, now.lead)
    if not (shared or in_place or was.value == now.value):
        return 0
    # A sign counts for less than a mark, since a clef or a key stays at the start whichever note comes first.
    carried = min(_agreement(old.marks, new.marks), 3) + min(_agreement(old.signs, new.signs), 1) / 4
    stays = all(note.item not in named for note in old.notes)
    return 1 + 8 * shared + 2 * (was.value == now.value) + max(carried, -0.5) + in_place / 8 + stays * 4


def _agreement(old: frozenset[Fact], new: frozenset[Fact]) -> float:
    return len(old & new) - len(old ^ new) / 4
