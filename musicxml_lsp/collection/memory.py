"""Python's cycle collector, kept out of the way of a check."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """A check makes many objects that all live to its end, and the collector would walk them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_seldom() -> None:
    """For a process of our own. What it has imported stays, and a closed score leaves few cycles behind."""
    gc.freeze()
    gc.set_threshold(100_000)
