"""Finds the stretches that were transposed, so that each is one change, and other edits in them still show.

A transposed measure shares no pitch with its old self, so it is recognised by its shape: its rhythm and its steps.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from musicxml_lsp.compare.alignment import paired_parts
from musicxml_lsp.compare.change import Difference, ScoreChange, Side, Verb
from musicxml_lsp.compare.elements import FIFTHS
from musicxml_lsp.compare.facts import Aspect, MeasureFacts, Music, ScoreFacts
from musicxml_lsp.compare.sequences import landmarks
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.spelling import by_steps, degree, key_of
from musicxml_lsp.score.time import Number

_FEWEST_NOTES = 4
_SIZES = ("unison", "second", "third", "fourth", "fifth", "sixth", "seventh")
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_PERFECT: dict[Number, str] = {-1: "a diminished", 0: "a perfect", 1: "an augmented"}
_IMPERFECT: dict[Number, str] = {-2: "a diminished", -1: "a minor", 0: "a major", 1: "an augmented"}
_CHORD_SYMBOL = re.compile(r"chord symbol ([A-G])([♯♭]?)(.*)")


class Distance(NamedTuple):
    """An interval, upwards if it is positive."""

    steps: int
    semitones: Number

    def away_from(self, pitch: Pitch) -> Pitch:
        natural = by_steps(pitch, self.steps, key_of(None))
        return natural._replace(alter=pitch.height + self.semitones - natural.height)

    def __str__(self) -> str:
        sign = -1 if (self.steps, self.semitones) < (0, 0) else 1
        octaves, size = divmod(sign * self.steps, 7)
        excess = sign * self.semitones - 12 * octaves - _MAJOR_SCALE[size]
        quality = (_PERFECT if size in (0, 3, 4) else _IMPERFECT).get(excess)
        names = ["an octave" if octaves == 1 else f"{octaves} octaves"] * bool(octaves)
        names += [f"{quality} {_SIZES[size]}"] * bool(size or excess)
        name = " and ".join(names) if quality else f"{words.number(sign * self.semitones)} semitones"
        return f"{'down' if sign < 0 else 'up'} {name}"


_NONE = Distance(0, 0)


class Transposition(NamedTuple):
    parts: tuple[int, int]
    old: range
    """Its measures in the old part."""
    new_start: int
    distance: Distance
    is_whole: bool


def find_transpositions(old: ScoreFacts, new: ScoreFacts) -> list[Transposition]:
    return [
        found
        for a, b in paired_parts(old.parts, new.parts)
        for found in _in_part((a, b), old.parts[a].measures, new.parts[b].measures)
    ]


def _in_part(
    parts: tuple[int, int], old: Sequence[MeasureFacts], new: Sequence[MeasureFacts]
) -> Iterator[Transposition]:
    moves = [(a, b, *moved) for a, b in _pairs(old, new) if (moved := _moved(old[a], new[b]))]
    if sum(exact for *_, exact in moves) < _FEWEST_NOTES:
        return
    # A rest stays the same under any transposition.
    moves = [move for move in moves if old[move[0]].music.pitches]
    for distance, group in groupby(moves, key=lambda move: move[2]):
        run = list(group)
        if distance == _NONE or sum(exact for *_, exact in run) < _FEWEST_NOTES:
            continue
        if len(run) == len(moves) and 2 * len(run) > sum(bool(each.music.pitches) for each in old):
            yield Transposition(parts, range(len(old)), 0, distance, is_whole=True)
        else:
            yield Transposition(parts, range(run[0][0], run[-1][0] + 1), run[0][1], distance, is_whole=False)


def _pairs(old: Sequence[MeasureFacts], new: Sequence[MeasureFacts]) -> Iterator[tuple[int, int]]:
    """Pair the measures whose shape is unique, and those between them where that leaves no doubt."""
    shared = {each.source for each in old} & {each.source for each in new}
    ours, theirs = (
        [m.source if m.source in shared else _shape(m.music) for m in side] for side in (old, new)
    )
    found = [(-1, -1), *landmarks(ours, theirs), (len(old), len(new))]
    # Two measures may share a shape by chance. Those that belong together lie as far apart as a neighbouring pair.
    trusted = [
        (a, b)
        for before, (a, b), after in zip(found, found[1:], found[2:], strict=False)
        if b - a in (before[1] - before[0], after[1] - after[0])
    ]
    a = b = -1
    for next_a, next_b in [*trusted, found[-1]]:
        forwards = list(zip(range(a + 1, next_a), range(b + 1, next_b), strict=False))
        if next_a - a == next_b - b:
            yield from forwards
        else:
            # A sequence has one shape at several heights. So only what moves as its neighbour does is taken.
            head = list(_alike(old, new, (a, b), forwards))
            backwards = [
                (next_a - count, next_b - count) for count in range(1, len(forwards) - len(head) + 1)
            ]
            yield from head + list(_alike(old, new, (next_a, next_b), backwards))[::-1]
        if next_a < len(old):
            yield next_a, next_b
        a, b = next_a, next_b


def _alike(
    old: Sequence[MeasureFacts],
    new: Sequence[MeasureFacts],
    neighbour: tuple[int, int],
    pairs: list[tuple[int, int]],
) -> Iterator[tuple[int, int]]:
    if 0 <= neighbour[0] < len(old) and (first := _moved(old[neighbour[0]], new[neighbour[1]])):
        for a, b in pairs:
            moved = _moved(old[a], new[b])
            if not (moved and moved[0] == first[0]) and old[a].music.pitches:
                return
            yield a, b


def _sounds(music: Music) -> dict[Hashable, list[Pitch]]:
    chords: dict[Hashable, list[Pitch]] = {}
    for note in music.notes:
        if note.pitch:
            chords.setdefault(note.moment, []).append(note.pitch)
    return {moment: sorted(chord, key=degree) for moment, chord in chords.items()}


def _shape(music: Music) -> Hashable:
    lowest = min((note.pitch.height for note in music.notes if note.pitch), default=0)
    return frozenset((note.onset, note.pitch.height - lowest) for note in music.notes if note.pitch)


def _moved(old: MeasureFacts, new: MeasureFacts) -> tuple[Distance, int] | None:
    """Give the distance by which most notes of a measure have moved, and their number if all have."""
    if old.source == new.source:
        return _NONE, 0
    ours, theirs = _sounds(old.music), _sounds(new.music)
    distances = Counter(
        Distance(degree(now) - degree(was), now.height - was.height)
        for moment, chord in ours.items()
        for was, now in zip(chord, theirs.get(moment, ()), strict=False)
    )
    if distances[_NONE] * 4 > distances.total():
        return _NONE, 0
    every = sum(map(len, ours.values()))
    for distance, count in distances.most_common(1):
        if 2 * count > every:
            return distance, count * (count == every)
    return None


def transposed(score: ScoreFacts, shifts: Sequence[Transposition]) -> ScoreFacts:
    """Return the old score with these transpositions made."""
    measures = [list(part.measures) for part in score.parts]
    for shift in shifts:
        own = measures[shift.parts[0]]
        for at in shift.old:
            own[at] = replace(own[at], read=partial(_transposed, own[at], shift.distance), source=object())
    return score._replace(
        parts=[part._replace(measures=own) for part, own in zip(score.parts, measures, strict=True)]
    )


def _transposed(measure: MeasureFacts, distance: Distance) -> Music:
    notes = [n._replace(pitch=distance.away_from(n.pitch)) if n.pitch else n for n in measure.music.notes]
    return replace(measure.music, notes=notes)


def with_transpositions(
    changes: list[ScoreChange], shifts: Sequence[Transposition], old: ScoreFacts, new: ScoreFacts
) -> list[ScoreChange]:
    """Add a change for each transposition, in place of the accidentals, keys and chord symbols that follow from it."""
    distances: dict[object, Distance] = {
        (each.parts[0], at): each.distance for each in shifts for at in each.old
    }
    left = [
        change
        for change in changes
        if not (distance := distances.get(change.old and (change.old.part, change.old.measure_index)))
        or not _follows(change.what, distance)
    ]
    together: dict[object, list[Transposition]] = {}
    for shift in shifts:
        together.setdefault((shift.is_whole or shift.old, shift.distance), []).append(shift)
    labels = old.labels()
    return [_change(group, old, new, labels) for group in together.values()] + left


def _follows(what: Difference, distance: Distance) -> bool:
    if what.subjects <= {"accidental", "accid.ges", "rest position", "stem"}:
        return True
    if what.names is None:
        return False
    was, now = what.names
    if was in FIFTHS and now in FIFTHS:
        return (FIFTHS[now] - FIFTHS[was] - 7 * distance.semitones) % 12 == 0
    if (first := _CHORD_SYMBOL.fullmatch(was)) and (second := _CHORD_SYMBOL.fullmatch(now)):
        roots = [Pitch(each[1], {"♯": 1, "♭": -1}.get(each[2], 0), 4).height for each in (first, second)]
        return first[3] == second[3] and (roots[1] - roots[0] - distance.semitones) % 12 == 0
    return False


def _change(group: list[Transposition], old: ScoreFacts, new: ScoreFacts, labels: list[str]) -> ScoreChange:
    shift = group[0]
    ours, theirs = old.parts[shift.parts[0]], new.parts[shift.parts[1]]
    first, last, start = (
        ours.measures[shift.old[0]],
        ours.measures[shift.old[-1]],
        theirs.measures[shift.new_start],
    )
    names = [labels[each.parts[0]] for each in group]
    whose = None if len(group) == len(old.parts) else words.listed(names)
    if shift.is_whole:
        subject = f"{whose} {'are' if group[1:] else 'is'}" if whose else "the score is"
    else:
        numbers = [each.number or each.index + 1 for each in (first, last)]
        subject = f"measure {numbers[0]}" if first is last else f"measures {numbers[0]} to {numbers[1]}"
        subject += f"{f' of {whose}' if whose else ''} {'is' if first is last else 'are'}"
    what = Difference(
        Aspect.PITCH, Verb.CHANGED, frozenset(["transposition"]), f"{subject} transposed {shift.distance}"
    )
    was = Side(shift.parts[0], ours.id, first.number, first.index)
    return ScoreChange(
        what,
        f"{words.capital(what.sentence)}.",
        was,
        Side(shift.parts[1], theirs.id, start.number, start.index),
    )
