"""Temporary files that take another file's place, and that no signal to stop leaves behind."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Windows has only some of these.
_STOPPING = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")]


@contextmanager
def draft_beside(target: Path, data: bytes, durable: bool) -> Iterator[Path]:
    """Write the data to a new file that only its owner can read, and remove it unless the block renames it.

    A durable draft has reached the disk before the block starts.
    """
    with _signals_postponed():
        handle, name = tempfile.mkstemp(prefix=".musicxml-lsp-", suffix=".tmp", dir=target.parent)
        try:
            with os.fdopen(handle, "wb") as stream:
                stream.write(data)
                if durable:
                    stream.flush()
                    os.fsync(handle)
            yield Path(name)
        finally:
            Path(name).unlink(missing_ok=True)


@contextmanager
def _signals_postponed() -> Iterator[None]:
    """Let a signal that would stop the process take effect only after the block.

    A signal mask would not do: it covers one thread, and the progress bar runs in another.
    """
    # Python lets only the main thread set a handler, and cannot restore one that it did not set.
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [number for number in _STOPPING if is_main and signal.getsignal(number) is not None]
    arrived: list[int] = []
    handlers = {number: signal.signal(number, lambda got, _: arrived.append(got)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for got in arrived:
            signal.raise_signal(got)
