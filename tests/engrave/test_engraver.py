import re
import subprocess
import sys

import pytest

from musicxml_lsp import worker
from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.engraver import Engraver, Engraving, EngravingFailed
from musicxml_lsp.engrave.excerpts.excerpt import cut
from musicxml_lsp.engrave.pages import Pages
from tests.engrave.test_pages import checked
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


def test_the_measure_number_of_a_line_lies_within_its_picture(engraver):
    document = checked(score("d1 1/4 C5:1:quarter | C5:1:quarter"))
    body = engraver.engrave(Engraving(cut(document, document.score.parts, 1, 2))).body
    margin = int(re.search(r'<g transform="translate\(\d+, (\d+)\)"', body)[1])
    baseline, size = map(int, re.search(r'<text y="(-?\d+)".*?font-size="(\d+)px">2<', body).groups())
    # Digits are less than three quarters of the font's size high.
    assert margin + baseline >= 0.75 * size
