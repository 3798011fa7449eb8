"""Runs slow work on closed scores in a worker process, which ends when it is idle and so frees its memory."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from musicxml_lsp.worker import Worker

T = TypeVar("T")

_IDLE_SECONDS, _PATIENCE_SECONDS = 5, 600


class Background:
    def __init__(self) -> None:
        self._worker = Worker("The process that checks closed scores", _PATIENCE_SECONDS, low_priority=True)
        self._thread = ThreadPoolExecutor(1, "background")
        self._turn = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    async def run(self, call: Callable[[], T]) -> T:
        """Return the result of the call, which like the call must be fit for pickling. Raises WorkFailed."""
        loop = asyncio.get_running_loop()
        async with self._turn:
            if self._idle:
                self._idle.cancel()
            try:
                return await loop.run_in_executor(self._thread, self._worker.run, call)
            except asyncio.CancelledError:
                # The next call must not wait for a result that nobody wants.
                self.close()
                raise
            finally:
                self._idle = loop.call_later(_IDLE_SECONDS, self.close)

    def close(self) -> None:
        self._worker.close()
