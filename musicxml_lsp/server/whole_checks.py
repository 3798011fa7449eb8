"""MEI and **kern documents, which are checked as a whole and off the event loop."""

import asyncio
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Part
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.other_formats import is_other_format, whole_check
from musicxml_lsp.source.edits import Span

from .session import Buffer, Session

if TYPE_CHECKING:
    from musicxml_lsp.check.timed_score import TimedCheck


class _Run(NamedTuple):
    text: str
    settings: Settings
    result: asyncio.Future["TimedCheck"]


_latest: WeakKeyDictionary[Buffer, _Run] = WeakKeyDictionary()


def in_other_format(buffer: Buffer) -> bool:
    return not buffer.document.is_score and is_other_format(urlsplit(buffer.uri).path)


def other_format_buffer(server: Session, uri: str) -> Buffer | None:
    buffer = server.buffers.get(uri)
    return buffer if buffer and not buffer.lost and in_other_format(buffer) else None


async def checked_whole(buffer: Buffer) -> "TimedCheck":
    """That of the buffer's present text. A thread cannot be stopped, so each waits for the one before it."""
    while True:
        text, settings = str(buffer.document.text), buffer.document.settings
        run = _latest.get(buffer)
        if run and not run.result.done():
            await asyncio.wait([run.result])
        elif run and (run.text, run.settings) == (text, settings):
            return run.result.result()
        else:
            name, loop = urlsplit(buffer.uri).path, asyncio.get_running_loop()
            _latest[buffer] = _Run(
                text, settings, loop.run_in_executor(None, whole_check, name, text, settings)
            )


def parts_of(buffer: Buffer) -> list[Part]:
    """In any format, as last checked."""
    run = _latest.get(buffer) if in_other_format(buffer) else None
    return run.result.result().score.parts if run and run.result.done() else buffer.document.score.parts


async def other_format_findings(server: Session, buffer: Buffer) -> list[LocatedFinding]:
    with server.busy("Checking the score"):
        return (await checked_whole(buffer)).findings


def touching(check: "TimedCheck", span: Span) -> list[LocatedFinding]:
    return [
        found for found in check.findings if found.span.start <= span.end and span.start <= found.span.end
    ]
