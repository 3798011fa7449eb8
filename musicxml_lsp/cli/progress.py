"""The progress bar of a long run.

It is drawn between files, by the main thread: a drawing thread could hold a lock while a worker is forked.
"""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TYPE_CHECKING, Self, TypeVar

from .output import say

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")

# A shorter run shows no bar, and does not pay for importing rich.
QUIET_SECONDS = 0.5
_FRAME_SECONDS = 0.1


class Bar:
    """On standard error, below what has been printed. It leaves nothing behind."""

    def __init__(self, verb: str, total: int) -> None:
        self._verb, self._total = verb, total
        self._wanted = _is_watched()
        self._due = monotonic() + QUIET_SECONDS
        self._progress: Progress | None = None
        self._within_a_line = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hide()

    def track(self, outcomes: Iterable[T]) -> Iterator[T]:
        for done, outcome in enumerate(outcomes, 1):
            yield outcome
            if self._wanted and done < self._total and not self._within_a_line:
                self._draw(done)

    def say(self, text: str | bytes, err: bool = False) -> None:
        """Print without running into the bar."""
        if self._wanted and text and (err or sys.stdout.isatty()):
            self._hide()
            self._within_a_line = text[-1:] not in ("\n", b"\n")
        say(text, err)

    def _draw(self, done: int) -> None:
        hidden = self._progress is not None and not self._progress.live.is_started
        if monotonic() < self._due and not hidden:
            return
        progress = self._progress = self._progress or _progress(self._verb, self._total)
        progress.update(progress.task_ids[0], completed=done, refresh=progress.live.is_started)
        progress.start()
        self._due = monotonic() + _FRAME_SECONDS

    def _hide(self) -> None:
        if self._progress and self._progress.live.is_started:
            self._progress.stop()


def _is_watched() -> bool:
    """Behind a pipe, a pager or a filter has the terminal. Output sent to a file leaves it free."""
    if not sys.stderr.isatty() or os.environ.get("TERM") in ("dumb", "unknown"):
        return False
    mode = os.fstat(sys.stdout.fileno()).st_mode
    return not stat.S_ISFIFO(mode) and not stat.S_ISSOCK(mode)


def _progress(verb: str, total: int) -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    # No time left is shown: the largest files go first, so any estimate would be far too long.
    progress = Progress(
        verb,
        BarColumn(),
        MofNCompleteColumn(),
        "files",
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    progress.add_task(verb, total=total)
    return progress
