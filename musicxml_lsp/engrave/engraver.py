"""Starts the worker on first use, ends it when it takes too long, and starts it again when it has gone."""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import NamedTuple, Self

from .drawing import Drawing
from .excerpts.excerpt import Excerpt

# With -P, a module in the current folder cannot stand in for one of ours.
WORKER = (sys.executable, "-P", "-m", "musicxml_lsp.engrave.worker")
PATIENCE_SECONDS = 20
NO_VEROVIO = "Notes are not drawn: the Python package verovio is missing."


class Engraving(NamedTuple):
    excerpt: Excerpt
    width: int | None = None
    """Of a page, in pixels. With none, the measures go on one line, with no words."""
    faulty: frozenset[str] = frozenset()
    """The ids of the notes and signs that findings blame. Such a sign is shown even if it lacks an end."""
    changed: frozenset[str] = frozenset()
    """The ids of the notes that a fix has changed."""
    linked: bool = False
    """A line has no colours and keeps its ids, like a page. Else the faulty are red, and the changed green."""


class EngravingFailed(Exception):
    pass


class Engraver:
    """Any thread may call it. Jobs run one at a time."""

    def __init__(self, patience: float = PATIENCE_SECONDS, command: tuple[str, ...] = WORKER) -> None:
        self._patience, self._command = patience, command
        self._worker: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        return self._worker.pid if self._worker else None

    def engrave(self, job: Engraving) -> Drawing:
        """Blocks until the worker answers. Raises EngravingFailed."""
        with self._turn:
            was_running = self._worker is not None
            answer = self._ask(job)
            # A worker that has been running may have been killed for reasons other than this job.
            if answer is None and was_running:
                answer = self._ask(job)
        if not isinstance(answer, Drawing):
            raise EngravingFailed(answer or "The engraver stopped.")
        return answer

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.kill()
            with suppress(OSError), worker:
                pass

    def _ask(self, job: Engraving) -> Drawing | str | None:
        """The drawing, the reason why there is none, or None if the worker died."""
        try:
            worker = self._worker = self._worker or subprocess.Popen(
                self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError as error:
            return f"The engraver did not start: {error.strerror}."
        assert worker.stdin and worker.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            worker.kill()

        timer = threading.Timer(self._patience, give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(job, worker.stdin)
            worker.stdin.flush()
            answer: Drawing | str = pickle.load(worker.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            return "The engraver took too long." if late.is_set() else None
        finally:
            timer.cancel()
        return answer
