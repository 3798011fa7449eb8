"""Musical edits: each says what changes in the music, and leaves the text to the writer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.score.items import Mark, Note, Pitch
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Ratio, Value, value_of

from .draft import Bracket, Chord, ChordTone, Contradiction, Draft, Line, end_of, timed


class Replacement(NamedTuple):
    """What becomes of one chord."""

    chord: Chord
    new: tuple[Chord, ...] | None = None
    """What takes its place, or None if it stays."""
    before: tuple[Chord, ...] = ()
    after: tuple[Chord, ...] = ()

    @property
    def arriving(self) -> tuple[Chord, ...]:
        return self.before + (self.new or ()) + self.after

    @property
    def longer_by(self) -> Time:
        chord, new, before, after = self
        if new is not None and len(new) == 1 and not (before or after):
            return new[0].length - chord.length
        grown = end_of(self.arriving)
        return grown if new is None else grown - chord.length


MusicalEdit = list[Replacement]
_NO_CONTRADICTION, _NOT_OF_LENGTH = Contradiction.NONE, ~(Contradiction.VALUE | Contradiction.MOVE)
_START, _STOP = (Bracket(True, "1"),), (Bracket(False, "1"),)


def applied(draft: Draft, edit: Iterable[Replacement]) -> Draft:
    changes: dict[Chord, Replacement] = {}
    for change in edit:
        if earlier := changes.get(change.chord):
            new = earlier.new if change.new is None else change.new
            change = Replacement(
                change.chord, new, earlier.before + change.before, earlier.after + change.after
            )
        changes[change.chord] = change
    result: list[Chord] = []
    for chord in draft:
        if chord in changes:
            _, new, before, after = changes[chord]
            result += before + ((chord,) if new is None else new) + after
        else:
            result.append(chord)
    return tuple(result)


def _valued(chord: Chord, value: Value | None, length: Time) -> Chord:
    new = chord.copy()
    new.value, new.length = value, length
    if new.contradiction is not _NO_CONTRADICTION:
        new.contradiction &= _NOT_OF_LENGTH
    return new


def _bracketed(chord: Chord, brackets: tuple[Bracket, ...]) -> Chord:
    new = chord.copy()
    new.brackets = brackets
    return new


def set_value(chord: Chord, value: Value) -> MusicalEdit:
    """All notes of the chord get this written value, and the duration that goes with it."""
    return [Replacement(chord, (_valued(chord, value, value.length),))]


def set_length(chord: Chord, length: Time) -> MusicalEdit:
    """For a gap, or for a rest that need not have a written value."""
    if chord.tones and not length:
        return [Replacement(chord, ())]
    value = chord.value and (value_of(length, chord.value.ratio) or value_of(length))
    return [Replacement(chord, (_valued(chord, value if value and value.dots < 3 else None, length),))]


def fill_measure(rest: Chord, length: Time) -> MusicalEdit:
    """A whole-measure rest lasts its measure, however it is typed."""
    return [Replacement(rest, (_valued(rest, rest.value, length),))]


def remove(line: Line, chords: Sequence[Chord]) -> MusicalEdit:
    """A tuplet bracket that loses its first or last note passes to the next one inside."""
    edit = [change for chord in chords for change in set_length(chord, 0)]
    if not any(chord.brackets for chord in chords):
        return edit
    gone = set(chords)
    kept = {chord: chord.brackets for chord in line if chord.tones and chord not in gone}
    for chord in chords:
        for end in chord.brackets:
            if heir := _heir(line, chord, end, kept):
                kept[heir] += (end,)
    return edit + [
        Replacement(chord, (_bracketed(chord, own),)) for chord, own in kept.items() if own != chord.brackets
    ]


def _heir(line: Line, chord: Chord, end: Bracket, kept: dict[Chord, tuple[Bracket, ...]]) -> Chord | None:
    at = line.index(chord)
    for inner in line[at:] if end.start else line[at::-1]:
        if inner in kept and not inner.grace:
            return inner
        if Bracket(not end.start, end.number) in inner.brackets:
            break
    return None


def new_chord(beside: Chord, value: Value | None, length: Time, pitches: Sequence[Pitch] = ()) -> Chord:
    """In the voice and on the staff of another. With no pitches it is a rest."""
    voice, staff = (beside.note.voice, beside.note.staff) if beside.tones else (None, 1)
    notes = [Note(pitch=pitch, height=pitch.height, voice=voice, staff=staff) for pitch in pitches]
    notes = notes or [Note(rest=True, whole_measure=value is None, voice=voice, staff=staff)]
    return Chord(tuple(ChordTone(None, note, length, length) for note in notes), length, value, beside.voice)


def insert(beside: Chord, new: Sequence[Chord], before: bool = False) -> MusicalEdit:
    return [Replacement(beside, before=tuple(new)) if before else Replacement(beside, after=tuple(new))]


def set_ratio(chords: Sequence[Chord], ratio: Ratio | None) -> MusicalEdit:
    """Brackets stay, unless the notes leave their tuplet."""
    edit = []
    for chord in chords:
        if chord.value:
            value = chord.value._replace(ratio=ratio)
            new = _valued(chord, value, value.length)
            edit.append(Replacement(chord, (new if ratio else _bracketed(new, ()),)))
    return edit


def make_tuplet(chords: Sequence[Chord], ratio: Ratio, note_type: str | None = None) -> MusicalEdit:
    """One bracket around them all, in the place of any that they had."""
    edit = []
    for chord in chords:
        old = chord.value or Value("quarter")
        value = Value(note_type, 0, ratio) if note_type else Value(old.type, old.dots, ratio)
        new = _valued(chord, value, value.length)
        new.brackets = _START * (chord is chords[0]) + _STOP * (chord is chords[-1])
        edit.append(Replacement(chord, (new,)))
    return edit


def set_brackets(chord: Chord, brackets: Iterable[Bracket]) -> MusicalEdit:
    return [Replacement(chord, (_bracketed(chord, tuple(brackets)),))]


def make_grace(chords: Iterable[Chord], audible: bool = False) -> MusicalEdit:
    """Cue notes stay silent, unless `audible` says that they were grace notes all along."""
    edit = []
    for chord in chords:
        new = Chord(chord.tones, 0, chord.value and chord.value._replace(ratio=None), chord.voice, True)
        new = with_notes(new, lambda note: replace(note, silent=False)) if audible else new
        edit.append(Replacement(chord, (new,)))
    return edit


def join(first: Chord, second: Chord) -> MusicalEdit:
    """Two notes of one length become a chord."""
    new = _bracketed(first, tuple(dict.fromkeys(first.brackets + second.brackets)))
    new.tones += second.tones
    return [Replacement(first, (new,)), Replacement(second, ())]


def keep_tones(chord: Chord, tones: Sequence[ChordTone], like: ChordTone | None = None) -> MusicalEdit:
    """The chord's other notes go. Those that stay are timed like one of them, by default the first."""
    return [Replacement(chord, (_part(chord, tones, like),))]


