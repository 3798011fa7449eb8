"""Unfolds a score's repeats and endings into the row of measures that is played."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.score.items import Sign, Signpost
from musicxml_lsp.score.play_order import ENDING_END, ENDING_START, FINAL, REPEAT_END, REPEAT_START

# Neither a wrong number nor repeats within repeats may make a score endless.
_MOST_TURNS, _MOST_VISITS = 16, 64
_NO_TURN = 0
_NUMBERS = re.compile(r"([0-9]{1,2})\.?(?:\s*[-–]\s*([0-9]{1,2}))?")


class Visit(NamedTuple):
    measure: int
    """Its index in its part."""
    turn: int
    """Which time through its innermost repeat this is, from 1."""


def route(document: Document) -> list[Visit]:
    """Every measure is played at least once. Jumps such as D.C. are not taken."""
    return _RepeatForm(document).visits() if document.score.parts else []


class _RepeatForm:
    def __init__(self, document: Document) -> None:
        self._document = document
        longest = max(document.score.parts, key=lambda part: len(part.slots))
        self._count, self._signs = len(longest.slots), longest.order.signs
        self._parts = [part for part in document.score.parts if part.order is longest.order]

    def visits(self) -> list[Visit]:
        return _on_turn(self._unfolded(range(self._count)), 1)

    def _unfolded(self, measures: range, is_ending: bool = False) -> list[Visit]:
        """Return the visits of some measures. Those outside any repeat have no turn yet.

        A repeat goes back to the latest start sign that is still open. With none, it goes back to the last
        repeat or final barline, or else to the beginning.
        """
        played: list[Visit] = []
        # These are places in `played`.
        starts: list[int] = []
        section = 0
        at = measures.start
        while at < measures.stop:
            signs = self._signs(at)
            if REPEAT_START in signs and not (is_ending and at == measures.start):
                starts.append(len(played))
            is_first = (starts[-1] if starts else section) == len(played)
            may_fork = ENDING_START in signs and not is_ending and (not is_first or 1 in self._numbers(at))
            if may_fork and (endings := self._endings_from(at)):
                tails = [self._played_ending(ending) for ending in self._in_turn(endings)]
                at = endings[-1].stop
            else:
                played.append(Visit(at, _NO_TURN))
                tails = [[]] * self._times(at) if REPEAT_END in signs else []
                at += 1
            if tails:
                start = starts.pop() if starts else section
                played[start:] = _repeated(played[start:], tails)
                section = len(played)
            elif FINAL in signs:
                # An outer repeat does not reach into the next movement.
                starts = [start for start in starts[-1:] if start >= section]
                section = section if starts else len(played)
        return played

    def _played_ending(self, ending: range) -> list[Visit]:
        """The repeat sign in its last measure belongs to the repeat around it."""
        return self._unfolded(ending[:-1], is_ending=True) + [Visit(at, _NO_TURN) for at in ending[-1:]]

    def _whole_bracket(self, first: int) -> range | None:
        """Return the ending that starts here, if its bracket reaches its repeat sign. It may hold whole repeats."""
        depth = 0
        for at in range(first, self._count):
            signs = self._signs(at)
            if at > first and ENDING_START in signs:
                break
            depth += (at > first and REPEAT_START in signs) - (REPEAT_END in signs)
            if depth < 0 or ENDING_END in signs:
                return range(first, at + 1) if depth < 0 and ENDING_END in signs else None
        return None

    def _endings_from(self, first: int) -> list[range]:
        """Return the endings that start here. Each but the last reaches to its repeat sign, however short its bracket."""
        endings: list[range] = []
        while ENDING_START in self._signs(first) and not (endings and self._numbers(first) == [1]):
            if endings and REPEAT_START in self._signs(first):
                return [*endings, range(first, first)]
            if bracket := self._whole_bracket(first):
                endings.append(bracket)
                first = bracket.stop
                continue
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


def _repeated(body: list[Visit], tails: list[list[Visit]]) -> list[Visit]:
    """Play the body before each tail, or only once if its measures would be visited too often."""
    if len(body) * len(tails) > _MOST_VISITS * len({visit.measure for visit in body}):
        tails = [[visit for tail in tails for visit in tail]]
    return [visit for turn, tail in enumerate(tails, 1) for visit in _on_turn(body + tail, turn)]


def _on_turn(visits: list[Visit], turn: int) -> list[Visit]:
    return [Visit(visit.measure, visit.turn or turn) for visit in visits]
