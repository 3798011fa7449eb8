"""The beams that a line needs once its values have changed."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import groupby

from musicxml_lsp.score.time import Time

from .draft import Chord, Line, timed
from .musical import with_notes

Beams = tuple[tuple[str, str], ...]
# By whether the beam comes from the left, and goes on to the right.
_KINDS = {(False, True): "begin", (True, True): "continue", (True, False): "end"}


def _flags(chord: Chord) -> int:
    return chord.value.flags if chord.value else 0


def beams_of(chord: Chord) -> Beams:
    for tone in chord.tones:
        if tone.note.beams:
            return tone.note.beams
    return ()


def groups(line: Line) -> Iterator[list[Chord]]:
    """The chords under each beam as the file draws it, with any of its voice that have come between them.

    Some programs write their voices note by note in turn, and some pass a beam on to another voice.
    """
    begun: dict[str, list[Chord]] = {}
    latest: str | None = None
    for chord in line:
        latest = None if chord.opens_line else latest
        if not chord.tones or chord.grace:
            continue
        main, voice = beams[0][1] if (beams := beams_of(chord)) else None, chord.voice
        if main == "begin" and voice in begun:
            yield _without_tail(begun.pop(voice))
        elif main in ("continue", "end") and voice not in begun and latest in begun:
            begun[voice] = begun.pop(latest)
        if main or voice in begun:
            begun.setdefault(voice, []).append(chord)
        if main == "end":
            yield begun.pop(voice)
        latest = voice
    yield from map(_without_tail, begun.values())


def _without_tail(group: list[Chord]) -> list[Chord]:
    return group[: max(at for at, chord in enumerate(group) if beams_of(chord)) + 1]


def redrawn(old: Line, new: Line, unchanged: Set[Chord]) -> dict[Chord, Beams]:
    """New beams for each group in which a value no longer fits them, or that has lost or gained a note."""
    was = set(map(_members, groups(old)))
    result: dict[Chord, Beams] = {}
    for group in groups(new):
        if _members(group) not in was or any(_misfits(chord) for chord in group if chord not in unchanged):
            result |= drawn(group, unchanged)
    return result


def _members(group: list[Chord]) -> tuple[tuple[int | None, Beams], ...]:
    return tuple((chord.tones[0].item, beams_of(chord)) for chord in group)


def with_new_beams(
    line: Line, unchanged: Set[Chord], group_at: Callable[[Time], int], is_sung: Callable[[Chord], bool]
) -> Line:
    """A changed note that has flags and no beam joins its neighbours within the beat, unless they are sung."""

    def beat(pair: tuple[Time, Chord]) -> object:
        onset, chord = pair
        is_even = len({tone.exact for tone in chord.tones}) == 1
        if not (chord.sounds and chord.value and _flags(chord) and is_even) or chord.note.tremolo:
            return None
        return group_at(onset), chord.voice, chord.value.ratio, chord.is_visible

    group_of = {chord: group for group in groups(line) for chord in group}
    new: dict[Chord, Chord] = {}
    for key, pairs in groupby((pair for pair in timed(line) if not pair[1].grace), beat):
        run = [chord for _, chord in pairs]
        if key is None or len(run) < 2 or all(chord in unchanged or beams_of(chord) for chord in run):
            continue
        old = [group_of[chord] for chord in run if chord in group_of]
        is_within = all(_is_closed(group) and set(group) <= set(run) for group in old)
        if is_within and not any(is_sung(chord) for chord in run):
            new |= zip(run, under_one_beam(run), strict=True)
    return tuple(new.get(chord, chord) for chord in line)


def _is_closed(group: list[Chord]) -> bool:
    return (beams_of(group[0])[0][1], beams_of(group[-1])[0][1]) == ("begin", "end")


def under_one_beam(chords: Sequence[Chord]) -> list[Chord]:
    """They must have flags."""
    return [_with_beams(chord, beams) for chord, beams in drawn(list(chords), set()).items()]


def _with_beams(chord: Chord, beams: Beams) -> Chord:
    """Some programs repeat the beams on each note of a chord."""
    return with_notes(
        chord, lambda note: replace(note, beams=beams) if note is chord.note or note.beams else note
    )


def _misfits(chord: Chord) -> bool:
    beams = beams_of(chord)
    return len(beams) != _flags(chord) and bool(beams or chord.sounds)


def drawn(group: list[Chord], unchanged: Set[Chord]) -> dict[Chord, Beams]:
    members = [chord for chord in group if chord.sounds or beams_of(chord) or not _flags(chord)]

    def joined(at: int, level: int) -> bool:
        """Whether a beam runs from one member to the next. A break between two that stay as they are is kept."""
        pair = members[at : at + 2] if at >= 0 else []
        if len(pair) < 2 or min(map(_flags, pair)) < level:
            return False
        return not (all(chord in unchanged for chord in pair) and (str(level), "end") in beams_of(pair[0]))

    result: dict[Chord, Beams] = {}
    for at, chord in enumerate(members):
        beams = []
        for level in range(1, _flags(chord) + 1 if joined(at - 1, 1) or joined(at, 1) else 0):
            hook = "backward hook" if joined(at - 1, 1) else "forward hook"
            beams.append((str(level), _KINDS.get((joined(at - 1, level), joined(at, level)), hook)))
        result[chord] = tuple(beams)
    return result
