import asyncio
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from musicxml_lsp.server.protocol.incoming import Incoming

BODY = b"x\n" * 50_000


@pytest.mark.parametrize("size", [7, 4096, 10**6])
async def test_lines_and_bodies_come_whole_however_the_input_is_cut(size):
    data = b"Length: 100000\r\n\r\n" + BODY + b"Next\r\ncut sh"
    ours, theirs = os.pipe()

    def write():
        with os.fdopen(theirs, "wb") as stream:
            for start in range(0, len(data), size):
                stream.write(data[start : start + size])
                stream.flush()

    with ThreadPoolExecutor(2) as threads:
        writing = asyncio.wrap_future(threads.submit(write))
        incoming = Incoming(ours, threads)
        assert [await incoming.readline(), await incoming.readline()] == [b"Length: 100000\r\n", b"\r\n"]
        assert await incoming.readexactly(len(BODY)) == BODY
        assert [await incoming.readline() for _ in range(3)] == [b"Next\r\n", b"cut sh", b""]
        assert await incoming.readexactly(5) == b""
        await writing
    os.close(ours)
