"""Gives the features the document of an open buffer, in whichever format it is.

A document brings the repairs and all readers with it. They are imported with the first document, which a long
score needs only after its first diagnostics. `on_demand.py` says why that matters.
"""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.suffixes import OTHER_SUFFIXES
from musicxml_lsp.source.encoding import Form

from .session import Buffer, Session

if TYPE_CHECKING:
    from musicxml_lsp.collection.documents.protocol import ScoreDocument
    from musicxml_lsp.repair.rivals import Ranked


class _WholeCheck(NamedTuple):
    text: str
    settings: Settings
    form: Form | None
    result: asyncio.Future[ScoreDocument]


_latest: WeakKeyDictionary[Buffer, _WholeCheck] = WeakKeyDictionary()


def in_other_format(uri: str, held: Document) -> bool:
    """Tell whether a text is MEI or **kern. A buffer holds those in a `Document` too, but only as text."""
    return not held.is_score and urlsplit(uri).path.lower().endswith(OTHER_SUFFIXES)


def score_buffer(server: Session, uri: str) -> Buffer | None:
    """Return the buffer of a score in any format."""
    buffer = server.buffers.get(uri)
    return (
        buffer if buffer and not buffer.lost and in_other_format(uri, buffer.document) else server.score(uri)
    )


def document_for(uri: str, held: Document) -> ScoreDocument:
    """Choose the document for a text. MEI and **kern are checked in this call, so it belongs in a thread."""
    from musicxml_lsp.collection.documents.musicxml import MusicXMLScore

    if in_other_format(uri, held):
        return _whole(uri, str(held.text), held.settings, held.form)
    return MusicXMLScore(held)


def _whole(uri: str, text: str, settings: Settings, form: Form | None) -> ScoreDocument:
    from musicxml_lsp.collection.documents.opening import open_document

    return open_document(urlsplit(uri).path, text, settings, form)


async def document_of(buffer: Buffer) -> ScoreDocument:
    """Return the document of a buffer's present text. One of MusicXML may still have measures to check."""
    while in_other_format(buffer.uri, buffer.document):
        text, settings, form = str(buffer.document.text), buffer.document.settings, buffer.document.form
        check = _latest.get(buffer)
        if check and not check.result.done():
            # A thread cannot be stopped, so each check waits for the one before it.
            await asyncio.wait([check.result])
        elif check and (check.text, check.settings, check.form) == (text, settings, form):
            return check.result.result()
        else:
            loop = asyncio.get_running_loop()
            _latest[buffer] = _WholeCheck(
                text, settings, form, loop.run_in_executor(None, _whole, buffer.uri, text, settings, form)
            )
    return document_for(buffer.uri, buffer.document)


async def checked_document(buffer: Buffer) -> ScoreDocument:
    """Do the same, and check to the end."""
    await buffer.checked()
    return await document_of(buffer)


async def fixes_for(document: ScoreDocument, found: Sequence[LocatedFinding]) -> list[list[Ranked]]:
    """Return the fixes of each finding. Where a thread may look for them, typing goes on meanwhile."""

    def search() -> list[list[Ranked]]:
        return [document.fixes(located) for located in found]

    return await asyncio.to_thread(search) if found and document.is_snapshot else search()
