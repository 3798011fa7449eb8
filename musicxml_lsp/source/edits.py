"""Spans of text and changes to them, in characters."""

from collections.abc import Callable, Iterable
from typing import NamedTuple


class Span(NamedTuple):
    start: int
    end: int

    def shifted(self, by: int) -> "Span":
        return Span(self.start + by, self.end + by)


class Edit(NamedTuple):
    start: int
    end: int
    text: str

    def shifted(self, by: int) -> "Edit":
        return Edit(self.start + by, self.end + by, self.text)


def in_order(edits: Iterable[Edit]) -> list[Edit]:
    """Sort edits by place. Insertions at one place keep the order in which they were made."""
    return sorted(edits, key=lambda edit: (edit.start, edit.end))


def overlap(edits: Iterable[Edit]) -> bool:
    ordered = in_order(edits)
    return any(ordered[i].start < ordered[i - 1].end for i in range(1, len(ordered)))


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    """Apply edits that do not overlap, all given in the offsets of `text`."""
    pieces, done = [], 0
    for edit in in_order(edits):
        pieces += [text[done : edit.start], edit.text]
        done = edit.end
    return "".join([*pieces, text[done:]])


def shifted_by(edits: Iterable[Edit], offset: int, leans_right: bool = False) -> int:
    """Return where an offset stands after edits. With `leans_right`, it moves past text that is inserted at it."""
    grown = 0
    for start, end, text in in_order(edits):
        if start > offset or (start == offset and (end > start or not leans_right)):
            break
        grown += len(text) - (min(end, offset) - start)
    return offset + grown


def reversal(edits: Iterable[Edit], between: Callable[[int, int], str]) -> list[Edit]:
    """The edits that undo these. `between` reads the text before them."""
    undoing, grown = [], 0
    for start, end, text in in_order(edits):
        undoing.append(Edit(start + grown, start + grown + len(text), between(start, end)))
        grown += len(text) - (end - start)
    return undoing


def composed(first: Iterable[Edit], second: Iterable[Edit], between: Callable[[int, int], str]) -> list[Edit]:
    """Merge two rounds of edits into one. `between` reads the text that the first round leaves."""
    pieces: list[tuple[Span, int, Edit | None]] = []
    grown = 0
    for start, end, text in in_order(first):
        pieces.append((Span(start, start + len(text)).shifted(grown), len(text) - (end - start), None))
        grown += pieces[-1][1]
    pieces += [(Span(edit.start, edit.end), 0, edit) for edit in second]
    pieces.sort(key=lambda piece: piece[0])
    result, grown, at = [], 0, 0
    while at < len(pieces):
        (start, end), before, inner = pieces[at][0], grown, []
        while at < len(pieces) and pieces[at][0].start <= end:
            span, growth, edit = pieces[at]
            inner += [edit.shifted(-start)] if edit else []
            end, grown, at = max(end, span.end), grown + growth, at + 1
        result.append(Edit(start - before, end - grown, apply_edits(between(start, end), inner)))
    return result


def difference(old: str, new: str) -> Edit:
    """The one edit that turns `old` into `new`, without their common start and end."""
    shortest = min(len(old), len(new))
    head = _matching(old, new, shortest)
    # An editor cannot place an edit inside a CRLF.
    head -= old[:head].endswith("\r")
    tail = _matching(old[::-1], new[::-1], shortest - head)
    tail -= tail > 0 and old[-tail] == "\n"
    return Edit(head, len(old) - tail, new[head : len(new) - tail])


def differences(old: str, new: str) -> list[Edit]:
    """Small edits that turn `old` into `new`, where both have their tags in step."""
    before, after = old.split("<"), new.split("<")
    if len(before) != len(after):
        return [difference(old, new)]
    edits, offset = [], 0
    for was, now in zip(before, after, strict=True):
        if was != now:
            edits.append(difference(was, now).shifted(offset))
        offset += len(was) + 1
    return edits


def _matching(first: str, second: str, limit: int) -> int:
    low, high = 0, limit
    while low < high:
        middle = (low + high + 1) // 2
        if first[low:middle] == second[low:middle]:
            low = middle
        else:
            high = middle - 1
    return low
