import json
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import musicxml_lsp
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection import cache, illustrating
from musicxml_lsp.collection.checking import check_file
from musicxml_lsp.collection.discovery import find_scores
from musicxml_lsp.collection.job import Job
from musicxml_lsp.engrave.engraver import Engraver, EngravingFailed
from musicxml_lsp.server.workspace import closed
from tests.scores import score

TESTS = Path(__file__).parents[1]
WRONG, RIGHT = score("d4 1/4 C5:6:quarter"), score("d4 1/4 C5:4:quarter")
CLEAN_JSON = b'[{"path": "a.xml", "findings": []}, [], false, [], false, 1, []]'
CLEAN = zlib.compress(CLEAN_JSON)


@pytest.fixture
def checks(monkeypatch):
    """The name of each file that was checked in earnest, on the way to the cache."""
    names = []

    def counted(job, *more):
        names.append(job.path.name)
        return check_file(job, *more)

    monkeypatch.setattr(cache, "check_file", counted)
    monkeypatch.setattr(illustrating, "check_file", counted)
    return names


def entries():
    return sql("SELECT value FROM Cache")


def sql(statement, *values):
    with closing(sqlite3.connect(cache.folder() / "cache.db")) as database, database:
        return [row[0] for row in database.execute(statement, values)]


@pytest.mark.parametrize("form", ["full", "concise", "json", "sarif", "github", "html"])
def test_a_second_check_checks_nothing_and_gives_the_same_report(run, write, checks, form):
    for name in ("flag", "quiet"):
        shutil.copy(sorted((TESTS / "cases" / name).iterdir())[0], ".")
    write("wrong.xml", WRONG)
    write("empty.musicxml", "")
    write("other.xml", "<project/>")
    anew = run("check", "--jobs", "1", "--format", form, "--no-cache", ".")
    checks.clear()
    first, second = (run("check", "--jobs", "1", "--format", form, ".") for _ in range(2))
    assert len(checks) == 5
    assert (first.exit_code, second.exit_code) == (1, 1)
    assert anew.stdout_bytes == first.stdout_bytes == second.stdout_bytes


def test_every_field_of_a_result_comes_back(checks):
    folders = [TESTS / "cases" / "flag", TESTS / "rules" / "reported_meters", TESTS / "formats" / "cases"]
    jobs = [Job(path, Settings(), excerpts=True) for path, _ in find_scores(folders)]
    for job in jobs:
        first, second = cache.check_cached(job), cache.check_cached(job)
        assert first == second
    assert len(checks) == len(jobs)


def test_a_changed_file_is_checked_anew(run, write):
    assert run("check", write("a.xml", WRONG)).exit_code == 1
    assert run("check", write("a.xml", RIGHT)).exit_code == 0


def test_a_copy_is_reported_under_its_own_name(run, write, checks):
    run("check", write("a.xml", WRONG))
    assert run("check", write("b.xml", WRONG)).stdout.startswith("b.xml:")
    assert checks == ["a.xml"]


def test_the_same_bytes_in_another_format_are_checked_anew(run, write):
    assert run("check", write("a.xml", RIGHT)).exit_code == 0
    assert run("check", write("a.krn", RIGHT)).exit_code == 1


def test_other_xml_that_was_skipped_in_a_folder_is_reported_when_named(run, write):
    write("a.xml", "<project/>")
    assert run("check", ".").exit_code == 0
    assert run("check", "a.xml").exit_code == 1


@pytest.mark.parametrize(
    "setting",
    [
        'ignore = ["schema"]',
        'min-rest = "64th"',
        "strict-moves = true",
        'targets = ["all"]',
        'severity = {schema = "info"}',
    ],
)
def test_a_changed_setting_is_checked_anew(run, write, checks, setting):
    run("check", write("a.xml", WRONG))
    write("musicxml-lsp.toml", setting)
    run("check", "a.xml")
    assert checks == ["a.xml", "a.xml"]


def test_changed_code_weights_or_version_are_checked_anew_and_another_process_is_not(write):
    shutil.copytree(Path(musicxml_lsp.__file__).parent, "musicxml_lsp")
    write("a.xml", WRONG)

    def results_after_a_check():
        assert subprocess.run([sys.executable, "-m", "musicxml_lsp", "check", "a.xml"]).returncode == 1
        return len(entries())

    assert [results_after_a_check(), results_after_a_check()] == [1, 1]
    for count, name in enumerate(["rules/base.py", "repair/rhythm/weights.toml"], 2):
        with Path("musicxml_lsp", name).open("a") as file:
            file.write("# changed\n")
        assert results_after_a_check() == count
    version = Path("musicxml_lsp/version.py")
    version.write_text(version.read_text().replace('VERSION = "', 'VERSION = "9'))
    assert results_after_a_check() == 4


def test_no_cache_neither_writes_nor_reads(run, write, cache_home, monkeypatch):
    run("check", "--no-cache", write("a.xml", WRONG))
    assert not cache_home.exists()
    run("check", "a.xml")
    sql("UPDATE Cache SET value = ?", CLEAN)
    assert run("check", "a.xml").exit_code == 0
    assert run("check", "--no-cache", "a.xml").exit_code == 1


def with_value(value):
    return lambda data: zlib.compress(json.dumps(value).encode())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:],
        lambda data: zlib.compress(b"7"),
        with_value({"findings": 3}),
        with_value([[["too", "short"]], []]),
        lambda data: CLEAN[:-1],
        lambda data: zlib.compress(CLEAN_JSON + b" " * 40 * 2**20, 1),
        lambda data: zlib.compress(CLEAN_JSON + b" " * 5 * 2**20, 0),
        lambda data: zlib.compress(b"[" * 500_000),
    ],
)
def test_a_damaged_or_oversized_entry_is_replaced(run, write, checks, damage):
    report = run("check", write("a.xml", WRONG)).output
    [entry] = entries()
    sql("UPDATE Cache SET value = ?", damage(entry))
    assert [run("check", "a.xml").output, run("check", "a.xml").output] == [report, report]
    assert len(checks) == 2