def _part(chord: Chord, tones: Sequence[ChordTone], like: ChordTone | None = None) -> Chord:
    note = (model := like or tones[0]).note
    length = model.stated if note.written is None else note.written
    brackets = chord.brackets if chord.tones[0] in tones else ()
    return Chord(tuple(tones), length, note.value, chord.voice, note.grace, brackets)


def split(chord: Chord, at: int) -> MusicalEdit:
    """The notes from one on follow the others."""
    first, second = _part(chord, chord.tones[:at]), _part(chord, chord.tones[at:])
    return [Replacement(chord, (first, replace(second, voice=second.note.voice or chord.voice)))]


def divided(chord: Chord, first: Value, second: Value) -> tuple[Chord, Chord]:
    """One note or rest as two. Notes are tied, and the second takes over a tie that leaves the first."""
    start, stop = Mark("tie", True, "", ""), Mark("tie", False, "", "")
    heads, tails = [], []
    for tone in chord.tones:
        note = tone.note
        onward = tuple(tie for tie in note.ties if tie.start and not tie.optional)
        heads.append(
            tone if note.rest or onward else tone._replace(note=replace(note, ties=(*note.ties, start)))
        )
        tail = replace(
            note, ties=() if note.rest else (stop, *onward), beams=(), brackets=(), whole_measure=False
        )
        whole = tone.piece_of if tone.item is None else tone.item
        tails.append(ChordTone(None, tail, second.length, second.length, whole))
    head = replace(_valued(chord, first, first.length), tones=tuple(heads))
    return head, Chord(tuple(tails), second.length, second, chord.voice)


def with_notes(chord: Chord, change: Callable[[Note], Note]) -> Chord:
    return replace(chord, tones=tuple(tone._replace(note=change(tone.note)) for tone in chord.tones))


def with_value(chord: Chord, value: Value) -> Chord:
    """A whole-measure rest becomes a plain one."""
    new = _valued(chord, value, value.length)
    return with_notes(new, lambda note: replace(note, whole_measure=False)) if chord.is_rest else new


def without_beams(chord: Chord) -> Chord:
    return with_notes(chord, lambda note: replace(note, beams=()))


def as_rest(chord: Chord) -> Chord:
    first = replace(chord, tones=chord.tones[:1])
    return with_notes(
        first, lambda note: replace(note, rest=True, unpitched=False, pitch=None, ties=(), beams=())
    )


def as_note(rest: Chord, pitch: Pitch, unpitched: bool = False) -> Chord:
    return with_notes(
        rest, lambda note: replace(note, rest=False, hidden=False, pitch=pitch, unpitched=unpitched)
    )


def _opening(onset: Time) -> Chord:
    return Chord((), onset, opens_line=True)


def start_line(chord: Chord, onset: Time) -> MusicalEdit:
    """A chord, and all behind it, start anew at an earlier time."""
    return [Replacement(chord, before=(_opening(onset),))]


def move_to_voice(chords: Iterable[Chord], voice: str) -> MusicalEdit:
    return [Replacement(chord, (replace(chord, voice=voice),)) for chord in chords if chord.tones]


def hold_apart(line: Line, chord: Chord, tones: Sequence[ChordTone], voice: str) -> MusicalEdit:
    """Some notes of a chord keep their onset and length, in a line of their own behind this one."""
    onset = next(onset for onset, other in timed(line) if other is chord)
    held = replace(_part(chord, tones), voice=voice, brackets=())
    stay = [tone for tone in chord.tones if tone not in tones]
    return [*keep_tones(chord, stay), Replacement(line[-1], after=(_opening(onset), held))]


def reopen(gap: Chord, onset: Time) -> MusicalEdit:
    """What follows a gap becomes a line of its own."""
    return [Replacement(gap, (replace(gap, length=onset, opens_line=True),))]
