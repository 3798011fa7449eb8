"""Unfolds a score's repeats and endings into the row of measures that is played."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.score.items import Sign, Signpost
from musicxml_lsp.score.play_order import ENDING_END, ENDING_START, FINAL, REPEAT_END, REPEAT_START

# A wrong number must not make a score endless.
_MOST_TURNS = 16
_NUMBERS = re.compile(r"([0-9]{1,2})\.?(?:\s*[-–]\s*([0-9]{1,2}))?")


class Visit(NamedTuple):
    measure: int
    """Its index in its part."""
    turn: int
    """Which time through its repeat this is, from 1."""


def route(document: Document) -> list[Visit]:
    """Every measure is played at least once. Jumps such as D.C. are not taken."""
    return list(_RepeatForm(document).visits()) if document.score.parts else []


class _RepeatForm:
    def __init__(self, document: Document) -> None:
        self._document = document
        longest = max(document.score.parts, key=lambda part: len(part.slots))
        self._count, self._signs = len(longest.slots), longest.order.signs
        self._parts = [part for part in document.score.parts if part.order is longest.order]

    def visits(self) -> Iterator[Visit]:
        """A repeat with no start sign goes back to the last repeat or final barline, or else to the beginning."""
        start = 0
        for at in range(self._count):
            if at < start:
                continue
            signs = self._signs(at)
            if REPEAT_START in signs:
                yield from _once(range(start, at))
                start = at
            if at > start and (endings := self._endings_from(at)):
                for turn, ending in enumerate(self._in_turn(endings), 1):
                    yield from (Visit(each, turn) for each in (*range(start, at), *ending))
                start = endings[-1].stop
            elif REPEAT_END in signs:
                for turn in range(1, self._times(at) + 1):
                    yield from (Visit(each, turn) for each in range(start, at + 1))
                start = at + 1
            elif FINAL in signs and REPEAT_START not in self._signs(start):
                yield from _once(range(start, at + 1))
                start = at + 1
        yield from _once(range(start, self._count))

    def _endings_from(self, first: int) -> list[range]:
        """Return the endings that start here. Each but the last reaches to its repeat sign, however short its bracket."""
        endings: list[range] = []
        while ENDING_START in self._signs(first) and not (endings and self._numbers(first) == [1]):
            if REPEAT_START in self._signs(first):
                return [*endings, range(first, first)]
            stop = next(
                (
                    at
                    for at in range(first + 1, self._count)
                    if self._signs(at) & {ENDING_START, REPEAT_START}
                ),
                self._count,
            )
            closed = next((at for at in range(first, stop) if ENDING_END in self._signs(at)), first)
            reach = range(first, closed + 1 if endings and ENDING_START not in self._signs(stop) else stop)
            back = next((at for at in reach if REPEAT_END in self._signs(at)), None)
            if back is None:
                return [*endings, range(first, closed + 1)] if endings else []
            endings.append(range(first, first := back + 1))
        # The last ending may have no bracket.
        return [*endings, range(first, first)] if len(endings) == 1 else endings

    def _in_turn(self, endings: list[range]) -> list[range]:
        """Return the ending of each turn. Where their numbers leave a turn out, each is played once, in its order."""
        numbers = [self._numbers(ending.start) if ending else [] for ending in endings]
        if not numbers[-1]:
            numbers[-1] = [sum(map(len, numbers)) + 1]
        numbered = sorted((turn, at) for at, turns in enumerate(numbers) for turn in turns)
        is_whole = all(numbers) and [turn for turn, _ in numbered] == list(range(1, len(numbered) + 1))
        return [endings[at] for _, at in numbered] if is_whole else endings

    def _posts(self, index: int, name: str) -> Iterator[tuple[Slot, int, Signpost]]:
        for slot in (part.slots[index] for part in self._parts):
            for item, sign in enumerate(self._document.score.content(slot).items):
                posts = sign.signposts if isinstance(sign, Sign) else ()
                yield from ((slot, item, post) for post in posts if post.name == name)

    def _numbers(self, index: int) -> list[int]:
        label = next((post.label for _, _, post in self._posts(index, ENDING_START) if post.label), "")
        spans = (range(int(low), int(high or low) + 1) for low, high in _NUMBERS.findall(label))
        return sorted({turn for span in spans for turn in span if 0 < turn <= _MOST_TURNS})

    def _times(self, index: int) -> int:
        for slot, item, post in self._posts(index, REPEAT_END):
            if times := read_count(self._document.element(slot).nearest(f"{item}/{post.path}").get("times")):
                return min(times, _MOST_TURNS)
        return 2


def _once(measures: range) -> Iterator[Visit]:
    return (Visit(at, 1) for at in measures)
