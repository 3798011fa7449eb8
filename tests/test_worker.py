import asyncio
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import pytest

from musicxml_lsp.server.workers import background
from musicxml_lsp.worker import Worker, WorkFailed

PATIENCE = 60


@pytest.fixture
def worker():
    with closing(Worker("The worker", PATIENCE)) as started:
        yield started


def test_one_process_answers_all_calls_and_a_failed_call_gives_its_traceback(worker):
    pid = worker.run(os.getpid)
    with pytest.raises(WorkFailed, match="ZeroDivisionError"):
        worker.run(partial(divmod, 1, 0))
    assert worker.run(os.getpid) == pid != os.getpid()


def test_what_a_call_prints_reaches_neither_its_answer_nor_our_streams(worker, capfd):
    assert [worker.run(partial(os.write, stream, b"noise")) for stream in (1, 2)] == [5, 5]
    assert capfd.readouterr() == ("", "")


def test_a_worker_that_was_killed_while_it_waited_costs_no_call(worker):
    os.kill(pid := worker.run(os.getpid), signal.SIGTERM)
    assert worker.run(os.getpid) != pid


def test_a_crash_costs_only_its_own_call(worker):
    with pytest.raises(WorkFailed, match="The worker stopped"):
        worker.run(partial(os._exit, 139))
    assert worker.run(partial(abs, -1)) == 1


def test_a_call_that_hangs_is_given_up():
    with closing(Worker("The worker", 0.1)) as worker, pytest.raises(WorkFailed, match="took too long"):
        worker.run(partial(time.sleep, 600))


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a named pipe")
def test_a_worker_ends_with_its_parent(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    program = (
        "import functools, os, sys; from musicxml_lsp.worker import Worker; worker = Worker('', 60);"
        "worker.run(functools.partial(os.open, sys.argv[1], os.O_WRONLY)); os._exit(0)"
    )
    with subprocess.Popen([sys.executable, "-c", program, pipe]):
        # Reading ends only when the worker, which holds the other end, has gone.
        assert pipe.read_bytes() == b""


async def test_the_background_worker_ends_when_it_is_idle(monkeypatch):
    monkeypatch.setattr(background, "_IDLE_SECONDS", 0)
    with closing(background.Background()) as work:
        pid = await work.run(os.getpid)
        await asyncio.sleep(0.01)
        assert await work.run(os.getpid) != pid


async def test_a_cancelled_call_does_not_hold_up_the_next(tmp_path):
    begun = tmp_path / "begun"
    endless = partial(exec, f"open({str(begun)!r}, 'w').close(); import time; time.sleep(600)")
    with closing(background.Background()) as work:
        async with asyncio.timeout(PATIENCE):
            await work.run(os.getpid)
            task = asyncio.ensure_future(work.run(endless))
            while not begun.exists():
                await asyncio.sleep(0.01)
            task.cancel()
            assert await work.run(partial(abs, -1)) == 1
