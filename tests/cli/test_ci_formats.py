import json
import re
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from sarif_pydantic import Sarif

from musicxml_lsp.cli.reports.github import github
from musicxml_lsp.cli.reports.sarif import sarif
from musicxml_lsp.collection import checking
from musicxml_lsp.collection.results import FileResult, Finding, Position, Range, Related
from tests.cli.test_formats import MESSAGE, RIGHT, WRONG
from tests.scores import score
from tests.source.forms import zipped

DOUBLED = score("d4 1/4 C5:4:quarter +C5:4:quarter | D5:4:quarter +D5:4:quarter")
SHORT = score("d4 2/4 C5:8:half | C5:4:quarter | C5:8:half")
odd_names = pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such names")


def read_sarif(text):
    log = Sarif.model_validate_json(text)
    assert log.version == "2.1.0"
    (only,) = log.runs
    return only


def report_of(form, finding):
    return "".join(form([checking.Checked(FileResult("a.krn", (finding,)))], None))


def test_another_library_reads_the_sarif(run, write):
    result = run("check", "--format", "sarif", write("my songs/é.xml", WRONG), write("clean.xml", RIGHT))
    log = read_sarif(result.stdout)
    (found,) = log.results
    where = found.locations[0].physical_location
    region = where.region
    assert result.exit_code == 1
    assert (found.rule_id, found.level.value, found.message.text) == ("duration-mismatch", "error", MESSAGE)
    assert log.tool.driver.rules[found.rule_index].id == "duration-mismatch"
    assert where.artifact_location.uri == "my%20songs/%C3%A9.xml"
    assert (region.start_line, region.start_column, region.end_line, region.end_column) == (8, 9, 8, 31)


def test_sarif_keeps_related_places_the_measure_and_the_fixes(run, write):
    (found,) = json.loads(run("check", "--format", "sarif", write("a.xml", WRONG)).stdout)["runs"][0][
        "results"
    ]
    (related,) = found["relatedLocations"]
    assert related["message"]["text"] == "The written value"
    assert related["physicalLocation"]["region"]["startLine"] == 10
    assert found["properties"]["measure"] == "12"
    listed, fix = found["properties"]["fixes"][0], found["fixes"][0]
    assert listed["title"] == fix["description"]["text"] == "Set the duration of C5 on beat 1 to 4"
    assert fix["properties"] == {name: listed[name] for name in ("safe", "confidence", "measured", "reason")}
    [change] = fix["artifactChanges"]
    region = {"startLine": 8, "startColumn": 19, "endLine": 8, "endColumn": 20}
    assert change["replacements"] == [{"deletedRegion": region, "insertedContent": {"text": "4"}}]


@pytest.mark.parametrize("name", ["a.mxl", "a.musicxml"])
def test_sarif_addresses_no_line_of_an_archive(run, write, name):
    write(name, zipped({"a.xml": WRONG}))
    fresh, cached = (run("check", "--format", "sarif", name).stdout for _ in range(2))
    (found,) = json.loads(fresh)["runs"][0]["results"]
    assert fresh == cached
    assert "fixes" not in found
    assert found["properties"]["fixes"][0]["title"] == "Set the duration of C5 on beat 1 to 4"
    for location, line in zip(found["locations"] + found["relatedLocations"], (8, 10), strict=True):
        assert location["physicalLocation"] == {"artifactLocation": {"uri": name}}
        assert location["properties"]["range"]["start"]["line"] == line
    assert read_sarif(fresh).results


@pytest.mark.parametrize(
    ("content", "has_region"), [(b"PK\x03\x04", False), (RIGHT, True)], ids=["cut", "plain"]
)
def test_sarif_has_a_region_in_an_mxl_only_if_that_is_plain_text(run, write, content, has_region):
    (found,) = read_sarif(run("check", "--format", "sarif", write("a.mxl", content)).stdout).results
    assert (found.locations[0].physical_location.region is not None) == has_region


def test_sarif_of_a_clean_score_has_no_results(run, write):
    assert read_sarif(run("check", "--format", "sarif", write("a.xml", RIGHT)).stdout).results == []


def test_sarif_gives_an_absolute_path_as_a_file_uri(run, write):
    path = Path(write("a b.xml", WRONG)).absolute()
    (found,) = read_sarif(run("check", "--format", "sarif", str(path)).stdout).results
    assert found.locations[0].physical_location.artifact_location.uri == path.as_uri()


def test_sarif_says_when_the_tool_failed(run, write, monkeypatch):
    monkeypatch.setattr(checking, "load", lambda path, data: 1 / 0)
    result = run("check", "--format", "sarif", write("a.xml", RIGHT))
    assert result.exit_code == 2
    assert json.loads(result.stdout)["runs"][0]["invocations"] == [{"executionSuccessful": False}]


def test_a_sarif_message_makes_no_link_and_no_placeholder():
    (found,) = read_sarif(report_of(sarif, Finding("invalid-value", "error", "[a](1) {0}"))).results
    assert found.message.text == r"\[a\](1) {{0}}"


