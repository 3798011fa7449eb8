"""Reads what the file says of how a note is drawn. The check does not need that, so it is read only for a faulty
measure.
"""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from musicxml_lsp.edit.xml import Editor

SAME_COLUMN = 2
"""Notes that are closer than this, in tenths of a staff space, stand above one another."""
_X = re.compile(r"""\sdefault-x\s*=\s*["']\s*(-?[0-9]{1,9}(?:\.[0-9]{0,20})?)\s*["']""")
_LYRIC, _STACCATO = "<lyric", "<staccat"
_STEM = re.compile(r"<stem\b[^<>]*>\s*(\w+)")
_SIGN = re.compile(r"<(?:fermata|dynamics|articulations|ornaments|technical|other-notation|lyric)\b")
_STEPS = ("note", "backup", "forward")
_SYMBOL = re.compile(r"<(harmony|figured-bass|dynamics)\b")


class NoteLook(NamedTuple):
    x: float | None = None
    """The distance from the measure's start, in tenths of a staff space."""
    stem: str | None = None
    has_lyric: bool = False
    is_staccato: bool = False
    has_sign: bool = False
    """True if it has a fermata, a dynamic or the like, which would be lost with it or meet that of the next note."""


UNPRINTED = NoteLook()


def position(editor: Editor, item: int) -> float | None:
    node = editor.item(item)
    found = _X.search(editor.source, node.start, node.inner_start)
    return float(found[1]) if found else None


class Page:
    """The look of a measure's notes, each read when it is first asked for. With no editor nothing is known."""

    def __init__(self, editor: Editor | None, items: Iterable[int]) -> None:
        self._editor = editor
        self._prints: dict[int | None, NoteLook] = {}
        text = editor.source if editor else ""
        self.may_have_lyrics, self.may_have_staccatos = _LYRIC in text, _STACCATO in text
        self.has_positions = "default-x" in text and any(self[item].x is not None for item in items)

    def __getitem__(self, item: int | None) -> NoteLook:
        if item not in self._prints and item is not None and self._editor:
            self._prints[item] = _read(self._editor, item)
        return self._prints.get(item, UNPRINTED)


def _read(editor: Editor, item: int) -> NoteLook:
    node = editor.item(item)
    text = editor.source[node.inner_start : node.inner_end]
    stem = _STEM.search(text)
    return NoteLook(
        position(editor, item),
        stem[1] if stem else None,
        _LYRIC in text,
        _STACCATO in text,
        bool(_SIGN.search(text)) or _has_a_symbol_of_its_own(editor, item),
    )


def _has_a_symbol_of_its_own(editor: Editor, item: int) -> bool:
    """Tell whether a symbol stands before a note, and the next note cannot take it: that has its own, or there is none."""
    if not (own := _symbols(editor, item, -1)):
        return False
    steps = (node.name for node in editor.element.children[item + 1 :] if node.name in _STEPS)
    return next(steps, None) != "note" or bool(own & _symbols(editor, item, 1))


def _symbols(editor: Editor, item: int, step: int) -> set[str]:
    """Name the kinds of symbols between a note and the one before it, or after it, of which a beat has only one."""
    children = editor.element.children
    beside = (children[at] for at in range(item + step, len(children) if step > 0 else -1, step))
    between = takewhile(lambda node: node.name not in _STEPS, beside)
    return {name for node in between for name in _SYMBOL.findall(editor.source, node.start, node.end)}
