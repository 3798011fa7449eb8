import json
import os
import zlib
from concurrent.futures import ProcessPoolExecutor
from hashlib import sha256

import pytest

from musicxml_lsp.collection import store


def key(number):
    """All on one shelf."""
    return b"\0" + sha256(b"%d" % number).digest()


def entries():
    return [path for path in store.folder().rglob("*") if path.is_file()]


def test_an_entry_is_json_in_the_cache_folder_for_its_owner_alone(cache_home):
    store.keep(key(1), ["𝄞", None, 0.5])
    assert store.fetch(key(1)) == ["𝄞", None, 0.5]
    [entry] = entries()
    assert entry.is_relative_to(cache_home / "musicxml-lsp")
    assert json.loads(zlib.decompress(entry.read_bytes()))[1] == ["𝄞", None, 0.5]
    assert entry.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("value", ["", "relative"])
def test_without_a_usable_variable_the_folder_is_the_usual_one(value, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", value)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    store.keep(key(1), 1)
    assert store.fetch(key(1)) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["home"]


def test_what_was_used_longest_ago_makes_room(monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", store.SHELVES * 3 * 4096)
    for number in range(3):
        store.keep(key(number), number)
        os.utime(next(store.folder().rglob(key(number).hex())), (number, number))
    store.fetch(key(0))
    store.keep(key(3), 3)
    assert {path.name for path in entries()} == {key(number).hex() for number in (0, 2, 3)}


def test_a_value_too_large_to_keep_drives_out_nothing(monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", store.SHELVES * 3 * 4096)
    store.keep(key(0), 0)
    store.keep(key(1), os.urandom(20_000).hex())
    assert [path.name for path in entries()] == [key(0).hex()]


def test_an_entry_under_another_name_is_not_believed():
    store.keep(key(0), 0)
    entries()[0].rename(entries()[0].with_name(key(1).hex()))
    with pytest.raises(KeyError):
        store.fetch(key(1))


@pytest.mark.parametrize(
    "content",
    [
        lambda name: zlib.compress(json.dumps([name, "a" * 40 * 2**20]).encode(), 1),
        lambda name: zlib.compress(json.dumps([name, "a" * 5 * 2**20]).encode(), 0),
        lambda name: zlib.compress(b"[" * 500_000),
        lambda name: zlib.compress(json.dumps([name, 0]).encode())[:-1],
    ],
    ids=["large when unpacked", "large on disk", "nested too deep", "cut in its checksum"],
)
def test_an_oversized_or_unfinished_entry_is_ignored(content):
    store.keep(key(0), 0)
    entries()[0].write_bytes(content(key(0).hex()))
    with pytest.raises(KeyError):
        store.fetch(key(0))


def test_a_value_that_would_be_ignored_is_not_kept():
    store.keep(key(0), "a" * 40 * 2**20)
    assert entries() == []


def crowd(start):
    """How many values came back. Each is whole."""
    store.MOST_BYTES = store.SHELVES * 5 * 4096
    found = 0
    for number in range(start, start + 300):
        store.keep(key(number % 8), [number % 8] * 5000)
        try:
            assert store.fetch(key((number - 1) % 8)) == [(number - 1) % 8] * 5000
            found += 1
        except KeyError:
            pass
    return found


def test_processes_write_read_and_make_room_at_once():
    with ProcessPoolExecutor(4) as pool:
        assert sum(pool.map(crowd, range(4))) > 0
    assert len(entries()) <= 8
