"""Checks a file only if no earlier run has checked the same bytes, in the same way, with the same program.

Results are kept as compressed JSON in a diskcache database, which any number of processes may share. Whatever
goes wrong with the database or with an entry, the file is merely checked again.
"""

import os
import sqlite3
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import diskcache
from cattrs.preconf.json import make_converter
from lxml import etree
from platformdirs import user_cache_path

from musicxml_lsp.schema.xsd import sources
from musicxml_lsp.source.disk.files import read
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.version import IMPORTED_AT

from .checking import Checked, check_file
from .illustrating import Illustrated, illustrate_file
from .job import Job
from .memory import collector_paused

T = TypeVar("T")

MOST_BYTES = 256 * 2**20
MOST_COMPRESSED, MOST_JSON = 4 * 2**20, 32 * 2**20
"""A result that is larger in either form is neither kept nor read."""

_PACKAGE = Path(__file__).parents[1]
_BUSY_SECONDS = 5
_json = make_converter(omit_if_default=True, detailed_validation=False)


@collector_paused()
def check_cached(job: Job) -> Checked | None:
    """Return what `check_file` does."""
    checked = _cached(job, check_file, Checked, "findings")
    return checked and _under_its_name(checked, job)


def illustrate_cached(job: Job) -> Illustrated | None:
    """Return what `illustrate_file` does. A page on which a picture failed is not kept."""
    page = _cached(job, illustrate_file, Illustrated, f"page {_verovio()}", lambda page: page.is_complete)
    return page and page._replace(checked=_under_its_name(page.checked, job))


def _under_its_name(checked: Checked, job: Job) -> Checked:
    """A result may have been kept for a copy of the file."""
    return checked._replace(result=replace(checked.result, path=str(job.path)))


def _cached(
    job: Job,
    work: Callable[[Job, bytes | None], T | None],
    kind: type[T],
    purpose: str,
    is_lasting: Callable[[T], bool] = lambda _: True,
) -> T | None:
    """Return the kept result, or do the work. A failure of the tool raises, and so is never kept."""
    try:
        # The file is read once, so that one that is saved meanwhile cannot get another text's result.
        data = read(job.path) if job.data is None else job.data
    except Unreadable:
        return work(job, None)
    key = _key(job, data, purpose)
    optional: Any = kind | None
    with _ignoring_faults():
        if entry := database(folder()).get(key):
            kept: T | None = _json.loads(_decompressed(entry), optional)
            return kept
    result = work(job, data)
    if result is None or is_lasting(result):
        with _ignoring_faults():
            _keep(key, _json.dumps(result, optional).encode())
    return result


def _keep(key: str, text: bytes) -> None:
    if len(text) <= MOST_JSON and len(entry := zlib.compress(text, 1)) <= MOST_COMPRESSED:
        entries = database(folder())
        entries.set(key, entry)
        entries.cull(retry=False)


def _decompressed(entry: bytes) -> bytes:
    """Return an entry's JSON. Raises ValueError if it is cut short, or larger than any that we write."""
    decompressor = zlib.decompressobj()
    text = decompressor.decompress(entry, MOST_JSON + 1)
    # zlib compares its checksum only at the end.
    if len(entry) > MOST_COMPRESSED or not decompressor.eof:
        raise ValueError("The entry is cut short or too large.")
    return text


@contextmanager
def _ignoring_faults() -> Iterator[None]:
    """A damaged cache can raise nearly any error. A corrupt database is deleted, so that a new one can start."""
    try:
        yield
    except Exception as error:
        if getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            database.cache_clear()
            with suppress(OSError):
                for file in folder().glob("cache.db*"):
                    file.unlink()


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """Keeps each value as bytes in its row. The default would unpickle, open or delete whatever a row names."""

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: object, read: bool) -> object:
        return value

    def remove(self, file_path: str) -> None:
        pass


def folder() -> Path:
    """Return the folder of the cache. Raises OSError if the user has none."""
    # The XDG specification says to ignore a relative path.
    if (named := Path(os.environ.get("XDG_CACHE_HOME", ""))).is_absolute():
        return named / "musicxml-lsp" / "results"
    usual = user_cache_path("musicxml-lsp", appauthor=False)
    if not usual.is_absolute():
        raise FileNotFoundError("The user has no cache folder.")
    return usual / "results"


@cache
def database(place: Path) -> Any:
    """Open the database, once for each process. The entries that were used longest ago make room for new ones."""
    # Entries quote the scores, so they are for their owner alone.
    place.mkdir(mode=0o700, parents=True, exist_ok=True)
    place.chmod(0o700)
    return diskcache.Cache(
        place, _BUSY_SECONDS, _BytesOnly, size_limit=MOST_BYTES, eviction_policy="least-recently-used"
    )


def _key(job: Job, data: bytes, purpose: str) -> str:
    settings = job.settings
    # Of the path, only the suffix changes a result. A set has another order in each process.
    way = (
        job.path.name.lower().rpartition(".")[1:],
        job._replace(path=Path(), data=None, settings=replace(settings, enabled=frozenset())),
        sorted(settings.enabled),
        purpose,
        # A MIDI file cannot be read until this is installed.
        bool(settings.references and find_spec("partitura")),
    )
    digest = sha256(_program() + repr(way).encode(errors="backslashreplace"))
    digest.update(data)
    return digest.hexdigest()


@cache
def _program() -> bytes:
    """Return a digest of our own files. In an editable install they change while the version stays."""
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
def _verovio() -> str | None:
    """Return the version of the engraver, on which the pictures depend."""
    try:
        return version("verovio")
    except PackageNotFoundError:
        return None
