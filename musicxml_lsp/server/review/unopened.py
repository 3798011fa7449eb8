"""Scores that a review shows while no editor has them open.

They are read here, since an editor does not reliably reload a document that it does not show.
"""

import asyncio
from functools import lru_cache
from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.texts import open_score
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.server.workspace.projects import file_of, settings_at
from musicxml_lsp.source.disk.files import load, read
from musicxml_lsp.source.limits import Unreadable

# The score of the card that is shown, and those of the two cards that are fetched ahead.
_KEPT = 3


async def checked_if_open(server: Session, uri: str) -> Buffer | None:
    """Return the score as it is once the check has ended, whatever was typed meanwhile."""
    while (buffer := server.score(uri)) and not buffer.work():
        await buffer.checked()
    return buffer


async def checked(server: Session, uri: str) -> Buffer | None:
    """Do the same for a score that is open or only on disk."""
    if uri in server.buffers:
        return await checked_if_open(server, uri)
    try:
        buffer = await _unopened(uri)
    except Unreadable as refusal:
        raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
    if buffer:
        await buffer.checked()
    return buffer


async def _unopened(uri: str) -> Buffer | None:
    """Return the score as it is on disk now, or None if its file has gone. Raises Unreadable."""
    path = file_of(uri)
    if path is None or not path.exists():
        return None
    return _buffer(uri, path, await asyncio.to_thread(read, path), settings_at(uri)[0])


@lru_cache(maxsize=_KEPT)
def _buffer(uri: str, path: Path, data: bytes, settings: Settings) -> Buffer:
    file = load(path, data)
    return Buffer(uri, 0, open_score(file.text, settings, file.form))
