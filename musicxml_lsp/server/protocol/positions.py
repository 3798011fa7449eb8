"""Between offsets in a text and LSP positions, whose columns count UTF-16 units."""

from bisect import bisect_left
from collections.abc import Iterable

from lsprotocol import types

from musicxml_lsp.source.edits import Edit, Span, in_order
from musicxml_lsp.source.text import Text


def to_position(text: Text, offset: int) -> types.Position:
    line, column = text.position(offset)
    if text.has_astral:
        column += text.astral_before(offset) - text.astral_before(offset - column)
    return types.Position(line, column)


def to_range(text: Text, span: Span) -> types.Range:
    return types.Range(to_position(text, span.start), to_position(text, span.end))


def to_offset(text: Text, position: types.Position) -> int:
    """A position past the end of its line means that end."""
    start = text.line_start(position.line)
    end = min(text.line_end(position.line), start + position.character)
    if not text.has_astral:
        return end
    base = start + text.astral_before(start)
    return start + bisect_left(
        range(start, end), position.character, key=lambda at: at + text.astral_before(at) - base
    )


def to_span(text: Text, range: types.Range) -> Span:
    return Span(*sorted((to_offset(text, range.start), to_offset(text, range.end))))


def to_text_edits(text: Text, edits: Iterable[Edit]) -> list[types.TextEdit]:
    return [types.TextEdit(to_range(text, Span(start, end)), new) for start, end, new in in_order(edits)]
