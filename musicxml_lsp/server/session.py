"""The server's state: its options, the open documents and its helper processes."""

import asyncio
import json
import sys
import time
import traceback
import uuid
from collections.abc import AsyncIterator, Callable, Coroutine, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import lsp_method

from musicxml_lsp.check.document import Document
from musicxml_lsp.version import VERSION

from .half_typed import HalfTyped
from .options import ServerOptions
from .protocol.life_cycle import LifeCycle
from .workers.background import Background
from .workers.pictures import Pictures

_SLICE_SECONDS = 0.01
_TURNS_TO_CATCH_UP = 5
_PROGRESS_AFTER_SECONDS = 0.2

_REFUSALS = (
    types.ErrorCodes.InvalidParams,
    types.LSPErrorCodes.ContentModified,
    types.LSPErrorCodes.RequestFailed,
)


@dataclass(eq=False)
class Buffer:
    """An open document."""

    uri: str
    version: int
    document: Document
    last_edit: int = 0
    """The offset at which the user last typed."""
    publishing: asyncio.Task[None] | None = None
    published: int | None = None
    """The version whose diagnostics the editor has."""
    shows_all: bool = True
    """Those diagnostics hold every finding."""
    known_from_disk: bool = False
    """When it was opened, the editor had all findings of its file already."""
    lost: bool = False
    """Taking in the text or an edit failed, so the text may not be the editor's."""
    half_typed: HalfTyped = field(default_factory=HalfTyped)
    told: set[str] = field(default_factory=set)
    after_next_change: Callable[[], object] | None = None
    """It is called once, when the editor's next change has been taken in."""

    def work(self) -> bool:
        """Check for a moment, and say whether the document is up to date."""
        deadline = time.monotonic() + _SLICE_SECONDS
        try:
            return all(time.monotonic() < deadline for _ in self.document.score.steps())
        except Exception:
            # The cache may now count the measure that failed as checked, and so as clean.
            self.document = self.document.afresh(self.document.settings)
            raise

    async def catch_up(self) -> None:
        """Check for a few moments at most: enough for the check that an edit calls for, and too short to feel."""
        for _ in range(_TURNS_TO_CATCH_UP):
            if self.work():
                return
            await asyncio.sleep(0.001)

    async def checked(self) -> None:
        """Check to the end, and let other messages in meanwhile."""
        async for _ in self.checking():
            pass

    async def checking(self) -> AsyncIterator[None]:
        """Check to the end like `checked`, and yield after each moment of work but the last."""
        while not self.work():
            yield
            # Not 0: the thread that reads standard input needs a turn.
            await asyncio.sleep(0.001)


class _Protocol(LifeCycle):
    """Keeps pygls from holding the text.

    Its `TextDocument` also ends lines at U+2028 and form feeds, which corrupts the buffer, and it
    costs the whole file on each keystroke.
    """

    def _pass_on(self, method: str, params: Any) -> None:
        # Not as a generator, like the methods that these replace: pygls keeps a future for each call of one.
        self.fm.features[method](params)

    @lsp_method(types.TEXT_DOCUMENT_DID_OPEN)
    def lsp_text_document__did_open(self, params: Any) -> None:
        self._pass_on(types.TEXT_DOCUMENT_DID_OPEN, params)

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: Any) -> None:
        self._pass_on(types.TEXT_DOCUMENT_DID_CHANGE, params)

    @lsp_method(types.TEXT_DOCUMENT_DID_CLOSE)
    def lsp_text_document__did_close(self, params: Any) -> None:
        self._pass_on(types.TEXT_DOCUMENT_DID_CLOSE, params)

    @lsp_method(types.INITIALIZE)
    def lsp_initialize(self, params: types.InitializeParams) -> Generator[Any, Any, types.InitializeResult]:
        # Every client speaks UTF-16, so the server speaks nothing else.
        if params.capabilities.general:
            params.capabilities.general.position_encodings = None
        result: types.InitializeResult = yield from super().lsp_initialize(params)
        return result