def test_each_severity_has_its_level(run, write):
    names = [write("a.xml", WRONG), write("b.xml", DOUBLED), write("c.xml", SHORT)]
    results = read_sarif(run("check", "--format", "sarif", "--jobs", "1", *names).stdout).results
    assert [found.level.value for found in results] == ["error", "warning", "warning", "note"]
    lines = run("check", "--format", "github", "--jobs", "1", *names).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["::error", "::warning", "::warning", "::notice"]


def test_github_gives_one_annotation_a_finding(run, write):
    assert run("check", "--format", "github", write("songs/a.xml", WRONG)).stdout == (
        "::error file=songs/a.xml,line=8,endLine=8,col=9,endColumn=31,title=duration-mismatch"
        f"::{MESSAGE} (part P1, measure 12, voice 1)\n"
    )


@pytest.mark.parametrize("name", ["a.mxl", "a.musicxml"])
def test_github_addresses_no_line_of_an_archive(run, write, name):
    assert run("check", "--format", "github", write(name, zipped({"a.xml": WRONG}))).stdout == (
        f"::error file={name},title=duration-mismatch::{MESSAGE} (part P1, measure 12, voice 1)\n"
    )


def test_github_has_no_columns_across_lines():
    finding = Finding("schema", "error", "Wrong.", range=Range(Position(2, 9), Position(4, 3)))
    assert report_of(github, finding) == "::error file=a.krn,line=2,endLine=4,title=schema::Wrong.\n"


def test_a_finding_without_a_range_stands_for_its_file():
    finding = Finding("voice-overlap", "error", "Wrong.", related=(Related("This", None),))
    assert report_of(github, finding) == "::error file=a.krn,title=voice-overlap::Wrong.\n"
    (found,) = read_sarif(report_of(sarif, finding)).results
    assert found.locations[0].physical_location.region is None


@odd_names
def test_an_annotation_keeps_an_odd_name_and_message_whole(run, write):
    name = write("a,line=1::b%0A\n::error::.xml", WRONG.replace('"12"', '"%0A&#10;::error::"'))
    (line,) = run("check", "--format", "github", name).stdout.splitlines()
    _, command, message = line.split("::", 2)
    properties = dict(each.split("=", 1) for each in command.removeprefix("error ").split(","))
    assert (unquote(properties["file"]), properties["line"]) == (name, "8")
    assert r"measure %0A\n::error::" in unquote(message)


@odd_names
@pytest.mark.parametrize("form", ["full", "concise", "json", "sarif", "html"])
def test_nothing_becomes_a_command_in_a_ci_log(run, write, form):
    text = WRONG.replace('"12"', '"&#10;::error::x ##[error]"').replace(
        "<duration>", "<!--##[a]--><duration>"
    )
    report = run("check", "--format", form, write("::error::##[error].xml", text)).stdout
    assert MESSAGE in report
    assert not re.search(r"^\s*::|##\[", report, re.M)


@pytest.fixture
def collection(write):
    return [write("a.xml", WRONG), write("b.xml", DOUBLED), write("c.xml", DOUBLED), write("d.xml", RIGHT)]


@pytest.mark.parametrize("form", ["full", "concise", "github"])
def test_statistics_add_a_table_to_lines_of_text(run, collection, form):
    table = "Findings   Files  Rule\n       4       2  chord-duplicate\n       1       1  duration-mismatch\n"
    table += "\nFindings   Files  Measures  Per 100  Folder\n       5       4         6     83.3  .\n"
    arguments = ("check", "--format", form, "--jobs", "1", *collection)
    result = run(*arguments, "--statistics")
    assert (result.exit_code, result.stdout.count(table)) == (1, 1)
    assert result.stdout.replace(table, "") == run(*arguments).stdout


def test_statistics_are_a_field_of_json_and_sarif(run, collection):
    rows = [
        {"rule": "chord-duplicate", "findings": 4, "files": 2},
        {"rule": "duration-mismatch", "findings": 1, "files": 1},
    ]
    arguments = ("check", "--statistics", "--jobs", "1", *collection)
    report = json.loads(run(*arguments, "--format", "json").stdout)
    assert (report["statistics"], len(report["files"])) == (rows, 4)
    log = run(*arguments, "--format", "sarif").stdout
    assert json.loads(log)["runs"][0]["properties"] == {"statistics": rows, "folders": report["folders"]}
    assert len(read_sarif(log).results) == 5


def test_statistics_of_a_clean_score_name_no_rule(run, write):
    assert run("check", "--statistics", write("a.xml", RIGHT)).stdout.splitlines() == [
        "Findings   Files  Measures  Per 100  Folder",
        "       0       1         1      0.0  .",
        "No findings in 1 file.",
    ]
    assert json.loads(run("check", "--statistics", "--format", "json", "a.xml").stdout)["statistics"] == []
