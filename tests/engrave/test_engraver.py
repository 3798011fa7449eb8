import subprocess
import sys

import pytest

from musicxml_lsp import worker
from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.engraver import Engraver, Engraving, EngravingFailed
from musicxml_lsp.engrave.pages import Pages
from tests.scores import score


@pytest.fixture
def job():
    document = Document(score("d4 1/4 C5:4:quarter"))
    document.score.refresh()
    return Engraving(Pages(document).excerpt(0))


def test_a_worker_that_crashes_is_reported_as_the_engraver(job, monkeypatch):
    monkeypatch.setattr(worker, "COMMAND", (sys.executable, "-c", "raise SystemExit(3)"))
    with Engraver() as engraver, pytest.raises(EngravingFailed, match="The engraver stopped"):
        engraver.engrave(job)


def test_only_the_worker_imports_verovio():
    program = (
        "import sys, musicxml_lsp.server.app, musicxml_lsp.engrave.figure; print('verovio' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