def test_a_cache_that_cannot_be_written_is_ignored(run, write, monkeypatch):
    # Permissions do not stop root, but a file in the folder's place does.
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path(write("cache", "")).absolute()))
    assert run("check", write("a.xml", WRONG)).output == run("check", "--no-cache", "a.xml").output


def test_a_failure_of_the_tool_is_not_kept(run, write, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cache, "check_file", lambda job, data: 1 / 0)
        assert run("check", write("a.xml", RIGHT)).exit_code == 2
    assert run("check", "a.xml").exit_code == 0


def test_a_page_whose_pictures_failed_is_not_kept(run, write, monkeypatch):
    def fail(engraver, job):
        raise EngravingFailed("It took too long.")

    monkeypatch.setattr(Engraver, "engrave", fail)
    assert run("check", "--format", "html", write("a.xml", WRONG)).exit_code == 1
    assert entries() == []


def test_a_process_from_before_an_update_keeps_nothing_for_those_after_it(write):
    shutil.copytree(Path(musicxml_lsp.__file__).parent, "musicxml_lsp")
    write("a.xml", WRONG)
    update = "time.sleep(0.05); pathlib.Path('musicxml_lsp/rules/base.py').touch()"
    for meanwhile in (update, "pass"):
        program = f"import pathlib, time; from musicxml_lsp.cli.main import main; {meanwhile}; main()"
        assert subprocess.run([sys.executable, "-c", program, "check", "a.xml"]).returncode == 1
    assert len(entries()) == 2


def test_a_closed_score_names_its_parts_without_being_read_as_music_again(write, monkeypatch):
    path = Path(write("a.xml", score("d4 1/4 C5:4:quarter", "d4 1/4 C5:6:quarter")))
    first = closed.report(path, Settings(), ("a", "a"), "musicxml", 10)
    monkeypatch.setattr(Document, "__init__", None)
    assert closed.report(path, Settings(), ("a", "a"), "musicxml", 10) == first
    assert first.diagnostics[0]["message"].startswith("Measure 1, part P2: ")


def test_an_entry_is_json_in_a_folder_for_its_owner_alone(run, write, cache_home):
    run("check", write("a.xml", WRONG))
    [entry] = entries()
    assert json.loads(zlib.decompress(entry))[0]["findings"][0]["rule"] == "duration-mismatch"
    assert cache.folder().is_relative_to(cache_home / "musicxml-lsp")
    assert sys.platform == "win32" or cache.folder().stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("value", ["", "relative"])
def test_without_a_usable_variable_the_folder_is_the_usual_one(run, write, value, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", value)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    run("check", write("a.xml", WRONG))
    assert {path.name for path in tmp_path.iterdir()} <= {"a.xml", "home"}


class Marking:
    """Unpickling it makes a folder."""

    def __reduce__(self):
        return os.mkdir, ("unpickled",)


@pytest.mark.parametrize("in_a_file", [False, True])
def test_a_row_is_never_unpickled_and_a_file_that_it_names_is_left_alone(run, write, checks, in_a_file):
    report, pickled = run("check", write("a.xml", WRONG)).output, pickle.dumps(Marking())
    named = Path(write("other", pickled)).absolute()
    # diskcache marks a pickle with mode 4.
    sql("UPDATE Cache SET mode = 4, value = ?, filename = ?", None if in_a_file else pickled, str(named))
    assert (run("check", "a.xml").output, len(checks)) == (report, 2)
    assert named.exists() and not Path("unpickled").exists()


def test_a_corrupt_database_is_replaced_and_other_files_do_no_harm(run, write, checks):
    write(cache.folder() / "cache.db", "no database" * 500)
    write(cache.folder() / "07" / "0707", CLEAN)
    write("a.xml", WRONG)
    assert [run("check", "a.xml").exit_code for _ in range(2)] == [1, 1]
    assert len(checks) == 1


@pytest.mark.parametrize("limit", ["MOST_JSON", "MOST_COMPRESSED"])
def test_an_oversized_result_is_not_kept(run, write, monkeypatch, limit):
    monkeypatch.setattr(cache, limit, 100)
    assert run("check", write("a.xml", WRONG)).exit_code == 1
    assert entries() == []


def numbered(number):
    """Check a score that no other number gives."""
    path = Path(f"{number}.xml")
    path.write_text(f"{WRONG}<!-- {number} -->")
    cache.check_cached(Job(path, Settings()))


def test_what_was_used_longest_ago_makes_room(monkeypatch, checks):
    monkeypatch.setattr(cache, "MOST_BYTES", 80_000)
    for number in range(1, 150):
        numbered(0)
        numbered(number)
    assert len(checks) == 150
    assert 0 < sum(map(len, entries())) < 80_000 and len(entries()) < 150
    numbered(1)
    assert len(checks) == 151


def test_processes_share_the_cache(write):
    for number in range(12):
        write(f"{number}.xml", f"{WRONG}<!-- {number % 6} -->")
    jobs = [Job(Path(f"{number}.xml"), Settings()) for number in range(12)]
    with ProcessPoolExecutor(3) as pool:
        assert list(pool.map(cache.check_cached, jobs)) == list(map(check_file, jobs))
    assert len(entries()) == 6
