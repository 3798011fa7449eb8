"""What people wrote for release 0.1.0 works unchanged. Add to this file, and change nothing in it."""

import json
import subprocess
import sys

import pytest

SETTINGS = """
select = [
  "xml-syntax", "unreadable-file", "invalid-value", "schema", "suppression-unused", "duration-mismatch",
  "duration-rounded", "divisions-too-coarse", "divisions-mismatch", "divisions-missing", "move-suspicious",
  "move-outside-measure", "measure-overflow", "voice-overlap", "chord-duration", "chord-duplicate",
  "chord-malformed", "tuplet-unpaired", "tuplet-length", "tie-unpaired", "part-length-mismatch",
  "measure-short", "spanner-unpaired", "part-list-mismatch", "staff-undeclared", "accidental-mismatch",
]
extend-select = ["grace-at-measure-end", "instrument-range", "tie-across-change"]
ignore = ["measure-short"]
exclude = ["drafts", "omr/*.raw.xml"]
min-rest = "64th"
strict-moves = false

[severity]
tie-unpaired = "info"
"""


def note(step, duration=4, before="", after="", notations=""):
    pitch = f"<pitch><step>{step}</step><octave>5</octave></pitch>"
    return (
        f"<note>{before}{pitch}<duration>{duration}</duration>{after}<type>quarter</type>{notations}</note>"
    )


TIED = note("E", after='<tie type="start"/>', notations='<notations><tied type="start"/></notations>')
SCORE = f"""<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="4.0">
<part-list><score-part id="P1"><part-name>Piano</part-name></score-part></part-list>
<part id="P1">
<measure number="1">
<attributes><divisions>4</divisions><time><beats>2</beats><beat-type>4</beat-type></time></attributes>
{note("C")}
{note("D", 6)}
</measure>
<!-- musicxml-lsp: ignore measure-overflow, tuplet-length -->
<measure number="2">{note("C")}{note("D")}{note("E")}</measure>
<measure number="3">{note("C")}<!-- musicxml-lsp: ignore chord-duplicate -->{note("C", before="<chord/>")}</measure>
<measure number="4">{TIED}{note("G")}</measure>
<measure number="5">{note("C")}{note("D")}</measure>
</part>
</score-partwise>
"""
SAID = [
    ("duration-mismatch", "error", "1"),
    ("suppression-unused", "info", "2"),
    ("tie-unpaired", "info", "4"),
]

PROGRAM = """
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from musicxml_lsp import (
    FileResult, Finding, FixTitle, Position, Range, Related, Repair, SettingsError,
    check_path, check_paths, check_score, check_text, repair_text,
)

text = Path("song.musicxml").read_text(encoding="utf-8")
findings = check_path("song.musicxml", select=None, extend_select=[], ignore=[])
first = findings[0]
assert type(findings) is tuple and type(first) is Finding
assert (first.part, first.measure, first.measure_index, first.voice) == ("P1", "1", 0, None)
assert first.range == Range(Position(line=8, column=54), Position(line=8, column=76))
assert type(first.related[0]) is Related and first.related[0].range.start.line == 8
assert type(first.fixes[0]) is FixTitle and first.fixes[0].safe is False
assert "Set the duration" in first.fixes[0].title
assert not FileResult("a.xml", (Finding("schema", "warning", "Wrong."),)).ok

with ThreadPoolExecutor(2) as executor:
    [result] = check_paths(["."], executor=executor)
assert (result.path, result.findings, result.ok) == ("song.musicxml", findings, False)
assert [found.rule for found in check_text(text, select=["tie-unpaired"])] == ["tie-unpaired"]
assert callable(check_score)

assert repair_text(text).text == text
repair = repair_text(text, unsafe=True, select=["duration-mismatch"])
assert type(repair) is Repair
assert (repair.text, repair.fixed, repair.left) == (text.replace(">6<", ">4<"), {"duration-mismatch": 1}, ())
try:
    check_text(text, ignore=["no-such-rule"])
except SettingsError:
    print(json.dumps([(found.rule, found.severity, found.measure) for found in findings]))
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python in a project with a settings file, a score, and two that are excluded."""
    (tmp_path / "musicxml-lsp.toml").write_text(SETTINGS)
    for name in ("song.musicxml", "drafts/a.musicxml", "omr/a.raw.xml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(SCORE)
    return lambda *arguments: subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
    )


def test_a_program(python):
    done = python("-c", PROGRAM)
    assert (done.returncode, done.stderr) == (0, "")
    assert list(map(tuple, json.loads(done.stdout))) == SAID


def test_a_script_that_reads_the_json_report(python):
    flags = (
        "--format json --statistics --skip-other-xml --jobs 1 --extend-select schema --ignore voice-overlap"
    )
    done = python("-m", "musicxml_lsp", "check", *flags.split(), ".")
    report = json.loads(done.stdout)
    [file] = report["files"]
    first = file["findings"][0]
    assert (done.returncode, file["path"]) == (1, "song.musicxml")
    assert [(found["rule"], found["severity"], found["measure"]) for found in file["findings"]] == SAID
    assert first.keys() >= {"message", "part", "measure_index", "voice", "range", "related", "fixes"}
    assert first["range"] == {"start": {"line": 8, "column": 54}, "end": {"line": 8, "column": 76}}
    assert first["related"][0].keys() >= {"message", "range"} and first["fixes"][0].keys() >= {
        "title",
        "safe",
    }
    assert report["statistics"][0] == {"rule": "duration-mismatch", "findings": 1, "files": 1}


def test_a_script_that_fixes(python, tmp_path):
    command = ["-m", "musicxml_lsp", "fix", "--unsafe", "--select", "duration-mismatch,chord-duplicate", "."]
    assert python(*command, "--diff").returncode == 1
    assert python(*command).returncode == 0
    assert (tmp_path / "song.musicxml").read_text() == SCORE.replace(">6<", ">4<")
    assert (tmp_path / "drafts" / "a.musicxml").read_text() == SCORE
