"""What the HTML report is given for each finding."""

import gzip
import json
import sys
from pathlib import Path

import pytest

from musicxml_lsp import worker
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection import illustrating
from musicxml_lsp.collection.job import Job
from musicxml_lsp.engrave.drawing import FAULT_COLOUR
from musicxml_lsp.engrave.engraver import Engraver
from tests.cli.test_check import command, mxl
from tests.cli.test_formats import WRONG
from tests.engrave import pictures as p
from tests.scores import score

DOUBLED = "C5:4:quarter +C5:4:quarter"


@pytest.fixture
def illustrate(write):
    return lambda content, name="a.xml": illustrating.illustrate_file(
        Job(Path(write(name, content)), Settings())
    )


def indices(illustrated):
    return [illustration.picture for illustration in illustrated.illustrations]


def test_findings_in_one_measure_share_a_picture_with_all_their_notes_in_red(illustrate):
    illustrated = illustrate(score(f"d4 2/4 {DOUBLED} {DOUBLED} | {DOUBLED} C5:4:quarter"))
    both, again, one = (json.loads(gzip.decompress(illustrated.pictures))[at] for at in indices(illustrated))
    assert both == again
    assert both.count(FAULT_COLOUR) == 2 * one.count(FAULT_COLOUR) > 0


def test_each_finding_has_its_own_first_fix_engraved(illustrate):
    illustrated = illustrate(score(f"d4 2/4 {DOUBLED} {DOUBLED}"))
    pictures = json.loads(gzip.decompress(illustrated.pictures))
    first, second = (pictures[each.fixed] for each in illustrated.illustrations)
    assert first != second
    assert [p.glyphs(svg).count(p.BLACK_HEAD) for svg in (pictures[0], first, second)] == [4, 3, 3]


def test_a_score_has_only_so_many_pictures(illustrate, monkeypatch):
    monkeypatch.setattr(illustrating, "MOST_PICTURES", 1)
    assert indices(illustrate(score(f"d4 1/4 {DOUBLED} | {DOUBLED}"))) == [0, None]


def test_a_crash_of_the_engraver_costs_one_picture(illustrate, monkeypatch):
    dies_once = (
        "import os, pathlib, runpy; mark = pathlib.Path('died')\n"
        "if not mark.exists(): mark.touch(); os._exit(139)\n"
        f"runpy.run_module({worker.COMMAND[-1]!r}, run_name='__main__')"
    )
    monkeypatch.setattr(worker, "COMMAND", (sys.executable, "-c", dies_once))
    with Engraver() as engraver:
        monkeypatch.setattr(illustrating, "_engraver", lambda process: engraver)
        illustrated = illustrate(score(f"d4 1/4 {DOUBLED} | {DOUBLED}"))
    assert indices(illustrated) == [None, 0]
    assert all(illustration.lines for illustration in illustrated.illustrations)


def test_an_engraver_that_always_crashes_is_given_up(illustrate, monkeypatch):
    monkeypatch.setattr(worker, "COMMAND", (sys.executable, "-c", "open('starts', 'a').write('x')"))
    with Engraver() as engraver:
        monkeypatch.setattr(illustrating, "_engraver", lambda process: engraver)
        assert indices(illustrate(score("d4 1/4 " + " | ".join([DOUBLED] * 6)))) == [None] * 6
    assert Path("starts").read_text() == "x" * illustrating.MOST_FAILURES_IN_A_ROW


def test_without_an_engraver_the_timeline_remains(illustrate, monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "COMMAND", (str(tmp_path / "missing"),))
    monkeypatch.setattr(illustrating, "_engraver", lambda _: Engraver())
    (svg,) = json.loads(gzip.decompress(illustrate(score("d4 1/4 C5:8:half")).pictures))
    assert "voice 1" in p.words(svg) and p.glyphs(svg) == []
    assert indices(illustrate(score("d4 1/4 C5:6:quarter"))) == [None]


def test_a_long_line_is_cut_around_the_mark(illustrate):
    ((line,),) = (each.lines for each in illustrate(WRONG.replace("\n", " " * 20)).illustrations)
    assert (line.before[0], line.marked, line.after[-1]) == ("…", "<duration>6</duration>", "…")
    assert len(line.before + line.marked + line.after) < 170


def test_an_archive_shows_the_lines_of_its_score(illustrate):
    (illustration,) = illustrate(mxl({"song.xml": WRONG.replace("\n", "\r")}), "a.mxl").illustrations
    assert [(line.number, line.marked) for line in illustration.lines if line.marked] == [
        (8, "<duration>6</duration>")
    ]
    assert illustration.picture == 0


def test_broken_xml_has_lines_and_no_picture(illustrate):
    (illustration,) = illustrate(WRONG.replace("</duration>", "</durtion>")).illustrations
    assert "</durtion>" in "".join(part for line in illustration.lines for part in line[1:])
    assert illustration.picture is None


def test_the_page_is_the_same_from_several_jobs(run, write):
    names = write("a.xml", WRONG), write("b.xml", score(f"d4 1/4 {DOUBLED}")), write("c.xml", "")
    together = command("check", "--format", "html", "--jobs", "2", *names)
    assert (together.returncode, together.stderr) == (1, "")
    assert together.stdout == run("check", "--format", "html", "--jobs", "1", *names).stdout


def test_two_findings_at_one_place_each_show_their_own_fix(illustrate):
    forward = '{<barline location="left"><repeat direction="forward"/></barline>}'
    backward = '{<barline><repeat direction="backward"/></barline>}'
    parts = (
        f"d4 1/4 C5:4:quarter | {a} D5:4:quarter {b} | E5:4:quarter"
        for a, b in ((forward, backward), ("", ""))
    )
    first, second = illustrate(score(*parts)).illustrations
    assert first.picture == second.picture
    assert len({first.fixed, second.fixed, None}) == 3
