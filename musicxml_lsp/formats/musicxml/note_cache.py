"""Remembers what lxml has read, since a score repeats itself.

A *note text* runs from one note's start to the next. It need not be parsed if its pitch, the rest
of its note (its *shape*) and each element that follows the note have been read before. A shape
counts as read if another of its pattern has been.
"""

import re
from functools import cached_property
from typing import TypeVar

from musicxml_lsp.score.items import Item, Note, Pitch
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.chunks import ATTRIBUTES
from musicxml_lsp.source.ids import unique_ids

from .patterns import Model, Shape, pattern_of, shape_of, without_positions

Items = tuple[Item, ...]

K = TypeVar("K")
V = TypeVar("V")
# About ten megabytes, and as many shapes as thirty sonatas have.
_MOST_KEPT = 12_000
_START_TAG = re.compile(rf"[ \t\r\n]*+<([a-z-]++){ATTRIBUTES}>")


class NoteCache:
    """Holds nothing that depends on its document, so the scores of a collection can share one."""

    def __init__(self) -> None:
        self._shapes: dict[tuple[str, str], Shape] = {}
        self._patterns: dict[object, Model] = {}
        self._pitches: dict[str, tuple[Pitch | None, Number | None]] = {}
        self._tails: dict[str, Items] = {}

    @cached_property
    def unvalidated(self) -> "NoteCache":
        """For readers that do not validate. The others take a text that they find as valid."""
        return NoteCache()

    def assemble(self, note_text: str) -> Items | None:
        text, closed, tail = note_text.partition("</note>")
        before, opened, rest = text.partition("<pitch>")
        pitch, _, after = rest.partition("</pitch>")
        # With nothing after the pitch, the shape is that of a rest.
        if not closed or (opened and not after):
            return None
        if (following := self._tails.get(tail)) is None and (following := self.tail(tail)) is None:
            return None
        if (shape := self._shapes.get((before, after)) or self._of_pattern(before, after)) is None:
            return None
        if (sound := self._pitches.get(pitch) if opened else ()) is None:
            return None
        return (shape(*sound), *following) if following else (shape(*sound),)

    def tail(self, text: str) -> Items | None:
        """The items of a text that holds no note."""
        known, text = self._tails, without_positions(text)
        if (items := known.get(text)) is not None:
            return items
        items = ()
        for child in _children(text) or [text]:
            if (own := known.get(child)) is None:
                return None
            items += own
        return items

    def _of_pattern(self, before: str, after: str) -> Shape | None:
        pattern = pattern_of(before, after)
        if pattern is None or (model := self._patterns.get(pattern.key)) is None:
            return None
        _keep(self._shapes, (before, after), shape := pattern.filled(model))
        return shape

    def learn_tail(self, text: str, items: Items) -> None:
        if _is_plain(text) and not any(item.flaws or isinstance(item, Note) for item in items):
            _keep(self._tails, text := without_positions(text), items)
            if len(children := _children(text)) == len(items):
                for child, item in zip(children, items, strict=True):
                    _keep(self._tails, child, (item,))

    def learn(self, note_text: str, items: Items) -> None:
        note = items[0]
        text, closed, tail = note_text.partition("</note>")
        if not isinstance(note, Note) or note.flaws or note.unpitched or not closed:
            return
        # The end tag must be the note's own.
        if "</note" in tail or not _is_plain(text) or any(type(item) is Note for item in items[1:]):
            return
        before, _, rest = text.partition("<pitch>")
        pitch, ended, after = rest.partition("</pitch>")
        if text.count("<pitch") == bool(rest) == bool(ended) == bool(note.pitch) == bool(after):
            _keep(self._shapes, (before, after), shape_of(note))
            if (pattern := pattern_of(before, after)) and (model := pattern.model(note)):
                _keep(self._patterns, pattern.key, model)
            if tail not in self._tails:
                self.learn_tail(tail, items[1:])
            if rest and pitch not in self._pitches:
                _keep(self._pitches, pitch, (note.pitch, note.height))


def _children(text: str) -> list[str]:
    """The elements that make up a text. None if it holds anything else, or one is nested in its like."""
    children: list[str] = []
    at, end = 0, len(text.rstrip(" \t\r\n"))
    while at < end:
        if not (start := _START_TAG.match(text, at)):
            return []
        closing = "" if start[0].endswith("/>") else f"</{start[1]}>"
        if (stop := text.find(closing, start.end())) < 0:
            return []
        at = stop + len(closing)
        children.append(text[start.start(1) - 1 : at])
    return children


def _is_plain(text: str) -> bool:
    """Entities, prefixes and ids belong to one document, and a comment could hide a pitch or a note's end."""
    return not ("&" in text or ":" in text or "!" in text or "?" in text or unique_ids(f"<note{text}"))


def _keep(known: dict[K, V], key: K, value: V) -> None:
    if len(known) >= _MOST_KEPT:
        # The older half goes. What is still in use is soon learnt again.
        for old in list(known)[: _MOST_KEPT // 2]:
            known.pop(old, None)
    known[key] = value
