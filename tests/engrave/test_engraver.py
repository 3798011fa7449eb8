import os
import signal
import subprocess
import sys

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.engraver import Engraver, Engraving, EngravingFailed
from musicxml_lsp.engrave.pages import Pages
from tests.scores import score


@pytest.fixture
def job():
    document = Document(score("d4 1/4 C5:4:quarter"))
    document.score.refresh()
    return Engraving(Pages(document).excerpt(0))


def test_the_worker_starts_on_first_use_and_stays(job):
    with Engraver() as engraver:
        assert engraver.pid is None
        drawing, pid = engraver.engrave(job), engraver.pid
        assert (engraver.engrave(job), engraver.pid) == (drawing, pid)
    assert engraver.pid is None


def test_a_killed_worker_costs_no_picture(job):
    with Engraver() as engraver:
        drawing, pid = engraver.engrave(job), engraver.pid
        os.kill(pid, signal.SIGTERM)
        assert engraver.engrave(job) == drawing
        assert engraver.pid != pid


@pytest.mark.parametrize(
    ("program", "patience", "reason"),
    [("import time; time.sleep(600)", 0.1, "took too long"), ("raise SystemExit(3)", 60, "stopped")],
)
def test_a_worker_that_hangs_or_crashes_is_given_up(job, program, patience, reason):
    with Engraver(patience, (sys.executable, "-c", program)) as engraver:
        with pytest.raises(EngravingFailed, match=reason):
            engraver.engrave(job)
        assert engraver.pid is None


def test_only_the_worker_imports_verovio():
    program = (
        "import sys, musicxml_lsp.server.app, musicxml_lsp.engrave.figure; print('verovio' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
