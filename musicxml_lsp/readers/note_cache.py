"""Remembers what lxml has read, since a score repeats itself.

A *note text* runs from one note's start to the next. It need not be parsed if its pitch, the rest
of its note (its *shape*) and what follows the note have each been read before.
"""

from dataclasses import fields
from functools import cached_property
from operator import attrgetter
from typing import TypeVar

from ..score.items import Item, Note

Items = tuple[Item, ...]

_FIELDS = attrgetter(*(field.name for field in fields(Note)))
K = TypeVar("K")
V = TypeVar("V")
# About ten megabytes, and as many shapes as thirty sonatas have.
_MOST_KEPT = 12_000


class NoteCache:
    """Holds nothing that depends on its document, so the scores of a collection can share one."""

    def __init__(self) -> None:
        self._shapes: dict[tuple[str, str], Note] = {}
        self._pitches: dict[str, Note] = {}
        self._tails: dict[str, Items] = {}

    @cached_property
    def unvalidated(self) -> "NoteCache":
        """For readers that do not validate. The others take a text that they find as valid."""
        return NoteCache()

    def assemble(self, note_text: str) -> Items | None:
        text, closed, tail = note_text.partition("</note>")
        before, opened, rest = text.partition("<pitch>")
        pitch, _, after = rest.partition("</pitch>")
        note, following = self._shapes.get((before, after)), self._tails.get(tail)
        if note is None or following is None or not closed:
            return None
        if opened:
            # With nothing after the pitch, the shape is that of a rest.
            if not after or (model := self._pitches.get(pitch)) is None:
                return None
            note = Note(*_FIELDS(note))
            note.pitch, note.height = model.pitch, model.height
        return note, *following

    def tail(self, text: str) -> Items | None:
        """The items of a text that holds no note."""
        return self._tails.get(text)

    def learn_tail(self, text: str, items: Items) -> None:
        if _is_plain(text) and not any(item.flaws or isinstance(item, Note) for item in items):
            _keep(self._tails, text, items)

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
            _keep(self._shapes, (before, after), note)
            if tail not in self._tails:
                self.learn_tail(tail, items[1:])
            if rest and pitch not in self._pitches:
                _keep(self._pitches, pitch, note)


def _is_plain(text: str) -> bool:
    """Entities and prefixes belong to one document, and a comment could hide a pitch or a note's end."""
    return not ("&" in text or ":" in text or "!" in text or "?" in text)


def _keep(known: dict[K, V], key: K, value: V) -> None:
    if len(known) >= _MOST_KEPT:
        # The older half goes. What is still in use is soon learnt again.
        for old in list(known)[: _MOST_KEPT // 2]:
            known.pop(old, None)
    known[key] = value
