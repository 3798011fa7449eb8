"""Holds the ways of looking at a line that several causes share."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import groupby

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

_TYPES = list(TYPES)


def valued(line: Line) -> Iterator[tuple[Chord, Value]]:
    """Go through what can be misread: the notes and rests that are drawn and take time."""
    for chord in line:
        if chord.value and chord.length == chord.value.length and chord.is_visible:
            yield chord, chord.value


def revalued(cause: str, title: str, chord: Chord, value: Value) -> Correction:
    return Correction(
        cause, title, partial(musical.set_value, chord, value), longer_by=value.length - chord.length
    )


def runs(line: Line, belongs: Callable[[Chord], object]) -> Iterator[list[Chord]]:
    """Find the unbroken runs of chords for which a function gives the same true answer. Grace notes and empty gaps break
    none.
    """
    return (
        list(run) for answer, run in groupby((chord for chord in line if chord.length), belongs) if answer
    )


def lack(line: Line, faulty: FaultyLine) -> Time:
    """Return how much time a line lacks. It is negative for a line that is too long."""
    return 0 if faulty.full is None else faulty.full - end_of(line)


@lru_cache(maxsize=1024)
def retyped(value: Value, more_flags: int) -> Value | None:
    place = _TYPES.index(value.type) + more_flags
    return value._replace(type=_TYPES[place]) if _TYPES.index("breve") <= place < len(_TYPES) else None


def named(value: Value, chord: Chord | None = None) -> str:
    return _named(value, chord is not None and chord.is_rest)


@lru_cache(maxsize=1024)
def _named(value: Value, is_rest: bool) -> str:
    return words.a(words.value_name(value, "rest" if is_rest else ""))


def places(line: Line) -> Iterator[tuple[Chord, bool]]:
    """Find where something may be lost: a chord, and whether the place is before it. Grace notes stay with their main
    note.
    """
    chords = [chord for chord in line if chord.tones]
    if chords:
        yield chords[0], True
    yield from ((chord, False) for chord in chords if not chord.grace)


def lost_values(beside: Chord, missing: Time) -> list[Value]:
    """Find the values that a lost note may have had: the one that fills the line, and its neighbour's."""
    ratio = beside.value.ratio if beside.value else None
    filling = value_of(missing) or value_of(missing, ratio)
    values = [filling] if filling and filling.dots < (1 if filling.ratio else 2) else []
    if beside.value and not beside.value.dots and 0 < beside.length == beside.value.length < missing:
        values.append(beside.value)
    return values


def cut_at(line: Line, time: Time, may_go: Callable[[Chord], bool] = lambda _: True) -> musical.MusicalEdit:
    """Shorten a line from its end until it ends in time, or until it comes to something that must stay."""
    excess = end_of(line) - time
    gone: list[Chord] = []
    for chord in (chord for chord in reversed(line) if chord.length > 0):
        if excess <= 0 or not may_go(chord):
            break
        if chord.length > excess:
            return musical.remove(line, gone[::-1]) + musical.set_length(chord, chord.length - excess)
        gone.append(chord)
        excess -= chord.length
    return musical.remove(line, gone[::-1])


def cut_title(edit: musical.MusicalEdit) -> str:
    lengths = [end_of(change.arriving) for change in edit if change.longer_by]
    return "Shorten {}" if all(lengths) else "Shorten or remove {}" if any(lengths) else "Remove {}"


def can_join(first: Chord, second: Chord) -> bool:
    if not (
        first.sounds and second.sounds and first.length == second.length > 0 and first.voice == second.voice
    ):
        return False
    return all(a.note.height != b.note.height or a.note.player for a in first.tones for b in second.tones)


def fitted_tuplet(chords: list[Chord], time: Time) -> tuple[Value, musical.MusicalEdit] | None:
    """Make the chords a tuplet of equal notes that lasts `time`. Return their value and the edit, or None.

    Three chords in the time of a quarter become eighths in 3:2.
    """
    count = len(chords)
    for name, length in reversed(TYPES.items()):
        normal, rest = divmod(time, length)
        if not rest and normal < count and (whole := value_of(time)) and whole.dots < 2:
            ratio = Ratio(count, normal)
            return Value(name, 0, ratio), musical.make_tuplet(chords, ratio, name)
    return None


def is_small(chord: Chord) -> bool:
    """Tell whether a chord is a cue note that is drawn and takes time."""
    return chord.sounds and chord.note.cue and chord.is_visible and not chord.grace


def voice_named(chord: Chord) -> str:
    """Name a voice for a title. A title is a template, so only a plain name is taken from the score."""
    return f"voice {chord.voice}" if chord.voice.isalnum() else "its voice"
