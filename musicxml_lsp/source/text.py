"""A text held in chunks, so that an edit or a position costs one chunk, not the file.

Lines end at LF, CRLF and CR only. No chunk ends inside a CRLF.
"""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import islice

from .edits import Edit, apply_edits

_LINE_END = re.compile(r"\r\n?|\n")
_ASTRAL = re.compile("[\U00010000-\U0010ffff]")
_NO_CHUNK = 0, 0, 0, 0


class _Totals:
    """Running totals of a list of sizes that change: a Fenwick tree."""

    def __init__(self, sizes: Iterable[int]) -> None:
        self._tree = tree = [0, *sizes]
        self.total = sum(tree)
        for index in range(1, len(tree)):
            if (parent := index + (index & -index)) < len(tree):
                tree[parent] += tree[index]

    def before(self, index: int) -> int:
        total = 0
        while index:
            total += self._tree[index]
            index &= index - 1
        return total

    def grow(self, index: int, by: int) -> None:
        self.total += by
        index += 1
        while index < len(self._tree):
            self._tree[index] += by
            index += index & -index

    def locate(self, total: int) -> tuple[int, int]:
        """The first entry that reaches past `total`, and how far into it `total` lies."""
        tree, size = self._tree, len(self._tree)
        index, step = 0, 1 << size.bit_length()
        while step := step >> 1:
            if (ahead := index + step) < size and tree[ahead] <= total:
                index = ahead
                total -= tree[ahead]
        return index, total


def line_ends(text: str, start: int = 0, end: int | None = None) -> int:
    count = text.count("\n", start, end)
    if text.find("\r", start, end) < 0:
        return count
    return count + text.count("\r", start, end) - text.count("\r\n", start, end)


def _astral(text: str) -> int:
    return 0 if text.isascii() else len(_ASTRAL.findall(text))


class Text:
    def __init__(self, chunks: list[str]) -> None:
        self.chunks = chunks or [""]
        self._lengths = _Totals(map(len, self.chunks))
        # By chunk and offset. The findings of a score are placed anew after each keystroke.
        self._positions: dict[int, dict[int, tuple[int, int]]] = {}
        # Positions are asked for in runs that lie in one chunk.
        self._latest = _NO_CHUNK

    @cached_property
    def _lines(self) -> _Totals:
        return _Totals(map(line_ends, self.chunks))

    @cached_property
    def _astrals(self) -> _Totals:
        return _Totals(map(_astral, self.chunks))

    def __len__(self) -> int:
        return self._lengths.total

    def __str__(self) -> str:
        return "".join(self.chunks)

    def replace(self, index: int, chunk: str) -> None:
        old = self.chunks[index]
        self._lengths.grow(index, len(chunk) - len(old))
        self._lines.grow(index, line_ends(chunk) - line_ends(old))
        self._astrals.grow(index, _astral(chunk) - _astral(old))
        self.chunks[index] = chunk
        self._positions.pop(index, None)
        self._latest = _NO_CHUNK

    def start(self, index: int) -> int:
        return self._lengths.before(index)

    def locate(self, offset: int) -> tuple[int, int]:
        """The chunk that holds an offset, and the offset within it."""
        index, within = self._lengths.locate(offset)
        return (index, within) if index < len(self.chunks) else (index - 1, len(self.chunks[-1]))

    def between(self, start: int, end: int) -> str:
        (first, head), (last, tail) = self.locate(start), self.locate(end)
        if first == last:
            return self.chunks[first][head:tail]
        return "".join([self.chunks[first][head:], *self.chunks[first + 1 : last], self.chunks[last][:tail]])

    def position(self, offset: int) -> tuple[int, int]:
        """Line and column, both from 0."""
        index, start, end, first_line = self._latest
        if not start <= offset < end:
            index, within = self.locate(offset)
            start, first_line = self.start(index), self._lines.before(index)
            self._latest = index, start, start + len(self.chunks[index]), first_line
        else:
            within = offset - start
        known = self._positions.setdefault(index, {})
        if within not in known:
            chunk = self.chunks[index]
            newline = chunk.rfind("\n", 0, within)
            newline = max(newline, chunk.rfind("\r", newline + 1, within))
            # Counting goes on from the position before, unless that lies later or inside a CRLF.
            since, (lines, _) = next(reversed(known.items()), (0, (0, 0)))
            if since > within or chunk[since - 1 : since] == "\r":
                since = lines = 0
            known[within] = lines + line_ends(chunk, since, within), within - newline - 1
        lines, column = known[within]
        line = first_line + lines
        return line, column if lines else offset - self.line_start(line)

    def line_start(self, line: int) -> int:
        return self._line_end_at(line - 1)[1] if line > 0 else 0

    def line_end(self, line: int) -> int:
        """Where a line stops, before its line end."""
        return self._line_end_at(line)[0]

    def astral_before(self, offset: int) -> int:
        """How many characters outside the Basic Multilingual Plane precede an offset."""
        index, within = self.locate(offset)
        return self._astrals.before(index) + _astral(self.chunks[index][:within])

    @property
    def has_astral(self) -> bool:
        return self._astrals.total > 0

    def _line_end_at(self, line: int) -> tuple[int, int]:
        index, within = self._lines.locate(line)
        if index == len(self.chunks):
            return len(self), len(self)
        chunk, start = self.chunks[index], self.start(index)
        if "\r" not in chunk:
            after = start + len(chunk) - len(chunk.split("\n", within + 1)[-1])
            return after - 1, after
        match = next(islice(_LINE_END.finditer(chunk), within, None))
        return start + match.start(), start + match.end()


def edited_chunks(text: Text, edits: Iterable[Edit]) -> dict[int, str]:
    """Return the new text of each edited chunk. An edit that leaves its chunk is cut off at the end of it."""
    by_chunk: dict[int, list[Edit]] = {}
    chunk = start = end = 0
    for edit in edits:
        if not start <= edit.start < end:
            chunk, within = text.locate(edit.start)
            start = edit.start - within
            end = start + len(text.chunks[chunk])
        by_chunk.setdefault(chunk, []).append(edit.shifted(-start))
    return {chunk: apply_edits(text.chunks[chunk], own) for chunk, own in by_chunk.items()}
