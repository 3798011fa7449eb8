"""Which chords of a line make a tuplet, with a bracket or without."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.score.time import Time, divide
from musicxml_lsp.score.values import TYPES, Ratio, value_of

from .draft import Bracket, Chord, Line, end_of


class TupletSpan(NamedTuple):
    """A tuplet, by the places of its chords in their line."""

    first: int
    stop: int
    number: str | None
    """That of its bracket."""
    whole: bool = True
    """It starts and ends within the line."""

    def holds(self, first: int, stop: int) -> bool:
        return self.first <= first and stop <= self.stop


def is_plain(length: Time, ratio: Ratio | None = None) -> bool:
    """Rests under this ratio can add up to it."""
    actual, normal = ratio or (1, 1)
    return not length * actual % (TYPES["1024th"] * normal)


def ratio_of(chord: Chord) -> Ratio | None:
    return chord.value.ratio if chord.value and not chord.grace else None


def tuplets_in(line: Line) -> list[TupletSpan]:
    """Inner ones come first."""
    found: list[TupletSpan] = []
    begun: dict[str, int] = {}
    for at, chord in enumerate(line):
        for start, number in sorted(chord.brackets, reverse=True):
            if start:
                begun[number] = at
            else:
                found.append(
                    TupletSpan(begun.get(number, 0), at + 1, number, begun.pop(number, None) is not None)
                )
    found += [TupletSpan(first, len(line), number, False) for number, first in begun.items()]
    bracketed = {at for group in found for at in range(group.first, group.stop)}
    return sorted([*found, *_unbracketed(line, bracketed)], key=lambda group: group.stop - group.first)


def _unbracketed(line: Line, bracketed: Set[int]) -> Iterator[TupletSpan]:
    """Each ends once it lasts a plain value."""
    first: int | None = None
    for at, chord in enumerate(line):
        ratio = None if at in bracketed else ratio_of(chord)
        if first is not None and chord.tones and not chord.grace and ratio != ratio_of(line[first]):
            yield TupletSpan(first, at, None, False)
            first = None
        if first is None and ratio:
            first = at
        if first is not None and is_plain(end_of(line[first : at + 1])):
            yield TupletSpan(first, at + 1, None)
            first = None
    if first is not None:
        yield TupletSpan(first, len(line), None, False)


def rebracketed(members: Sequence[Chord], ends: Sequence[Bracket]) -> list[Chord]:
    """The starts go to the first of the members that takes time, and the stops to the last."""
    solid = [chord for chord in members if chord.tones and chord.length]
    result = []
    for chord in members:
        own = [end for end in chord.brackets if end not in ends]
        own += [end for end in ends if chord is solid[0 if end.start else -1]]
        result.append(chord if set(own) == set(chord.brackets) else replace(chord, brackets=tuple(own)))
    return result


def with_units(line: Line, unchanged: Set[Chord]) -> Line:
    """Tell the changed chords which type their tuplet counts, unless tuplets are nested there."""
    result, groups = list(line), tuplets_in(line)
    for group in groups:
        members = line[group.first : group.stop]
        ratios = {ratio_of(chord) for chord in members if chord.tones and not chord.grace}
        is_nested = any(other is not group and other.holds(group.first, group.stop) for other in groups)
        ratio = ratios.pop() if len(ratios) == 1 and not is_nested else None
        unit = ratio and value_of(divide(end_of(members), ratio.normal))
        for at, chord in enumerate(members, group.first):
            if unit and not unit.dots and chord not in unchanged and ratio_of(chord):
                result[at] = replace(chord, unit=unit.type)
    return tuple(result)
