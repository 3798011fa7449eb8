"""The tuplet brackets of a draft, judged as the machine will judge them once it is written."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..machine.tuplets import is_full, own_counts
from ..score.time import Time
from ..score.values import Ratio
from .draft import Chord, Draft, Line, end_of, lines_of


class Tuplet(NamedTuple):
    number: str
    chords: Line


@dataclass(slots=True)
class _Open:
    number: str
    first: int
    ratio: Ratio | None = None
    """That of the notes which are in no inner bracket."""


def unfull_brackets(draft: Draft, length: Time | None) -> Iterator[Tuplet]:
    """Those that do not hold what their ratio says. Silence up to the measure's `length` may belong to one."""
    for line in lines_of(draft) if any(chord.brackets for chord in draft) else ():
        for bracket, last, outer in list(_closed(line)):
            inside, ratio = line[bracket.first : last + 1], bracket.ratio
            shown = (
                mark.actual
                for tone in inside[0].tones
                for mark in tone.note.brackets
                if mark.number == bracket.number
            )
            counts = ratio and own_counts(ratio, next(shown, None), (outer.ratio,) if outer else ())
            if (
                ratio
                and counts
                and not is_full(end_of(inside), _silence(line, bracket.first, last, length), ratio, counts)
            ):
                yield Tuplet(bracket.number, inside)


def _closed(line: Line) -> Iterator[tuple[_Open, int, _Open | None]]:
    """Each bracket that stops, with the place of its last chord and the bracket around it."""
    stack: list[_Open] = []
    for at, chord in enumerate(line):
        for number in sorted(end.number for end in chord.brackets if end.start):
            stack = [*(bracket for bracket in stack if bracket.number != number), _Open(number, at)]
        if stack and chord.length and chord.value:
            stack[-1].ratio = stack[-1].ratio or chord.value.ratio
        for depth in reversed(range(len(stack) if chord.brackets else 0)):
            if (False, stack[depth].number) in chord.brackets:
                yield stack.pop(depth), at, stack[depth - 1] if depth else None


def _silence(line: Line, first: int, last: int, length: Time | None) -> Time:
    beside: list[Chord] = [*line[max(first - 1, 0) : first], *line[last + 1 : last + 2]]
    silence = end_of(chord for chord in beside if not chord.tones)
    if length and not any(chord.tones for chord in line[last + 1 :]):
        silence += length - end_of(line)
    return max(silence, 0)
