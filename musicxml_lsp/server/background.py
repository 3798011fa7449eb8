"""Runs calls in a process of their own, one at a time. It ends when it is idle, and takes its memory with it."""

import asyncio
import pickle
import subprocess
import sys
from asyncio.subprocess import Process
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from .worker import LENGTH_BYTES

T = TypeVar("T")

# With -P, a module in the current folder cannot stand in for one of ours.
_WORKER = (sys.executable, "-P", "-m", f"{__package__}.worker")
_IDLE_SECONDS, _PATIENCE_SECONDS = 5, 600


class WorkFailed(Exception):
    """Its text is for the log."""


class Background:
    def __init__(self) -> None:
        self._worker: Process | None = None
        self._turn = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    async def run(self, call: Callable[[], T]) -> T:
        """The call and its result must be fit for pickling. Raises WorkFailed."""
        async with self._turn:
            if self._idle:
                self._idle.cancel()
            try:
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    result, failure = pickle.loads(await self._ask(pickle.dumps(call)))
            except (OSError, asyncio.IncompleteReadError) as error:
                self.close()
                raise WorkFailed(
                    f"The process that checks closed scores gave no answer: {error!r}"
                ) from error
            except asyncio.CancelledError:
                # The next caller would get this answer.
                self.close()
                raise
            self._idle = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self.close)
        if failure:
            raise WorkFailed(failure)
        return cast(T, result)

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            with suppress(ProcessLookupError):
                worker.kill()

    async def _ask(self, call: bytes) -> bytes:
        if self._worker is None or self._worker.returncode is not None:
            self._worker = await asyncio.create_subprocess_exec(
                *_WORKER,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
            )
        worker = self._worker
        assert worker.stdin and worker.stdout
        worker.stdin.write(call)
        return await worker.stdout.readexactly(int.from_bytes(await worker.stdout.readexactly(LENGTH_BYTES)))
