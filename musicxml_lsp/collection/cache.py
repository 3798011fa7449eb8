"""Checks a file only if no earlier run has checked the same bytes, in the same way, with the same program."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from lxml import etree

from musicxml_lsp.schema.xsd import sources
from musicxml_lsp.source.disk.files import read
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.version import IMPORTED_AT

from . import store
from .checking import Checked, check_file
from .job import Job
from .memory import collector_paused
from .packing import packed, unpacked

T = TypeVar("T")

_PACKAGE = Path(__file__).parents[1]


class Work(NamedTuple, Generic[T]):
    """Something that is done with a file, and how its result is kept."""

    do: Callable[[Job, bytes | None], T]
    packed: Callable[[T], object]
    unpacked: Callable[[Any, Path], T]
    libraries: tuple[str, ...] = ()
    """Those that the result depends on, besides those of a check."""
    is_lasting: Callable[[T], bool] = lambda _: True


@collector_paused()
def check_cached(job: Job) -> Checked | None:
    """What `check_file` gives."""
    return cached(job, Work(check_file, packed, unpacked))


def cached(job: Job, work: Work[T]) -> T:
    """A failure of the tool raises, and so is never kept."""
    try:
        # Read once, so that a file that is saved meanwhile cannot get another text's result.
        data = read(job.path)
    except Unreadable:
        return work.do(job, None)
    key = _key(job, data, work)
    with suppress(LookupError, TypeError, ValueError):
        return work.unpacked(store.fetch(key), job.path)
    if work.is_lasting(result := work.do(job, data)):
        store.keep(key, work.packed(result))
    return result


def _key(job: Job, data: bytes, work: Work[Any]) -> bytes:
    settings = job.settings
    # Of the path, only the suffix changes a result. A set has another order in each process.
    way = (
        job.path.name.lower().rpartition(".")[1:],
        job._replace(path=Path(), settings=replace(settings, enabled=frozenset())),
        sorted(settings.enabled),
        work.packed.__name__,
        [_version(name) for name in work.libraries],
    )
    digest = sha256(_program() + repr(way).encode(errors="backslashreplace"))
    digest.update(data)
    return digest.digest()


@cache
def _program() -> bytes:
    """Our files themselves are the version: in an editable install they change while its number stays."""
    digest = sha256(repr((sys.version, etree.LXML_VERSION, etree.LIBXML_VERSION)).encode())
    for path in sorted(path for pattern in ("*.py", "*.toml") for path in _PACKAGE.rglob(pattern)):
        # An editor's lock file is a link that leads nowhere.
        with suppress(FileNotFoundError):
            digest.update(sha256(path.read_bytes()).digest())
            # After an update under a running server, these are not the files that it runs.
            if IMPORTED_AT < path.stat().st_mtime <= time.time():
                digest.update(repr(IMPORTED_AT).encode())
    for source in sources():
        digest.update(source)
    return digest.digest()


@cache
def _version(name: str) -> str | None:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version(name)
    except PackageNotFoundError:
        return None
