"""A folder of JSON values by key, bounded in size, that any number of processes may share.

An entry is one file that appears in one step, so nothing is locked. Whatever goes wrong with the folder or
an entry, the value is merely not there.
"""

import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from musicxml_lsp.source.disk.temporary_files import draft_beside

MOST_BYTES = 256 * 2**20
MOST_UNPACKED = 32 * 2**20
"""A value whose JSON is longer is neither kept nor read."""

# Each shelf has its share of the room, so that a write looks at few files.
SHELVES = 64
# The least that a file takes on a disk.
_BLOCK = 4096


def folder() -> Path:
    """Raises OSError."""
    # The XDG specification says to ignore a relative path.
    if (named := Path(os.environ.get("XDG_CACHE_HOME", ""))).is_absolute():
        return named / "musicxml-lsp" / "results"
    from platformdirs import user_cache_path

    usual = user_cache_path("musicxml-lsp", appauthor=False)
    if not usual.is_absolute():
        raise FileNotFoundError("The user has no cache folder.")
    return usual / "results"


def _path(key: bytes) -> Path:
    return folder() / f"{key[0] % SHELVES:02}" / key.hex()


def fetch(key: bytes) -> Any:
    """Raises KeyError."""
    try:
        path = _path(key)
        own_key, value = json.loads(_unpacked(path))
    except (OSError, zlib.error, ValueError, TypeError, RecursionError, MemoryError) as error:
        raise KeyError(key) from error
    if own_key != path.name:
        raise KeyError(key)
    with suppress(OSError):
        os.utime(path)
    return value


def _unpacked(entry: Path) -> bytes:
    """Return an entry's JSON. Raises ValueError if it is cut short, or larger than any that we write."""
    if not entry.is_file() or entry.stat().st_size > MOST_BYTES // SHELVES:
        raise ValueError("This is no entry.")
    unpacker = zlib.decompressobj()
    text = unpacker.decompress(entry.read_bytes(), MOST_UNPACKED + 1)
    # zlib compares its checksum at the end.
    if not unpacker.eof:
        raise ValueError("The entry does not end.")
    return text


def keep(key: bytes, value: object) -> None:
    """Those that were used longest ago make room."""
    text = json.dumps([key.hex(), value], separators=(",", ":")).encode()
    if len(text) > MOST_UNPACKED:
        return
    data = zlib.compress(text, 1)
    room = MOST_BYTES // SHELVES - _on_disk(len(data))
    if room < 0:
        return
    with suppress(OSError):
        path = _path(key)
        # Entries quote the scores, so they are for their owner alone.
        path.parents[1].mkdir(mode=0o700, parents=True, exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        _shrink(path.parent, room)
        with draft_beside(path, data, durable=False) as draft:
            draft.replace(path)


def _shrink(shelf: Path, room: int) -> None:
    """What a killed process left half written counts like an entry, and goes in its turn."""
    entries = []
    with os.scandir(shelf) as listing:
        for entry in listing:
            with suppress(FileNotFoundError):
                status = entry.stat()
                entries.append((status.st_mtime_ns, _on_disk(status.st_size), entry.path))
    for _, size, name in sorted(entries, reverse=True):
        room -= size
        if room < 0:
            Path(name).unlink(missing_ok=True)


def _on_disk(size: int) -> int:
    return (size // _BLOCK + 1) * _BLOCK
