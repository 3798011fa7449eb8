"""Positions all over a document, from one pass over its chunks."""

import re

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.source.chunks import CHUNK_TAGS, Scanner
from musicxml_lsp.source.text import line_ends


def position_after(start: types.Position, text: str, end: int) -> types.Position:
    lines = line_ends(text, 0, end)
    newline = text.rfind("\n", 0, end)
    last_line = text[max(newline, text.rfind("\r", newline + 1, end)) + 1 : end]
    units = len(last_line.encode("utf-16-le", "surrogatepass")) // 2
    return types.Position(start.line + lines, units if lines else start.character + units)


class ChunkPositions:
    """It holds on to the text as it was, so an edit does not disturb it."""

    def __init__(self, document: Document) -> None:
        self.chunks = list(document.text.chunks)
        self.starts = [types.Position(0, 0)]
        """Of each chunk, and last the end of the text."""
        for chunk in self.chunks:
            self.starts.append(position_after(self.starts[-1], chunk, len(chunk)))

    def at(self, chunk: int, within: int) -> types.Position:
        return position_after(self.starts[chunk], self.chunks[chunk], within)


def start_tag(document: Document, chunk: int) -> re.Match[str] | None:
    """Return the tag that opens a chunk, unless it is broken."""
    tag = next(Scanner(document.text.chunks[chunk]).tags(), None)
    return tag if tag and tag.groups() == ("", CHUNK_TAGS[document.root or ""]) else None
