"""Windows, GitHub's limits, and installations that are not whole."""

import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from musicxml_lsp.cli.reports.github import github
from musicxml_lsp.cli.reports.sarif import sarif
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.parallel import processes
from musicxml_lsp.collection.results import FileResult, Finding
from tests.scores import score


def command(*arguments, before="", **environment):
    program = f"{before}\nfrom musicxml_lsp.cli.main import main; main()"
    return subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, env=os.environ | environment
    )


@pytest.mark.parametrize("form", ["full", "concise", "github", "html"])
def test_a_piped_report_is_utf8_whatever_the_locale(write, form):
    name = write("Étude.xml", score("d4 1/4 C5:4:quarter D5:2:eighth"))
    native, western = (
        command("check", "--format", form, name, PYTHONIOENCODING=encoding).stdout
        for encoding in ("utf-8", "cp1252")
    )
    assert western.decode() == native.decode() != ""


def test_a_pool_on_windows_has_no_more_workers_than_windows_allows(monkeypatch):
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="win32"))
    with processes.Processes(128) as pool:
        assert pool._max_workers == 61


def results(*files):
    """From the name of each file and how many findings it has of each rule and level."""
    return [
        Checked(
            FileResult(name, tuple(Finding(*kind, "Wrong.") for kind, n in counts.items() for _ in range(n)))
        )
        for name, counts in files
    ]


def test_the_ten_annotations_that_github_shows_are_of_different_files_and_rules():
    many = {("measure-overflow", "error"): 20, ("voice-overlap", "error"): 1, ("schema", "warning"): 10}
    lines = list(github(results(("a.xml", many), ("b.xml", {("xml-syntax", "error"): 1})), None))
    errors = [line for line in lines if line.startswith("::error")]
    assert [line.split("::")[1] for line in errors[:3]] == [
        "error file=a.xml,title=measure-overflow",
        "error file=b.xml,title=xml-syntax",
        "error file=a.xml,title=voice-overlap",
    ]
    assert len(lines) == 32
    assert [line for line in lines if "The log" in line] == [errors[9]]
    assert errors[9].endswith("Wrong. The log of this step has 12 more errors.\n")


@pytest.mark.parametrize(("hints", "further"), [(24_998, 0), (25_000, 1)])
def test_sarif_goes_on_in_a_further_run_where_code_scanning_would_refuse_one(hints, further):
    found = results(("a.xml", {("measure-short", "info"): hints}), ("b.xml", {("xml-syntax", "error"): 2}))
    first, *others = json.loads("".join(sarif(found, None)))["runs"]
    assert len(first["results"]) == 25_000
    assert [(len(run["results"]), run["automationDetails"]["id"]) for run in others] == [
        (2, "musicxml-lsp-2/")
    ] * further


@pytest.mark.parametrize("arguments", [["check", "--jobs", "1"], ["check", "--jobs", "2"], ["fix"]])
@pytest.mark.parametrize(
    "imported", ['("xmlschema", "schemas/gone.xsd")', '("xmlschema", "py.typed")', '("gone", "a")']
)
def test_a_schema_that_cannot_be_loaded_is_our_failure_and_not_the_scores(write, arguments, imported):
    if arguments[-1] != "1" and sys.platform != "linux":
        pytest.skip("the workers must inherit the damage")
    names = [write(name, score("d4 1/4 C5:4:quarter")) for name in ("a.xml", "b.xml")]
    damage = f"from musicxml_lsp.schema import xsd; xsd._IMPORTS['xml'] = {imported}"
    done = command(*arguments, *names, before=damage)
    assert (done.returncode, done.stdout, done.stderr.count(b"Install musicxml-lsp again")) == (2, b"", 1)
