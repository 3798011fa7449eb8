"""Formats a score, or a range of it."""

import asyncio

from lsprotocol import types

from musicxml_lsp.server.protocol.positions import to_span, to_text_edits
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.edits import Edit, Span, apply_edits
from musicxml_lsp.source.formatting import formatting
from musicxml_lsp.source.text import Text

# A score on one line has an edit for each element, which would keep an editor busy for minutes.
_MOST_EDITS = 500
_WIDEST_STEP = 16


def register(server: Session) -> None:
    @server.feature(types.TEXT_DOCUMENT_FORMATTING)
    async def whole(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
        return await _formatted(server, params.text_document.uri, params.options, None)

    @server.feature(types.TEXT_DOCUMENT_RANGE_FORMATTING)
    async def part(params: types.DocumentRangeFormattingParams) -> list[types.TextEdit] | None:
        return await _formatted(server, params.text_document.uri, params.options, params.range)


def step_of(options: types.FormattingOptions) -> str:
    return " " * min(options.tab_size, _WIDEST_STEP) if options.insert_spaces else "\t"


async def _formatted(
    server: Session, uri: str, options: types.FormattingOptions, within: types.Range | None
) -> list[types.TextEdit] | None:
    if (buffer := await server.checked_score(uri)) is None:
        return None
    document, version = buffer.document, buffer.version
    if document.score.broken or document.frame.root is None:
        server.tell("This score was not formatted, because its XML is not well-formed. Fix that first.")
        return None
    span = to_span(document.text, within) if within else Span(0, len(document.text))
    edits = await asyncio.to_thread(_edits, list(document.text.chunks), step_of(options), span)
    return edits if buffer.version == version else None


def _edits(chunks: list[str], step: str, span: Span) -> list[types.TextEdit]:
    text = "".join(chunks)
    # Each edit is the space before a tag, and the range must hold that tag's start.
    edits = [edit for edit in formatting(text, step) if span.start <= edit.end < span.end]
    size = len(edits) // _MOST_EDITS + 1
    groups = (edits[at : at + size] for at in range(0, len(edits), size))
    return to_text_edits(Text(chunks), (_merged(text, group) for group in groups))


def _merged(text: str, edits: list[Edit]) -> Edit:
    start, end = edits[0].start, edits[-1].end
    return Edit(start, end, apply_edits(text[start:end], (edit.shifted(-start) for edit in edits)))
