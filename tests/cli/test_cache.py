import json
import shutil
import subprocess
import sys
import zlib
from dataclasses import asdict
from pathlib import Path

import pytest

import musicxml_lsp
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection import cache, illustrating, store
from musicxml_lsp.collection.checking import check_file
from musicxml_lsp.collection.discovery import find_scores
from musicxml_lsp.collection.job import Job
from musicxml_lsp.engrave.engraver import Engraver, EngravingFailed
from musicxml_lsp.server.workspace import closed
from tests.scores import score

TESTS = Path(__file__).parents[1]
WRONG, RIGHT = score("d4 1/4 C5:6:quarter"), score("d4 1/4 C5:4:quarter")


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
    return [path for path in store.folder().rglob("*") if path.is_file()]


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
        # Equal fixes may differ in their confidence, reason and edits.
        assert asdict(first.result) == asdict(second.result)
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
    ['ignore = ["schema"]', 'min-rest = "64th"', "strict-moves = true", 'severity = {schema = "info"}'],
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
    monkeypatch.setattr(store, "fetch", lambda key: [[], [], [], False])
    assert run("check", "a.xml").exit_code == 0
    assert run("check", "--no-cache", "a.xml").exit_code == 1


def with_value(value):
    return lambda data: zlib.compress(json.dumps([json.loads(zlib.decompress(data))[0], value]).encode())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:],
        lambda data: zlib.compress(b"7"),
        with_value({"findings": 3}),
        with_value([[["too", "short"]], []]),
    ],
)
def test_a_damaged_entry_is_replaced(run, write, checks, damage):
    report = run("check", write("a.xml", WRONG)).output
    [entry] = entries()
    entry.write_bytes(damage(entry.read_bytes()))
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
