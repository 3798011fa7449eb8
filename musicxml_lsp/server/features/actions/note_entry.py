"""The request `musicxml/enter`, through which an editor types notes with the keys of `refactor/entry/`."""

from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.engrave.excerpts.excerpt import NoteId
from musicxml_lsp.engrave.pages import Pages
from musicxml_lsp.refactor.entry.keys import KEYS, press
from musicxml_lsp.refactor.entry.state import EntryState
from musicxml_lsp.score import words
from musicxml_lsp.server.protocol.chunk_positions import position_after
from musicxml_lsp.server.protocol.parameters import given, given_position
from musicxml_lsp.server.protocol.positions import to_offset, to_position, to_text_edits
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.text import Text


async def enter(server: Session, params: Any) -> dict[str, Any]:
    """Answer with a key's edits, the selection after them, and the state that the next key must bring."""
    uri, key = given(params, "textDocument.uri", str), given(params, "key", str)
    position = given_position(params, "position")
    if key not in KEYS:
        raise JsonRpcInvalidParams(f"key must be one of {', '.join(KEYS)}.")
    try:
        state = EntryState.parse(given(params, "state", str, str(EntryState())))
    except ValueError:
        raise JsonRpcInvalidParams("state must be that of an earlier answer.") from None
    if server.score(uri) is None:
        return {"refusal": "This is no MusicXML score."}
    if (buffer := await server.checked_score(uri)) is None:
        return {"refusal": "The score has changed meanwhile."}
    document = buffer.document
    try:
        pressed = press(document, to_offset(document.text, position), state, key)
    except Unfit as refusal:
        return {"refusal": str(refusal)}
    state, selected = pressed.state, pressed.selected and NoteId(*pressed.selected)
    return {
        "edits": to_text_edits(document.text, pressed.edits),
        "selection": types.Range(*(_position(document.text, pressed.edits, at) for at in pressed.span)),
        "state": str(state),
        "refusal": pressed.refusal or None,
        "view": {
            "title": pressed.title,
            "writing": state.writing,
            "value": words.value_name(state.value).removesuffix(" note"),
            "voice": pressed.voice,
            "selected": selected and str(selected),
            "page": Pages(document).page_of(selected) if selected else 0,
            "ahead": pressed.ahead and str(NoteId(*pressed.ahead)),
        },
    }


def _position(text: Text, edits: list[Edit], offset: int) -> types.Position:
    """Of an offset in the edited text. Only the text from the first edit on is put together."""
    start = min([offset, *(edit.start for edit in edits)])
    near = [edit.shifted(-start) for edit in edits]
    reach = max([offset, *(edit.end for edit in edits)]) + sum(edit.end - edit.start for edit in edits)
    after = apply_edits(text.between(start, min(reach, len(text))), near)
    return position_after(to_position(text, start), after, offset - start)
