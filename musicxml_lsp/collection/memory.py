"""Python's cycle collector, kept out of the way of a check."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the collector. A check makes many objects that live to its end, and each pass would walk them all."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_seldom() -> None:
    """Make the collector run seldom. Call this only in a process of our own, never in a user's program."""
    gc.freeze()
    gc.set_threshold(100_000)
