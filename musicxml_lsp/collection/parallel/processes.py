"""A process pool that Ctrl-C ends at once and in silence, and that leaves no worker behind.

Ctrl-C reaches the whole process group. A worker holds it back except within a task: while starting it
would print a traceback, and halfway through sending a result it would leave the parent waiting for the rest.
"""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from types import FrameType
from typing import ParamSpec, TypeVar

from musicxml_lsp.collection.memory import collect_seldom

P = ParamSpec("P")
T = TypeVar("T")

# Windows waits for at most 63 things at once, and the pool needs two of them.
_MOST_ON_WINDOWS = 61


class Processes(ProcessPoolExecutor):
    def __init__(self, workers: int) -> None:
        super().__init__(
            min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers,
            # From Python 3.14 the default is a fork server, whose socket a signal would leave behind.
            multiprocessing.get_context("fork" if sys.platform == "linux" else None),
            initializer=_start_worker,
        )
        is_main = threading.current_thread() is threading.main_thread()
        self._handles_sigterm = is_main and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
        if self._handles_sigterm:
            signal.signal(signal.SIGTERM, _end_with_workers)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        try:
            super().shutdown(wait, cancel_futures=cancel_futures)
        finally:
            if self._handles_sigterm and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def submit(self, task: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        # Workers start here, and inherit the mask. Python would drop a signal that came as one is forked.
        with _signals(signal.SIGINT, signal.SIGTERM, held=True):
            return super().submit(_interruptible, partial(task, *args, **kwargs))


def _end_with_workers(number: int, _: FrameType | None) -> None:
    """Pass SIGTERM on to the workers, and wait for them, so that none writes a file after we have ended."""
    workers = multiprocessing.active_children()
    for worker in workers:
        worker.terminate()
    for worker in workers:
        worker.join()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _start_worker() -> None:
    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})


def _interruptible(task: Callable[[], T]) -> T:
    with _signals(signal.SIGINT, held=False):
        return task()


@contextmanager
def _signals(*numbers: int, held: bool) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
