"""What `fix` keeps of a file besides its content, and what it leaves behind when it is stopped."""

import errno
import os
import signal
import struct
import sys

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.job import Job
from musicxml_lsp.collection.repairing import repair_file
from musicxml_lsp.repair.rounds.repairing import SAFE
from tests.collection.test_fix_command import FAULTY, FIXED, fix

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="needs the attributes and the signals of Linux"
)
as_root = pytest.mark.skipif(
    sys.platform == "linux" and os.geteuid() != 0, reason="only root gives a file away"
)
ACCESS_LIST = "system.posix_acl_access"


def access_list(group):
    """The owner and user 1234 may write, others may read, and the group has the rights given."""
    entries = [(1, 6, -1), (2, 6, 1234), (4, group, -1), (16, 6, -1), (32, 4, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_attribute(path, name, value):
    try:
        os.setxattr(path, name, value)
    except OSError as error:
        pytest.skip(f"This file system takes no {name}: {error.strerror}")


def details(path):
    status = path.stat()
    attributes = {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return status.st_uid, status.st_gid, status.st_mode, attributes


def problem_of_fixing(path):
    return repair_file(Job(path, Settings()), SAFE, write=True).problem


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.fixture
def path(tmp_path):
    (tmp_path / "song.musicxml").write_text(FAULTY)
    return tmp_path / "song.musicxml"


def test_the_access_list_and_extended_attributes_stay(path):
    set_attribute(path, "user.xdg.comment", b"for Sunday")
    set_attribute(path, ACCESS_LIST, access_list(group=4))
    before = details(path)
    assert (problem_of_fixing(path), path.read_text(), details(path)) == (None, FIXED, before)


def test_the_default_access_list_of_the_folder_is_not_added(path):
    set_attribute(path.parent, "system.posix_acl_default", access_list(group=6))
    before = details(path)
    assert (problem_of_fixing(path), path.read_text(), details(path)) == (None, FIXED, before)


def test_a_file_whose_attributes_cannot_be_kept_is_left(path, monkeypatch):
    set_attribute(path, "user.xdg.comment", b"for Sunday")
    monkeypatch.setattr(os, "setxattr", failing(errno.EPERM))
    assert "extended attributes cannot be kept" in problem_of_fixing(path)
    assert (path.read_text(), list(path.parent.iterdir())) == (FAULTY, [path])


def test_a_file_system_with_no_attributes_is_no_obstacle(path, monkeypatch):
    monkeypatch.setattr(os, "listxattr", failing(errno.ENOTSUP))
    assert (problem_of_fixing(path), path.read_text()) == (None, FIXED)


def test_a_file_with_hard_links_is_left(path):
    (other := path.with_name("other.musicxml")).hardlink_to(path)
    done = fix(path)
    assert (done.returncode, path.read_text(), path.samefile(other)) == (2, FAULTY, True)
    assert "not written, and unchanged: The file has 2 hard links" in done.stderr


@as_root
def test_the_owner_and_the_group_stay(path):
    os.chown(path, 1234, 5678)
    path.chmod(0o660)
    before = details(path)
    assert (problem_of_fixing(path), path.read_text(), details(path)) == (None, FIXED, before)


@pytest.mark.parametrize("number", [errno.EPERM, errno.EINVAL, errno.ENOTSUP])
def test_a_failed_chown_does_not_stop_it(path, monkeypatch, number):
    path.chmod(0o664)
    before = details(path)
    monkeypatch.setattr(os, "chown", failing(number))
    assert (problem_of_fixing(path), path.read_text(), details(path)) == (None, FIXED, before)


@as_root
def test_the_group_stays_where_the_owner_cannot(path, monkeypatch):
    os.chown(path, 1234, 5678)
    chown, refuse = os.chown, failing(errno.EPERM)
    monkeypatch.setattr(os, "chown", lambda file, uid, gid: (chown if uid == -1 else refuse)(file, uid, gid))
    assert (problem_of_fixing(path), path.stat().st_gid) == (None, 5678)


@as_root
def test_another_group_does_not_gain_the_rights_of_one_that_cannot_be_kept(path, monkeypatch):
    (listed := path.with_name("listed.musicxml")).write_text(FAULTY)
    set_attribute(listed, ACCESS_LIST, access_list(group=6))
    path.chmod(0o664)
    for each in (path, listed):
        os.chown(each, -1, 5678)
    monkeypatch.setattr(os, "chown", failing(errno.EPERM))
    assert (problem_of_fixing(path), path.stat().st_mode & 0o777) == (None, 0o644)
    assert (problem_of_fixing(listed), os.getxattr(listed, ACCESS_LIST)) == (None, access_list(group=4))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_during_the_write_leaves_a_whole_score_and_no_temporary_file(path, number):
    # The second thread stands for that of the progress bar.
    before = f"""
import threading
signal.signal({number:d}, signal.SIG_DFL)
threading.Thread(target=threading.Event().wait, daemon=True).start()
os.fsync = lambda _: os.kill(os.getpid(), {number:d})
"""
    done = fix(path, before=before)
    assert (done.returncode, path.read_text(), list(path.parent.iterdir())) == (-number, FIXED, [path])


@pytest.mark.parametrize("whom", ["0", "parent"], ids=["all processes", "the command alone"])
def test_sigterm_ends_the_workers_and_leaves_no_temporary_file(tmp_path, whom):
    paths = [tmp_path / f"{number}.musicxml" for number in range(8)]
    for path in paths:
        path.write_text(FAULTY)
    before = f"parent = os.getpid(); os.fsync = lambda _: os.kill({whom}, signal.SIGTERM)"
    # The output ends only when the last worker has.
    done = fix("--jobs", "2", tmp_path, before=before, start_new_session=True, timeout=60)
    assert (done.returncode, done.stderr, sorted(tmp_path.iterdir())) == (-signal.SIGTERM, "", paths)
    assert {path.read_text() for path in paths} <= {FAULTY, FIXED}
