"""Checks a file only if no earlier run has checked the same bytes, in the same way, with the same program."""

import sys
from contextlib import suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from pathlib import Path

from lxml import etree

from ..schema.xsd import sources
from ..source.files import read
from ..source.limits import Unreadable
from . import store
from .checking import Checked, Job, check_file
from .memory import collector_paused
from .packing import packed, unpacked

_PACKAGE = Path(__file__).parents[1]


@collector_paused()
def check_cached(job: Job) -> Checked | None:
    """What `check_file` gives. A failure of the tool raises, and so is never kept."""
    try:
        # Read once, so that a file that is saved meanwhile cannot get another text's result.
        data = read(job.path)
    except Unreadable:
        return check_file(job)
    key = _key(job, data)
    with suppress(LookupError, TypeError, ValueError):
        return unpacked(store.fetch(key), job.path)
    checked = check_file(job, data)
    store.keep(key, packed(checked))
    return checked


def _key(job: Job, data: bytes) -> bytes:
    settings = job.settings
    # Of the path, only the suffix changes a result. A set has another order in each process.
    way = (
        job.path.name.lower().rpartition(".")[1:],
        job._replace(path=Path(), settings=replace(settings, enabled=frozenset())),
        sorted(settings.enabled),
    )
    digest = sha256(_program() + repr(way).encode(errors="backslashreplace"))
    digest.update(data)
    return digest.digest()


@cache
def _program() -> bytes:
    """Our files themselves are the version: in an editable install they change while its number stays."""
    digest = sha256(repr((sys.version, etree.LXML_VERSION, etree.LIBXML_VERSION, _version())).encode())
    for path in sorted(path for pattern in ("*.py", "*.toml") for path in _PACKAGE.rglob(pattern)):
        # An editor's lock file is a link that leads nowhere.
        with suppress(FileNotFoundError):
            digest.update(sha256(path.read_bytes()).digest())
    for source in sources():
        digest.update(source)
    return digest.digest()


def _version() -> str | None:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("musicxml-lsp")
    except PackageNotFoundError:
        return None
