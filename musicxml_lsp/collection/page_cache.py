"""Keeps what a page shows of a file in the cache, pictures included."""

from base64 import b64decode, b64encode
from pathlib import Path
from typing import Any

from . import packing
from .cache import Work, cached
from .illustrating import Illustrated, Illustration, SourceLine, illustrate_file
from .job import Job


def illustrate_cached(job: Job) -> Illustrated | None:
    """What `illustrate_file` gives."""
    return cached(job, Work(illustrate_file, _packed_page, _unpacked_page, ("verovio",), _is_lasting))


def _is_lasting(page: Illustrated | None) -> bool:
    return page is None or page.is_complete


def _packed_page(page: Illustrated | None) -> object:
    return page and (packing.packed(page.checked), page.illustrations, b64encode(page.pictures).decode())


def _unpacked_page(data: Any, path: Path) -> Illustrated | None:
    if data is None or (checked := packing.unpacked(data[0], path)) is None:
        return None
    illustrations = (
        Illustration(tuple(SourceLine(*line) for line in lines), *pictures) for lines, *pictures in data[1]
    )
    return Illustrated(checked, tuple(illustrations), b64decode(data[2]))
