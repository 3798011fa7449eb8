"""Remembers what lxml has read, since a score repeats itself.

A *note text* runs from the start of one note to the start of the next. It has three pieces: the pitch, the rest of
the note (its *shape*), and the elements that follow the note (its *tail*). If each piece has been read before and was
valid, the items are put together from the pieces, and the text is neither parsed nor validated again.
"""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property, partial
from operator import attrgetter
from typing import TypeVar

from musicxml_lsp.score.items import Item, Note, Pitch
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.chunks import ATTRIBUTES
from musicxml_lsp.source.ids import unique_ids

Items = tuple[Item, ...]
_Shape = Callable[..., Note]
"""Makes a note from its pitch and its height, or a rest from no arguments."""

K = TypeVar("K")
V = TypeVar("V")
# About ten megabytes, and as many shapes as thirty sonatas have.
_MOST_KEPT = 12_000
_START_TAG = re.compile(rf"[ \t\r\n]*+<([a-z-]++){ATTRIBUTES}>")
_NAMES = [field.name for field in fields(Note)]
_ALL_BUT_PITCH = attrgetter(*_NAMES[: _NAMES.index("pitch")])
_DECIMAL = r"-?[0-9]{1,6}+(?:\.[0-9]{1,6}+)?+"
# Every attribute or element with such a name is a position on the page, which no item holds.
_POSITION = re.compile(rf'="(?:(?<=-[xy]=")|(?<=-[xy]2=")){_DECIMAL}"')
_LAYOUT = re.compile(rf">(?:(?<=-margin>)|(?<=-distance>)){_DECIMAL}<")


class NoteCache:
    """The pieces of notes that have been read. It holds nothing of one document, so scores can share it."""

    def __init__(self) -> None:
        self._shapes: dict[tuple[str, str], _Shape] = {}
        self._pitches: dict[str, tuple[Pitch | None, Number | None]] = {}
        self._tails: dict[str, Items] = {}

    @cached_property
    def unvalidated(self) -> "NoteCache":
        """A second cache for readers that do not validate, since this one must hold valid pieces only."""
        return NoteCache()

    def assemble(self, note_text: str) -> Items | None:
        """Return the items of a note text, or None if one of its pieces is new."""
        text, closed, tail = note_text.partition("</note>")
        before, opened, rest = text.partition("<pitch>")
        pitch, _, after = rest.partition("</pitch>")
        # With nothing after the pitch, the shape is that of a rest.
        if not closed or (opened and not after):
            return None
        if (following := self._tails.get(tail)) is None and (following := self.tail(tail)) is None:
            return None
        if (shape := self._shapes.get((before, after))) is None:
            return None
        if (sound := self._pitches.get(pitch) if opened else ()) is None:
            return None
        return (shape(*sound), *following) if following else (shape(*sound),)

    def tail(self, text: str) -> Items | None:
        """Return the items of a text that holds no note, or None if one of its elements is new."""
        known, text = self._tails, _without_positions(text)
        if (items := known.get(text)) is not None:
            return items
        items = ()
        for child in _children(text) or [text]:
            if (own := known.get(child)) is None:
                return None
            items += own
        return items

    def learn_tail(self, text: str, items: Items) -> None:
        if _is_plain(text) and not any(item.flaws or isinstance(item, Note) for item in items):
            _keep(self._tails, text := _without_positions(text), items)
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
            shape: _Shape = partial(Note, *_ALL_BUT_PITCH(note))
            _keep(self._shapes, (before, after), shape)
            if tail not in self._tails:
                self.learn_tail(tail, items[1:])
            if rest and pitch not in self._pitches:
                _keep(self._pitches, pitch, (note.pitch, note.height))


def _without_positions(text: str) -> str:
    """Set all positions to 0, so that two directions that differ only in where they are drawn have one text."""
    if "<print" in text:
        text = _LAYOUT.sub(">0<", text)
    return _POSITION.sub('="0"', text) if '="' in text else text


def _children(text: str) -> list[str]:
    """Cut a text into its elements. The list is empty if it holds anything else, or an element within one of its name."""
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
