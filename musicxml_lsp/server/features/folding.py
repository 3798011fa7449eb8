"""Folding: the header's elements, parts and measures, and what is in the measures as far as the limit allows.

VS Code stops folding by indentation once a server folds. It too drops the innermost levels past its limit.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.server.protocol.chunk_positions import ChunkPositions, start_tag
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.chunks import ChunkKind
from musicxml_lsp.source.outline import COMMENT, Node, outline
from musicxml_lsp.source.text import line_ends

# VS Code's own limit, for the editors that state none.
_MOST_FOLDS = 5000
_SLICE_SECONDS = 0.01


class _Fold(NamedTuple):
    first: int
    last: int
    """The last line that is hidden. An end tag on a line of its own stays in view."""
    depth: int = 0
    """How far inside a measure."""
    comment: bool = False


def register(server: Session) -> None:
    # The folds within each chunk, by its text, so that an edit costs one measure.
    kept: WeakKeyDictionary[Buffer, dict[str, list[_Fold]]] = WeakKeyDictionary()

    @server.feature(types.TEXT_DOCUMENT_FOLDING_RANGE)
    async def folding(params: types.FoldingRangeParams) -> list[types.FoldingRange] | None:
        if (buffer := server.score(params.text_document.uri)) is None:
            return None
        document, limit = buffer.document, server.can("text_document.folding_range.range_limit")
        positions = ChunkPositions(document)
        measures = [chunk for chunk, slot in enumerate(document.slots) if slot]
        outer = (*_frame(document, positions), *_measures(document, positions, measures))
        folds = [fold for fold in outer if fold.last > fold.first]
        room = (limit or _MOST_FOLDS) - len(folds)

        # Where the notes alone pass the limit, no measure is looked into.
        notes = accumulate(positions.chunks[chunk].count("</note>") for chunk in measures)
        if all(count <= room for count in notes):
            known, inner = kept.setdefault(buffer, {}), []
            pause_at = time.monotonic() + _SLICE_SECONDS
            current = {}
            for chunk in measures:
                text, line = positions.chunks[chunk], positions.starts[chunk].line
                if (found := known.get(text)) is None:
                    found = known[text] = _inside(text)
                current[text] = found
                inner.append((line, found))
                if time.monotonic() > pause_at:
                    await asyncio.sleep(0.001)
                    pause_at = time.monotonic() + _SLICE_SECONDS
            kept[buffer] = current
            folds += _fitting(inner, room)

        # Of the folds that start on one line, an editor can show only one: the outermost.
        by_line = {fold.first: fold for fold in reversed(folds)}
        return [
            types.FoldingRange(first, last, kind=types.FoldingRangeKind.Comment if comment else None)
            for first, last, _, comment in sorted(by_line.values())[: limit or None]
        ]


def _frame(document: Document, positions: ChunkPositions) -> Iterator[_Fold]:
    frame = document.frame
    for node in frame.outline.walk():
        chunk, within = frame.locate(node.start)
        if node.inner_end < node.end and document.kinds[chunk] is ChunkKind.FRAME:
            end_chunk, end = frame.locate(node.inner_end)
            last = positions.at(end_chunk, _before_space(positions.chunks[end_chunk], end))
            yield _Fold(positions.at(chunk, within).line, last.line)
    for chunk, text in enumerate(positions.chunks):
        for comment in COMMENT.finditer(text) if document.kinds[chunk] is ChunkKind.FRAME else ():
            first, last = (positions.at(chunk, offset) for offset in comment.span())
            yield _Fold(first.line, last.line, comment=True)


def _measures(document: Document, positions: ChunkPositions, measures: list[int]) -> Iterator[_Fold]:
    for chunk in measures:
        if tag := start_tag(document, chunk):
            text = positions.chunks[chunk]
            end = text.rfind("<") if document.kinds[chunk] is ChunkKind.MEASURE else len(text)
            last = positions.starts[chunk + 1].line - line_ends(text, _before_space(text, end), len(text))
            yield _Fold(positions.at(chunk, tag.start()).line, last)


def _inside(text: str) -> list[_Fold]:
    """Return the folds inside a measure, with lines counted from the start of its chunk."""
    spans = [(*comment.span(), 1, True) for comment in COMMENT.finditer(text)]

    def collect(node: Node, depth: int) -> None:
        # An element that is still being typed has no end to fold to.
        if depth > 0 and node.inner_end < node.end:
            spans.append((node.start, _before_space(text, node.inner_end), depth, False))
        for child in node.children:
            collect(child, depth + 1)

    collect(outline(text), -1)
    folds, line, counted = [], 0, 0
    for start, end, depth, is_comment in sorted(spans):
        if hidden := line_ends(text, start, end):
            line, counted = line + line_ends(text, counted, start), start
            folds.append(_Fold(line, line + hidden, depth, is_comment))
    return folds


def _fitting(inner: list[tuple[int, list[_Fold]]], room: int) -> list[_Fold]:
    """Keep as many whole levels of folds as the limit allows, from the outside in."""
    levels = Counter(fold.depth for _, folds in inner for fold in folds)
    totals = accumulate(levels[depth] for depth in range(1, max(levels, default=0) + 1))
    deepest = sum(total <= room for total in totals)
    return [
        _Fold(line + first, line + last, depth, comment)
        for line, folds in inner
        for first, last, depth, comment in folds
        if depth <= deepest
    ]


def _before_space(text: str, offset: int) -> int:
    while offset > 0 and text[offset - 1] in " \t\r\n":
        offset -= 1
    return offset
