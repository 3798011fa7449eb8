import gzip
import json
import os
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection import illustrating
from musicxml_lsp.collection.job import Job
from musicxml_lsp.engrave.engraver import Engraver
from musicxml_lsp.engrave.figure import finding_figure
from musicxml_lsp.server.workers.pictures import Pictures
from tests.scores import score

ROOT = Path(__file__).parents[2]
OVERFULL = score("d1 1/4" + " C5:1:quarter D5:1:quarter | C5:1:quarter |" * 4 + " C5:1:quarter")
MISSING = "the Python package verovio is missing"


@pytest.fixture
def _no_verovio(tmp_path, monkeypatch):
    (tmp_path / "verovio.py").write_text("raise ModuleNotFoundError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


@pytest.mark.usefixtures("_no_verovio")
async def test_the_hover_and_the_preview_say_what_is_missing():
    document = Document(OVERFULL)
    figure = finding_figure(document, locate(document)[0])
    with closing(Pictures()) as pictures:
        assert MISSING in await pictures.engrave(figure.job)
        hover = await pictures.markdown(figure, 99_000)
    assert hover.startswith("![The measure]") and MISSING in hover


@pytest.mark.usefixtures("_no_verovio")
def test_each_picture_of_a_page_says_what_is_missing(tmp_path, monkeypatch):
    (path := tmp_path / "song.xml").write_text(OVERFULL)
    with Engraver() as engraver:
        monkeypatch.setattr(illustrating, "_engraver", lambda _: engraver)
        illustrated = illustrating.illustrate_file(Job(path, Settings()))
    pictures = json.loads(gzip.decompress(illustrated.pictures))
    assert [MISSING in pictures[each.picture] for each in illustrated.illustrations] == [True] * 4


@pytest.mark.parametrize(
    ("system", "machine", "version", "wanted"),
    [
        ("linux", "x86_64", "#1 SMP PREEMPT_DYNAMIC Debian 6.1.76-1", True),
        ("linux", "x86_64", "#1-Alpine SMP PREEMPT_DYNAMIC", False),
        ("win32", "AMD64", "10.0.22631", True),
        ("win32", "ARM64", "10.0.22631", False),
        ("darwin", "x86_64", "Darwin Kernel Version 19.6.0: Tue Jun 21", False),
        ("darwin", "arm64", "Darwin Kernel Version 21.6.0: Mon Aug 22", False),
        ("darwin", "arm64", "Darwin Kernel Version 22.1.0: Sun Oct  9", True),
    ],
)
def test_it_is_required_only_where_it_has_a_wheel(system, machine, version, wanted):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    [verovio] = [each for each in map(Requirement, listed) if each.name == "verovio"]
    here = {"sys_platform": system, "platform_machine": machine, "platform_version": version}
    assert verovio.marker.evaluate(here) is wanted


def test_the_other_requirements_can_be_listed():
    command = [sys.executable, ROOT / "scripts" / "requirements.py", "--without", "verovio"]
    names = {Requirement(line).name for line in subprocess.check_output(command, text=True).splitlines()}
    assert "lxml" in names and "verovio" not in names
