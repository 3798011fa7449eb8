"""The requests behind "Compare with…". The editor keeps the place, as the number of a card."""

import asyncio
from contextlib import closing, suppress
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.collection.versions.version import MusicXMLVersion
from musicxml_lsp.engrave.drawing import Drawing
from musicxml_lsp.engrave.pages import Pages
from musicxml_lsp.merge.score_text import score_text
from musicxml_lsp.repair.applying import net_edits
from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.protocol.positions import to_text_edits
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.limits import Unreadable

from .card import Json, card, marks, refusal
from .comparison import COMMIT, Comparison, compared


async def show(server: Session, params: Any) -> Json:
    """Answer with the `count` of cards, and the one that is nearest to the number `at`."""
    while True:
        buffer, version, comparison = await _compared(server, params)
        if not (count := len(comparison.measures)):
            return {"count": 0, "at": 0, "card": None}
        measure = comparison.measures[at := min(max(given(params, "at", int, 0), 0), count - 1)]
        try:
            swap = await asyncio.to_thread(comparison.swap, measure)
        except Unreadable as error:
            raise _refused(str(error)) from None
        if buffer.version == version:
            break
    answer = card(comparison, buffer.document, measure, swap)
    for view in filter(None, (answer["other"], answer["own"])):
        drawing = await server.pictures.engrave(view.pop("picture"))
        view |= {"svg": drawing.svg()} if isinstance(drawing, Drawing) else {"failure": drawing}
    return {"count": count, "at": at, "card": answer}


async def take(server: Session, params: Any) -> Json:
    """Answer with the edits that take the other side of a card, if both sides still are as its `stamp` says."""
    buffer, version, comparison = await _compared(server, params)
    at = given(params, "at", int)
    if comparison.stamp != given(params, "stamp", str) or not 0 <= at < len(comparison.measures):
        raise _refused("The score has changed since this card was shown.")
    if why_not := refusal(comparison, buffer.document, comparison.measures[at]):
        raise _refused(why_not)
    try:
        result = await asyncio.to_thread(lambda: score_text(comparison.taken(comparison.measures[at])))
    except Unreadable as error:
        raise _refused(f"That would not give a readable score. {error}") from None
    with closing(result.document) as document:
        edits = net_edits(comparison.own.text.chunks, document.text.chunks)
    if not edits:
        raise _refused("Taking it would change nothing.")
    return {"version": version, "edits": to_text_edits(comparison.own.text, edits)}


async def changes_since_commit(buffer: Buffer, page: int) -> list[Json]:
    """The marks for a page of the preview. There are none if the score has no commit, or is half typed."""
    version = buffer.version
    with suppress(Unreadable):
        comparison = await compared(buffer, COMMIT)
        if buffer.version == version:
            size = Pages(buffer.document).size
            return marks(comparison, buffer.document, range(page * size, (page + 1) * size))
    return []


async def _compared(server: Session, params: Any) -> tuple[Buffer, int, Comparison]:
    """Compare the score as it is once the work has ended, whatever was typed meanwhile."""
    uri, other = given(params, "textDocument.uri", str), given(params, "other", str)
    while buffer := server.score(uri):
        version = buffer.version
        try:
            comparison = await compared(buffer, other)
        except Unreadable as error:
            raise _refused(str(error)) from None
        if isinstance(comparison.other, MusicXMLVersion):
            await Buffer(other, 0, comparison.other.document).checked()
        await buffer.checked()
        if server.score(uri) is buffer and buffer.version == version:
            return buffer, version, comparison
    raise _refused("This text is not a MusicXML score.")


def _refused(reason: str) -> JsonRpcException:
    return JsonRpcException(reason, types.LSPErrorCodes.RequestFailed)
