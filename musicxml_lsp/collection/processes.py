"""A process pool that Ctrl-C ends at once and in silence.

The signal reaches the whole process group. A worker holds it back except within a task: while starting it
would print a traceback, and halfway through sending a result it would leave the parent waiting for the rest.
"""

import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import ParamSpec, TypeVar

from .memory import collect_seldom

P = ParamSpec("P")
T = TypeVar("T")

# Windows waits for at most 63 things at once, and the pool needs two of them.
_MOST_ON_WINDOWS = 61


class Processes(ProcessPoolExecutor):
    def __init__(self, workers: int) -> None:
        super().__init__(
            min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers,
            initializer=_start_worker,
        )

    def submit(self, task: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        # Workers start here, and inherit the mask.
        with _interrupts(held=True):
            return super().submit(_interruptible, partial(task, *args, **kwargs))


def _start_worker() -> None:
    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _interruptible(task: Callable[[], T]) -> T:
    with _interrupts(held=False):
        return task()


@contextmanager
def _interrupts(held: bool) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
