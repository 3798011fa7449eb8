"""The beams that a line needs once its values have changed."""

from collections.abc import Iterator, Set

from .draft import Chord, Line

Beams = tuple[tuple[str, str], ...]
# By whether the beam comes from the left, and goes on to the right.
_KINDS = {(False, True): "begin", (True, True): "continue", (True, False): "end"}


def _flags(chord: Chord) -> int:
    return chord.value.flags if chord.value and not chord.grace else 0


def beams_of(chord: Chord) -> Beams:
    return next((tone.note.beams for tone in chord.tones if tone.note.beams), ())


def groups(line: Line) -> Iterator[list[Chord]]:
    """The chords under each beam as the file draws it, with any that have come between them."""
    group: list[Chord] = []
    for chord in line:
        if chord.tones and not chord.grace:
            main = beams[0][1] if (beams := beams_of(chord)) else None
            if group and main == "begin":
                yield _without_tail(group)
                group = []
            if main or group:
                group.append(chord)
            if main == "end":
                yield group
                group = []
    if group:
        yield _without_tail(group)


def _without_tail(group: list[Chord]) -> list[Chord]:
    return group[: max(at for at, chord in enumerate(group) if beams_of(chord)) + 1]


def redrawn(old: Line, new: Line, unchanged: Set[Chord]) -> dict[Chord, Beams]:
    """New beams for each group in which a value no longer fits them, or that has lost or gained a note."""
    was = {
        chord.tones[0].item: [other.tones[0].item for other in group]
        for group in groups(old)
        for chord in group
    }
    result: dict[Chord, Beams] = {}
    for group in groups(new):
        items = [chord.tones[0].item for chord in group]
        misfit = any(_misfits(chord) for chord in group if chord not in unchanged)
        if misfit or was.get(items[0], items) != items:
            result |= _drawn(group, unchanged)
    return result


def _misfits(chord: Chord) -> bool:
    beams = beams_of(chord)
    return len(beams) != _flags(chord) and bool(beams or chord.sounds)


def _drawn(group: list[Chord], unchanged: Set[Chord]) -> dict[Chord, Beams]:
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
