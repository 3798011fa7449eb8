"""Runs one task for each file, here or on workers. A task that fails costs its own file alone."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from musicxml_lsp.collection.job import Job
from musicxml_lsp.schema.xsd import SchemaUnavailable


class OfAFile(Protocol):
    """Any job. The size of its file tells how long it will take."""

    @property
    def path(self) -> Path: ...


T = TypeVar("T")
J = TypeVar("J", bound=OfAFile)
Task = Callable[[Job], T]
Outcomes = Iterator[tuple[int, T | Exception]]

# Enough to keep a cluster busy, without holding a whole collection's futures.
_MOST_PENDING = 1024


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    task: Callable[[J], T], jobs: Sequence[J], workers: int = 1, executor: Executor | None = None
) -> Outcomes[T]:
    """Yield each job's place in the list with its result or its exception, as they come."""
    with closing(_outcomes(task, jobs, workers, executor)) as outcomes:
        for index, outcome in outcomes:
            # No file is to blame for this, and every other would fail alike.
            if isinstance(outcome, SchemaUnavailable):
                raise outcome
            yield index, outcome


def _outcomes(
    task: Callable[[J], T], jobs: Sequence[J], workers: int, executor: Executor | None
) -> Generator[tuple[int, T | Exception], None, None]:
    workers = min(workers, len(jobs))
    if executor is None and workers <= 1:
        for index, job in enumerate(jobs):
            try:
                yield index, task(job)
            except Exception as error:
                yield index, error
        return
    waiting = deque(sorted(enumerate(jobs), key=lambda entry: -_size(entry[1])))
    if executor is not None:
        # Dask also blames the jobs that shared a worker with a deadly one, so each gets a turn alone.
        blamed: deque[tuple[int, J]] = deque()
        for index, outcome in _drain(task, waiting, executor, _MOST_PENDING, cancel=True):
            if isinstance(outcome, Exception):
                blamed.append((index, jobs[index]))
            else:
                yield index, outcome
        yield from _drain(partial(_again, task), blamed, executor, 1, cancel=True)
        waiting += blamed
    while waiting:
        with _processes(workers) as own:
            # Python 3.11 prints a traceback when a pool breaks, as on Ctrl-C, while it holds a cancelled future.
            yield from _drain(task, waiting, own, 2 * workers, cancel=False)


def _again(task: Callable[[J], T], job: J) -> T:
    """Run a task under another name, since Dask answers an equal call with the failure that it remembers."""
    return task(job)


def in_order(outcomes: Iterator[tuple[int, T]]) -> Iterator[tuple[int, T]]:
    held: dict[int, T] = {}
    due = 0
    for index, outcome in outcomes:
        held[index] = outcome
        while due in held:
            yield due, held.pop(due)
            due += 1


def _drain(
    task: Callable[[J], T], waiting: deque[tuple[int, J]], executor: Executor, window: int, cancel: bool
) -> Outcomes[T]:
    """Work off the jobs, or stop early when the executor breaks."""
    pending: dict[Future[T], tuple[int, J]] = {}
    lost: list[tuple[int, J]] = []
    broken = False
    try:
        while pending or (waiting and not broken):
            try:
                while waiting and not broken and len(pending) < window:
                    pending[executor.submit(task, waiting[0][1])] = waiting[0]
                    waiting.popleft()
            except BrokenExecutor:
                broken = True
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                entry = pending.pop(future)
                try:
                    yield entry[0], future.result()
                except BrokenExecutor:
                    lost.append(entry)
                    broken = True
                except Exception as error:
                    yield entry[0], error
    finally:
        if cancel:
            for future in pending:
                future.cancel()
    if broken:
        # A broken pool clears up in a thread. A worker forked meanwhile would inherit its lock, and never end.
        executor.shutdown()
    # One dead worker takes a process pool's other jobs with it. Alone, only the culprit dies again.
    for index, job in lost:
        with _processes(1) as alone:
            future = alone.submit(task, job)
            error_or_none = future.exception()
            yield index, error_or_none if isinstance(error_or_none, Exception) else future.result()


def _processes(workers: int) -> Executor:
    # Imported here, since one file starts no pool.
    from .processes import Processes

    return Processes(max(workers, 1))


def _size(job: OfAFile) -> int:
    try:
        size = job.path.stat().st_size
    except OSError:
        return 0
    # Scores compress to about a twenty-fifth.
    return size * 25 if job.path.suffix.lower() == ".mxl" else size