class Session(LanguageServer):
    protocol: _Protocol

    def __init__(self) -> None:
        super().__init__("musicxml-lsp", VERSION, protocol_cls=_Protocol)
        self.options = ServerOptions()
        self.buffers: dict[str, Buffer] = {}
        self.pictures, self.background = Pictures(), Background()
        self.installs: dict[str, asyncio.Future[Any]] = {}
        """By extra, the editor's answer to the request to install it."""
        self._reporting = False
        self._tasks: set[asyncio.Task[None]] = set()

    def score(self, uri: str) -> Buffer | None:
        """Return the buffer of a document, if that is a MusicXML score."""
        buffer = self.buffers.get(uri)
        return buffer if buffer and buffer.document.reader and not buffer.lost else None

    async def checked_score(self, uri: str) -> Buffer | None:
        """Return a score's buffer once it is checked, or None if its text has changed by then."""
        buffer = self.score(uri)
        if buffer is None:
            return None
        asked_at = buffer.version
        await buffer.checked()
        return buffer if self.score(uri) is buffer and buffer.version == asked_at else None

    def can(self, capability: str) -> Any:
        """Return a capability of the client, by its dotted name."""
        found: Any = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Run work that outlasts its notification. An async handler would leak a future in pygls."""
        task = asyncio.ensure_future(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self.report_failure(error)

    def tell(
        self, message: str, kind: types.MessageType = types.MessageType.Warning, once: Buffer | None = None
    ) -> None:
        if once is None or message not in once.told:
            # VS Code turns [text](address) in a notification into a link.
            self.window_show_message(
                types.ShowMessageParams(kind, "musicxml-lsp: " + message.replace("](", "] ("))
            )
        if once:
            once.told.add(message)

    def report_failure(self, error: BaseException, once: Buffer | None = None) -> None:
        trace = "".join(traceback.format_exception(error))
        self.window_log_message(types.LogMessageParams(types.MessageType.Error, trace))
        self.tell(
            f"Internal error ({type(error).__name__}). The log has the details.",
            types.MessageType.Error,
            once,
        )

    def report_server_error(self, error: Exception, source: Any) -> None:
        if isinstance(error, json.JSONDecodeError | UnicodeDecodeError):
            self.protocol.refuse(None, types.ErrorCodes.ParseError, f"The message is no JSON: {error}.")
            return
        # A refusal is an answer to a request, not a fault. And once the editor has gone, the
        # report of a failed write would fail and be reported in turn, without end.
        if getattr(error, "code", None) in _REFUSALS or self._reporting:
            return
        self._reporting = True
        try:
            # pygls hands over a stand-in with no traceback, while it still handles the real exception.
            self.report_failure(sys.exception() or error)
        finally:
            self._reporting = False

    @contextmanager
    def busy(self, title: str, counts: bool = False) -> Iterator[Callable[[int, int], None]]:
        """Shows progress in the editor once the work inside has taken a while.

        Work that `counts` tells how many of its steps are done, and of how many.
        """
        token, begun = str(uuid.uuid4()), False

        def report(done: int, total: int) -> None:
            if begun:
                state = types.WorkDoneProgressReport(
                    message=f"{done:,} of {total:,}", percentage=100 * done // total
                )
                self.work_done_progress.report(token, state)

        async def begin() -> None:
            nonlocal begun
            await asyncio.sleep(_PROGRESS_AFTER_SECONDS)
            try:
                await self.window_work_done_progress_create_async(types.WorkDoneProgressCreateParams(token))
            except JsonRpcException:
                return
            self.work_done_progress.begin(
                token, types.WorkDoneProgressBegin(title, percentage=0 if counts else None)
            )
            begun = True

        task = self.spawn(begin()) if self.can("window.work_done_progress") else None
        try:
            yield report
        finally:
            if task:
                task.cancel()
            if begun:
                self.work_done_progress.end(token, types.WorkDoneProgressEnd())
