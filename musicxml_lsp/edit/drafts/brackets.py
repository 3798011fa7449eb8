"""The tuplet brackets of a draft, judged as the machine will judge them once it is written."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from musicxml_lsp.machine.tuplets import is_full, own_counts
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Ratio

from .draft import Chord, Draft, Line, end_of, lines_of

_BRACKETS, _TONES = attrgetter("brackets"), attrgetter("tones")


class Tuplet(NamedTuple):
    number: str
    chords: Line


@dataclass(slots=True)
class _StartedBracket:
    number: str
    first: int
    ratio: Ratio | None = None
    """That of the notes which are in no inner bracket."""


def unfull_brackets(draft: Draft, length: Time | None) -> Iterator[Tuplet]:
    """Those that do not hold what their ratio says. Silence up to the measure's `length` may belong to one."""
    for line in lines_of(draft) if any(map(_BRACKETS, draft)) else ():
        for bracket, last, outer in _closed(line):
            if (ratio := bracket.ratio) is None:
                continue
            inside = line[bracket.first : last + 1]
            held, shown = end_of(inside), _shown(inside[0], bracket.number)
            counts = own_counts(ratio, shown, (outer.ratio,) if outer else ())
            if not counts or is_full(held, 0, ratio, counts):
                continue
            if not is_full(held, _silence(line, bracket.first, last, length), ratio, counts):
                yield Tuplet(bracket.number, inside)


def _shown(first: Chord, number: str) -> int | None:
    for tone in first.tones:
        for mark in tone.note.brackets:
            if mark.number == number:
                return mark.actual
    return None


def _closed(line: Line) -> list[tuple[_StartedBracket, int, _StartedBracket | None]]:
    """Each bracket that stops, with the place of its last chord and the bracket around it."""
    stack: list[_StartedBracket] = []
    closed = []
    for at, chord in enumerate(line):
        if ends := chord.brackets:
            for start, number in sorted(ends) if len(ends) > 1 else ends:
                if start:
                    stack = [bracket for bracket in stack if bracket.number != number] if stack else stack
                    stack.append(_StartedBracket(number, at))
        if stack:
            if stack[-1].ratio is None and chord.value and chord.length:
                stack[-1].ratio = chord.value.ratio
            for depth in reversed(range(len(stack))) if ends else ():
                if (False, stack[depth].number) in ends:
                    closed.append((stack.pop(depth), at, stack[depth - 1] if depth else None))
    return closed


def _silence(line: Line, first: int, last: int, length: Time | None) -> Time:
    silence: Time = 0
    for at in (first - 1, last + 1):
        if 0 <= at < len(line) and not line[at].tones:
            silence += line[at].length
    if length and not any(map(_TONES, line[last + 1 :])):
        silence += length - end_of(line)
    return max(silence, 0)
