"""Reads standard input for pygls, whose own reader calls on a thread three times for each message."""

import asyncio
import os
from concurrent.futures import Executor

_MOST_AT_ONCE = 2**16


class Incoming:
    """At the end of the input, both methods give what is left."""

    def __init__(self, descriptor: int, threads: Executor) -> None:
        self._descriptor, self._threads = descriptor, threads
        self._waiting = bytearray()

    async def readline(self) -> bytes:
        searched = 0
        while (end := self._waiting.find(b"\n", searched)) < 0:
            searched = len(self._waiting)
            if not await self._receive(1):
                return self._take(searched)
        return self._take(end + 1)

    async def readexactly(self, n: int) -> bytes:
        if len(self._waiting) < n:
            await self._receive(n - len(self._waiting))
        else:
            # What the message before this one has started gets its turn first.
            await asyncio.sleep(0)
        return self._take(n)

    def _take(self, size: int) -> bytes:
        taken = bytes(self._waiting[:size])
        del self._waiting[:size]
        return taken

    async def _receive(self, least: int) -> bool:
        data = await asyncio.get_running_loop().run_in_executor(self._threads, self._read, least)
        self._waiting += data
        return bool(data)

    def _read(self, least: int) -> bytearray:
        data = bytearray()
        while len(data) < least and (more := os.read(self._descriptor, _MOST_AT_ONCE)):
            data += more
        return data
