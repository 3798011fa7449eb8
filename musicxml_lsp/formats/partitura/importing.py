"""Calls partitura so that it downloads nothing, prints nothing, and fails with a finding."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from typing import Any

from musicxml_lsp.source.limits import Unreadable

# The standard streams and the warning filters belong to the whole process.
_lock = threading.RLock()


class _Muted:
    """A stream that drops what one thread writes. A caller's other threads go on printing."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._thread = stream, threading.get_ident()
        self.active = True

    def write(self, text: str) -> int:
        muted = self.active and threading.get_ident() == self._thread
        return len(text) if muted or self._stream is None else int(self._stream.write(text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def partitura_module(name: str) -> Iterator[Any]:
    """A module of partitura. An exception inside the block is taken for a file that it cannot read."""
    with _lock:
        out, err = _Muted(sys.stdout), _Muted(sys.stderr)
        try:
            with redirect_stdout(out), redirect_stderr(err), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                module = _import(name)
                try:
                    yield module
                except MemoryError:
                    raise
                except Exception as error:
                    cause = f"{type(error).__name__}: {error}"[:200].rstrip(". :")
                    raise Unreadable(f"partitura cannot read this file: {cause}.") from error
        finally:
            # A logging handler that was made meanwhile keeps the stream.
            out.active = err.active = False


def _import(name: str) -> Any:
    if "partitura" in sys.modules:
        return import_module(name)
    # On import, partitura downloads a soundfont if it can import fluidsynth.
    modules: dict[str, Any] = sys.modules
    hidden = modules.get("fluidsynth")
    modules["fluidsynth"] = None
    try:
        return import_module(name)
    finally:
        del modules["fluidsynth"]
        if hidden:
            modules["fluidsynth"] = hidden
