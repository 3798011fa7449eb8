"""`musicxml-lsp fix`, and that it loses nothing."""

import os
import shutil
import signal
import subprocess
import sys
import zipfile

import pytest

from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection import repairing
from musicxml_lsp.collection.documents import musicxml
from musicxml_lsp.collection.job import Job
from musicxml_lsp.repair.rounds.repairing import SAFE
from musicxml_lsp.source.edits import Edit
from tests.scores import score

FAULTY = score("d16 4/4" + " C5:4:quarter" * 4)
FIXED = score("d4 4/4" + " C5:4:quarter" * 4)
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and signals")


def fix(*arguments, before="", **options):
    program = (
        f"import os, resource, signal\n{before}\n" * bool(before)
        + "from musicxml_lsp.cli.main import main; main()"
    )
    command = [sys.executable, "-B", "-c", program, "fix", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "song.musicxml").write_bytes(FAULTY.encode())
    return tmp_path / "song.musicxml"


def test_it_ends_with_what_was_fixed_and_what_is_left(path):
    path.with_name("other.xml").write_text(score("d4 1/4 C5:5:quarter"))
    done = fix(path.parent)
    assert path.read_text() == FIXED
    assert done.stdout.endswith(
        "Fixed 1 finding in 1 file:\n      1  divisions-mismatch\n1 finding left:\n      1  duration-mismatch\n"
    )
    assert done.returncode == 1
    assert fix("--unsafe", path.parent).returncode == 0


def test_a_file_with_nothing_to_fix_is_not_touched(path):
    assert fix(path).returncode == 0
    status = path.stat()
    assert fix(path).stdout == "Fixed 0 findings in 0 files.\n0 findings left.\n"
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (status.st_ino, status.st_mtime_ns)


@pytest.mark.skipif(not shutil.which("patch"), reason="needs patch")
def test_diff_writes_nothing_and_is_a_patch(path):
    done = fix("--diff", path.name, cwd=path.parent)
    assert (path.read_text(), done.returncode) == (FAULTY, 1)
    subprocess.run(["patch", "-p0"], input=done.stdout, text=True, cwd=path.parent, check=True)
    assert path.read_text() == FIXED


def test_the_other_members_of_an_archive_stay(tmp_path):
    members = {
        "mimetype": b"application/vnd.recordare.musicxml",
        "a.xml": FAULTY.encode(),
        "cover.png": b"\x89PNG",
    }
    with zipfile.ZipFile(tmp_path / "song.mxl", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED)
    assert fix(tmp_path).returncode == 0
    with zipfile.ZipFile(tmp_path / "song.mxl") as archive:
        assert [(n, archive.read(n)) for n in archive.namelist()] == list(
            (members | {"a.xml": FIXED.encode()}).items()
        )
        assert archive.getinfo("mimetype").compress_type == zipfile.ZIP_STORED


@posix
def test_permissions_and_symbolic_links_stay(path):
    path.chmod(0o640)
    link = path.with_name("link.musicxml")
    link.symlink_to(path)
    fix(link)
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, FIXED, 0o640)


def test_a_read_only_file_is_refused(path):
    path.chmod(0o444)
    done = fix(path)
    assert (done.returncode, path.read_text()) == (2, FAULTY)
    assert "read-only" in done.stderr


@posix
def test_a_write_that_fails_halfway_leaves_the_original_and_no_litter(path):
    done = fix(path, before="resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert (done.returncode, path.read_text(), list(path.parent.iterdir())) == (2, FAULTY, [path])
    assert "not written, and unchanged: File too large" in done.stderr


@posix
def test_a_kill_during_the_write_leaves_the_original(path):
    done = fix(path, before="os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)")
    assert (done.returncode, path.read_text()) == (-signal.SIGKILL, FAULTY)


def test_a_file_that_changed_meanwhile_is_left_as_it_now_is(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: path.write_text("newer"))
    outcome = repairing.repair_file(Job(path, Settings()), SAFE, write=True)
    assert (path.read_text(), outcome.problem) == ("newer", "The file changed after it was read")


TWO_FAULTS = score("d1 2/4 C5:2:half | C5:1:quarter~ D5:1:quarter E5:1:quarter | E5:2:half")
HIDING_THEM = TWO_FAULTS.replace("<step>D</step><octave>5</octave>", "<step>D</step><octave>5")


def test_broken_xml_is_mended_although_that_brings_more_faults_to_light():
    assert [len(check_text(text)) for text in (HIDING_THEM, TWO_FAULTS)] == [1, 2]
    assert repair_text(HIDING_THEM, unsafe=True).text == TWO_FAULTS


def test_mending_broken_xml_excuses_no_new_fault(monkeypatch):
    repair = musicxml.repair

    def spoiling(document, choice, *more):
        report = repair(document, choice, *more)
        if choice.only is None:
            at = str(document.text).rindex("half")
            document.edit(Edit(at, at + len("half"), "whole"))
        return report

    monkeypatch.setattr(musicxml, "repair", spoiling)
    assert repair_text(HIDING_THEM, unsafe=True).text == HIDING_THEM


def test_a_result_that_is_worse_is_not_written(path, monkeypatch):
    repair = musicxml.repair

    def spoiling(document, *more):
        report = repair(document, *more)
        at = str(document.text).index("<note>")
        document.edit(Edit(at, at, "<oops>"))
        return report

    monkeypatch.setattr(musicxml, "repair", spoiling)
    outcome = repairing.repair_file(Job(path, Settings()), SAFE, write=True)
    assert (path.read_text(), outcome.fixed) == (FAULTY, {})
