import json
import os
import re
import sys
from pathlib import Path

import pytest

from tests.scores import score

RIGHT = score("d4 1/4 C5:4:quarter")
WRONG = """\
<score-partwise>
  <part-list><score-part id="P1"><part-name/></score-part></part-list>
  <part id="P1">
    <measure number="12">
      <attributes><divisions>4</divisions><time><beats>1</beats><beat-type>4</beat-type></time></attributes>
      <note>
        <pitch><step>C</step><octave>5</octave></pitch>
        <duration>6</duration>
        <voice>1</voice>
        <type>quarter</type>
      </note>
    </measure>
  </part>
</score-partwise>
"""
MESSAGE = "A quarter lasts 4 here, but this duration is 6 (a dotted quarter)."
FORMATS = ["full", "concise", "json", "sarif", "github", "html"]


def on_line(line, start, end):
    return {"start": {"line": line, "column": start}, "end": {"line": line, "column": end}}


def test_full_is_the_default_and_shows_the_line_a_caret_and_the_first_fix(run, write):
    assert re.sub(r"9\d%", "9_%", run("check", write("song.musicxml", WRONG)).stdout) == (
        f"song.musicxml:8:9: error[duration-mismatch] {MESSAGE}\n"
        "  part P1, measure 12, voice 1\n"
        "  8 | <duration>6</duration>\n"
        "    | ^^^^^^^^^^^^^^^^^^^^^^\n"
        "  fix: Set the duration of C5 on beat 1 to 4 (9_%)\n"
        "       The voice then fills the measure.\n"
        "\n"
        "1 error in 1 file.\n"
    )


def test_full_says_when_all_is_clean(run, write):
    assert run("check", write("a.xml", RIGHT), write("b.xml", RIGHT)).stdout == "No findings in 2 files.\n"


def test_full_cuts_a_long_line_around_the_caret(run, write):
    _, _, source, carets, *_ = run("check", write("a.xml", WRONG.replace("\n", ""))).stdout.splitlines()
    assert source[carets.index("^") : len(carets)] == "<duration>6</duration>"
    assert len(source) < 130


def test_the_caret_allows_for_tabs_and_wide_characters(run, write):
    text = WRONG.replace("<duration>", "<!--音\t楽--><duration>")
    _, _, source, carets, *_ = run("check", write("a.xml", text)).stdout.splitlines()
    assert carets.index("^") == source.index("<duration>") + 2


def test_concise_gives_one_line_a_finding_and_nothing_else(run, write):
    result = run("check", "--format", "concise", write("song.musicxml", WRONG), write("clean.xml", RIGHT))
    assert result.stdout == f"song.musicxml:8:9: error[duration-mismatch] {MESSAGE}\n"


def test_json_lists_every_file_with_the_documented_fields(run, write):
    result = run("check", "--format", "json", write("song.musicxml", WRONG), write("clean.xml", RIGHT))
    finding = {
        "rule": "duration-mismatch",
        "severity": "error",
        "message": MESSAGE,
        "part": "P1",
        "measure": "12",
        "measure_index": 0,
        "voice": "1",
        "habit": None,
        "range": on_line(8, 9, 31),
        "related": [{"message": "The written value", "range": on_line(10, 9, 29)}],
        "fixes": [
            {
                "title": "Set the duration of C5 on beat 1 to 4",
                "safe": False,
                "confidence": pytest.approx(0.95, abs=0.05),
                "measured": True,
                "reason": "The voice then fills the measure.",
                "edits": [{"range": on_line(8, 19, 20), "text": "4"}],
            },
            {
                "title": "Add a dot to C5 on beat 1",
                "safe": False,
                "confidence": pytest.approx(0, abs=0.01),
                "measured": True,
                "reason": None,
                "edits": [{"range": on_line(10, 29, 29), "text": "\n        <dot/>"}],
            },
        ],
    }
    assert json.loads(result.stdout) == {
        "files": [{"path": "song.musicxml", "findings": [finding]}, {"path": "clean.xml", "findings": []}]
    }


def test_json_has_null_for_what_does_not_apply(run, write):
    (file,) = json.loads(run("check", "--format", "json", write("a.xml", "")).stdout)["files"]
    (finding,) = file["findings"]
    assert [finding[key] for key in ("part", "measure", "measure_index", "voice")] == [None] * 4
    assert (finding["related"], finding["fixes"]) == ([], [])


def test_json_of_no_files_is_still_json(run):
    assert json.loads(run("check", "--format", "json", ".").stdout) == {"files": []}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=ascii)
def test_json_counts_columns_in_characters(run, write, line_end):
    text = WRONG.replace("<duration>", "<!--𝄞\u2028--><duration>").replace("\n", line_end)
    (file,) = json.loads(run("check", "--format", "json", write("a.xml", text)).stdout)["files"]
    assert file["findings"][0]["range"] == on_line(8, 18, 40)


@pytest.mark.parametrize("form", FORMATS)
def test_output_takes_the_report_instead_of_the_terminal(run, write, form):
    arguments = ("check", "--format", form, write("é.xml", WRONG))
    result = run(*arguments, "--output", "report.txt", color=True)
    assert (result.exit_code, result.stdout) == (1, "")
    assert Path("report.txt").read_text(encoding="utf-8") == run(*arguments).stdout


def test_a_terminal_gets_colour_unless_it_is_turned_off(run, write, monkeypatch):
    assert "\x1b[" in run("check", write("a.xml", WRONG), color=True).stdout
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in run("check", "a.xml", color=True).stdout


def control_characters(output):
    """Those that are not the report's own colours and line ends."""
    return re.findall("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u202e]", re.sub(r"\x1b\[\d+m", "", output))


@pytest.mark.parametrize("form", FORMATS)
def test_text_of_a_score_cannot_steer_the_terminal(run, write, form):
    odd = "\x9b2J\u202e\u2028&#13;&#10;"
    write("values.xml", WRONG.replace(">quarter<", f">a{odd}b<").replace('"12"', f'"1{odd}2"'))
    write("broken.xml", WRONG.replace("<duration>", "\x1b[2J\x07<duration>"))
    result = run("check", "--format", form, ".", color=True)
    assert "invalid-value" in result.stdout
    assert "xml-syntax" in result.stdout
    assert control_characters(result.stdout) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such names")
def test_a_file_name_cannot_steer_the_terminal(run, write):
    name = write("a\x1b[2J\nb.xml", WRONG)
    assert run("check", "--format", "concise", name).stdout.startswith(r"a\x1b[2J\nb.xml:8:9: ")
    assert control_characters(run("check", name, color=True).stdout) == []
    assert json.loads(run("check", "--format", "json", name).stdout)["files"][0]["path"] == name


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems allow no such names")
@pytest.mark.parametrize("form", FORMATS)
def test_a_file_name_that_is_no_text_is_reported(run, write, form):
    write(os.fsdecode(b"caf\xe9.xml"), WRONG)
    assert run("check", "--format", form, "--output", "report.txt", ".").exit_code == 1
    shown = "caf%E9.xml" if form == "sarif" else r"\udce9.xml"
    assert shown in Path("report.txt").read_text(encoding="utf-8")
