"""Help in typing XML: the end tag comes with `>`, Enter indents, a step follows the key, and a tag is renamed at both ends."""

import re

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.check.document import Document
from musicxml_lsp.server.protocol.positions import to_offset, to_range, to_text_edits
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.chunks import ATTRIBUTES
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.formatting import line_end_of

from .completion import steps
from .completion.cursor import cursor_at, is_unclosed
from .completion.triggers import Typing
from .formatting import step_of
from .measures import elements_at
from .workspace_edits import workspace_edit

_NAME = r"[A-Za-z_][A-Za-z0-9_.:-]*"
_OPENS = re.compile(rf"<{_NAME}{ATTRIBUTES}(?<!/)>[ \t]*\Z")
_ENDS = re.compile(rf"</{_NAME}>\Z")
_LONGEST_END_TAG = 64
_OF_PITCHES = tuple("ABCDEFGabcdefg0123456789")


def register(server: Session) -> None:
    @server.feature(
        types.TEXT_DOCUMENT_ON_TYPE_FORMATTING,
        types.DocumentOnTypeFormattingOptions(">", ["\n", *_OF_PITCHES]),
    )
    async def typed(params: types.DocumentOnTypeFormattingParams) -> list[types.TextEdit] | None:
        if (buffer := server.score(params.text_document.uri)) is None:
            return None
        document, at = buffer.document, params.position
        if params.ch == ">":
            return to_text_edits(document.text, _end_tag(document, to_offset(document.text, at)))
        if params.ch in _OF_PITCHES:
            cursor = cursor_at(document, to_offset(document.text, at))
            if cursor is None or cursor.typing is not Typing.CONTENT:
                return None
            capital = steps.in_upper_case(document, cursor)
            if not steps.is_pitch(cursor):
                return to_text_edits(document.text, capital) or None
            is_current = await server.checked_score(params.text_document.uri) is not None
            edits = capital + steps.after_typing(document, cursor) if is_current else []
            return to_text_edits(document.text, edits) if is_current else None
        return to_text_edits(document.text, _indentation(document, at.line, step_of(params.options)))

    def names(uri: str, position: types.Position) -> list[types.Range]:
        if (buffer := server.score(uri)) is None:
            return []
        text = buffer.document.text
        return [to_range(text, span) for span in _names_at(buffer.document, to_offset(text, position))]

    @server.feature(types.TEXT_DOCUMENT_LINKED_EDITING_RANGE)
    def linked(params: types.LinkedEditingRangeParams) -> types.LinkedEditingRanges | None:
        ranges = names(params.text_document.uri, params.position)
        return types.LinkedEditingRanges(ranges, _NAME) if len(ranges) > 1 else None

    @server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
    def prepare(params: types.PrepareRenameParams) -> types.Range | None:
        ranges = names(params.text_document.uri, params.position)
        return next((each for each in ranges if each.start <= params.position <= each.end), None)

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    def rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
        uri, name = params.text_document.uri, params.new_name.strip()
        if not (ranges := names(uri, params.position)):
            return None
        if not re.fullmatch(_NAME, name):
            message = "The name of an element starts with a letter, and has no spaces."
            raise JsonRpcException(message, types.LSPErrorCodes.RequestFailed)
        return workspace_edit(server, server.buffers[uri], [types.TextEdit(each, name) for each in ranges])


def _end_tag(document: Document, offset: int) -> list[Edit]:
    """Add the end tag for a start tag that ends here, unless its element has one. An end tag is typed over."""
    text = document.text
    typed = _ENDS.search(text.between(max(offset - _LONGEST_END_TAG, 0), offset))
    if typed and text.between(offset, min(offset + len(typed[0]), len(text))) == typed[0]:
        return [Edit(offset, offset + len(typed[0]), "")]
    cursor = cursor_at(document, offset)
    if cursor is None or cursor.typing is not Typing.CONTENT or cursor.word.start != offset:
        return []
    node = cursor.parent
    return (
        [Edit(offset, offset, f"</{node.name}>")]
        if node.inner_start == cursor.at and is_unclosed(node)
        else []
    )


def _indentation(document: Document, line: int, step: str) -> list[Edit]:
    """Indent a line that Enter has just begun. An end tag that came with it goes on a further line."""
    text = document.text
    start = text.line_start(line)
    before, own = (
        text.between(text.line_start(line - 1), text.line_end(line - 1)),
        text.between(start, text.line_end(line)),
    )
    if not line or not _OPENS.search(before):
        return []
    outer, end = before[: len(before) - len(before.lstrip(" \t"))], start + len(own) - len(own.lstrip(" \t"))
    further = line_end_of(text.between(text.line_end(line - 1), start)) + outer
    return [Edit(start, end, outer + step + further * own.lstrip().startswith("</"))]


def _names_at(document: Document, offset: int) -> list[Span]:
    """Find the name of the tag at an offset, in both the start tag and the end tag of its element."""
    slot, nodes, base = elements_at(document, offset)
    for node in nodes[-1:]:
        starts = [node.start + 1] + [node.inner_end + 2] * (node.inner_end != node.end)
        if any(start <= offset - base <= start + len(node.name) for start in starts):
            # The two tags of an element in the frame may have measures between them.
            placed = (start + base if slot else document.from_frame(start) for start in starts)
            return [Span(start, start + len(node.name)) for start in placed]
    return []
