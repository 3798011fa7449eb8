"""Musical edits: as code actions, and through `musicxml/edit` for the commands of an editor."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import REFACTORINGS, listed, plans_named
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.server.features.workspace_edits import later, workspace_edit
from musicxml_lsp.server.protocol.chunk_positions import position_after
from musicxml_lsp.server.protocol.parameters import given, given_position
from musicxml_lsp.server.protocol.positions import to_span, to_text_edits
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.edits import Span, apply_edits

REWRITE = types.CodeActionKind.RefactorRewrite


def rewrites(server: Session, buffer: Buffer, span: Span, inline: bool) -> Iterator[types.CodeAction]:
    for name, plan in list(listed(Selection(buffer.document, span))):
        action = types.CodeAction(plan.title, REWRITE, data=later(buffer, edit=name, span=list(span)))
        with suppress(JsonRpcException):
            yield resolved(server, buffer, action) if inline else action


def resolved(server: Session, buffer: Buffer, action: types.CodeAction) -> types.CodeAction:
    request: Any = action.data
    selection = Selection(buffer.document, Span(*request["span"]))
    try:
        edits = carried_out(selection, request["edit"], action.title).edits
    except Unfit as refusal:
        raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
    action.edit = workspace_edit(server, buffer, to_text_edits(buffer.document.text, edits))
    return action


async def edit(server: Session, params: Any) -> dict[str, Any]:
    """Answer with the edits and the selection after them, with titles to choose from, or with a refusal."""
    uri, name = given(params, "textDocument.uri", str), given(params, "name", str)
    title, count = given(params, "title", str, ""), given(params, "number", int, 0) or None
    if name not in REFACTORINGS:
        raise JsonRpcInvalidParams(f"name must be one of {', '.join(REFACTORINGS)}.")
    selected = types.Range(given_position(params, "range.start"), given_position(params, "range.end"))
    if server.score(uri) is None:
        return {"refusal": "This is no MusicXML score."}
    if (buffer := await server.checked_score(uri)) is None:
        return {"refusal": "The score has changed meanwhile."}
    document = buffer.document
    selection = Selection(document, to_span(document.text, selected), count, given(params, "text", str, ""))
    try:
        titles = [plan.title for plan in plans_named(selection, name) if title in ("", plan.title)]
        if len(titles) > 1:
            return {"choices": titles}
        edits, span = carried_out(selection, name, titles[0] if titles else "")
    except Unfit as refusal:
        return {"refusal": str(refusal)}
    after, top = apply_edits(str(document.text), edits), types.Position(0, 0)
    return {
        "title": titles[0],
        "edits": to_text_edits(document.text, edits),
        "selection": types.Range(*(position_after(top, after, offset) for offset in span)),
    }
