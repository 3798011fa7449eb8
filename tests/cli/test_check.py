import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from musicxml_lsp.collection import checking
from tests.scores import score

RIGHT = score("d4 1/4 C5:4:quarter")
WRONG = score("d4 1/4 C5:6:quarter")
CONTAINER = '<container><rootfiles><rootfile full-path="inner/song.xml"/></rootfiles></container>'


def mxl(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


@pytest.fixture
def report(run):
    """Each checked file with the rules of its findings."""

    def report(*arguments):
        files = json.loads(run("check", "--format", "json", *arguments).stdout)["files"]
        return [(Path(file["path"]).as_posix(), [f["rule"] for f in file["findings"]]) for file in files]

    return report


@pytest.mark.parametrize(
    ("text", "severities", "status"),
    [
        (RIGHT, [], 0),
        (score("d4 2/4 C5:8:half | C5:4:quarter | C5:8:half"), ["info"], 0),
        (score("d4 1/4 C5:4:quarter +C5:4:quarter"), ["warning"], 1),
        (WRONG, ["error"], 1),
    ],
    ids=["clean", "info", "warning", "error"],
)
def test_the_status_is_1_for_an_error_or_a_warning(run, write, text, severities, status):
    result = run("check", "--format", "json", write("a.musicxml", text))
    assert [f["severity"] for f in json.loads(result.stdout)["files"][0]["findings"]] == severities
    assert (result.exit_code, result.stderr) == (status, "")


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["missing.xml"],
        ["a.xml", "--format", "yaml"],
        ["a.xml", "--jobs", "0"],
        ["a.xml", "--unknown"],
        ["a.xml", "--output", "missing/report.txt"],
    ],
    ids=" ".join,
)
def test_a_wrong_call_has_status_2_and_no_report(run, write, arguments):
    write("a.xml", WRONG)
    result = run("check", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Error: " in result.stderr


def test_a_failure_of_the_tool_has_status_2_and_costs_one_file(run, write, monkeypatch):
    load = checking.load
    monkeypatch.setattr(checking, "load", lambda path, data: 1 / 0 if path.name == "a.xml" else load(path))
    result = run("check", "--format", "concise", "--jobs", "1", write("a.xml", RIGHT), write("b.xml", WRONG))
    failed, checked = result.stdout.splitlines()
    assert result.exit_code == 2
    assert failed.startswith("a.xml:") and "ZeroDivisionError" in failed
    assert checked.startswith("b.xml:") and "duration-mismatch" in checked


@pytest.mark.parametrize(
    "members",
    [
        {"decoy.xml": RIGHT, "META-INF/container.xml": CONTAINER, "inner/song.xml": WRONG},
        {"song.musicxml": WRONG},
    ],
    ids=["container", "no container"],
)
def test_a_compressed_score_is_checked(report, write, members):
    assert report(write("a.mxl", mxl(members))) == [("a.mxl", ["duration-mismatch"])]


def test_a_folder_is_searched_in_depth_in_any_letter_case(report, write):
    for name in ("a.musicxml", "b.XML", "deep/er/d.MusicXML", "notes.txt", "a.musicxml.bak"):
        write(f"scores/{name}", RIGHT)
    write("scores/c.MXL", mxl({"song.xml": WRONG}))
    assert report("scores") == [
        ("scores/a.musicxml", []),
        ("scores/b.XML", []),
        ("scores/c.MXL", ["duration-mismatch"]),
        ("scores/deep/er/d.MusicXML", []),
    ]


def test_a_named_file_is_checked_whatever_its_suffix(report, write):
    assert report(write("song.txt", WRONG)) == [("song.txt", ["duration-mismatch"])]


def test_a_file_is_checked_once(report, write):
    assert report(write("scores/a.xml", RIGHT), "scores", "scores/../scores/a.xml") == [("scores/a.xml", [])]


def test_other_xml_is_skipped_in_a_folder_and_unreadable_when_named(run, report, write):
    write("project/pom.xml", "<project/>")
    assert report("project") == []
    assert run("check", "project").exit_code == 0
    assert report("project/pom.xml") == [("project/pom.xml", ["unreadable-file"])]
    assert report("project", "project/pom.xml") == [("project/pom.xml", ["unreadable-file"])]


@pytest.mark.parametrize(
    ("name", "content", "rule"),
    [
        ("bad.musicxml", b"", "unreadable-file"),
        ("bad.musicxml", bytes(range(256)), "unreadable-file"),
        ("bad.musicxml", "<project/>", "unreadable-file"),
        ("bad.mxl", mxl({"song.xml": RIGHT})[:60], "unreadable-file"),
        ("bad.mxl", mxl({"readme.txt": "Hello"}), "unreadable-file"),
        ("bad.xml", RIGHT[: RIGHT.index("<octave>")], "xml-syntax"),
    ],
    ids=["empty", "binary", "other root", "cut archive", "archive without a score", "cut score"],
)
def test_a_bad_file_is_one_finding_and_the_others_are_still_checked(run, report, write, name, content, rule):
    write(name, content)
    write("next.xml", WRONG)
    assert report("--jobs", "1", ".") == [(name, [rule]), ("next.xml", ["duration-mismatch"])]
    assert run("check", "--jobs", "1", ".").exit_code == 1


def command(*arguments, python=(), **environment):
    return subprocess.run(
        [sys.executable, *python, "-m", "musicxml_lsp", *arguments],
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **environment},
    )


@pytest.mark.parametrize("form", ["full", "json"])
def test_the_report_is_the_same_with_any_number_of_jobs(run, write, form):
    for number in range(6):
        write(f"{number}.xml", score("d4 1/4 " + "C5:4:quarter | " * 9 * number + "C5:6:quarter"))
    write("3-empty.musicxml", "")
    write("4-other.xml", "<project/>")
    alone = run("check", "--format", form, "--jobs", "1", ".")
    together = command("check", "--format", form, "--jobs", "3", ".")
    assert alone.stdout.count("duration-mismatch") == 6
    assert (together.returncode, together.stdout, together.stderr) == (1, alone.stdout, "")


def test_a_terminal_without_unicode_still_gets_the_report(write):
    result = command(
        "check", write("a.xml", WRONG.replace("<duration>", "<!--𝄞--><duration>")), PYTHONIOENCODING="cp1252"
    )
    assert (result.returncode, result.stderr) == (1, "")
    assert result.stdout.endswith("1 error in 1 file.\n")


def test_check_imports_none_of_the_slow_libraries(write):
    result = command("check", write("a.xml", WRONG), python=["-X", "importtime"])
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.splitlines()}
    assert result.returncode == 1
    assert "lxml" in imported
    assert not imported & {"pygls", "lsprotocol", "partitura", "verovio", "jinja2", "rich"}
