import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import musicxml_lsp
from musicxml_lsp.collection import api
from musicxml_lsp.collection.checking import check_file
from tests.repository import commit_all
from tests.scores import score

ROOT = Path(__file__).parents[2]
CASES = sorted((ROOT / "tests" / "cases" / "flag").glob("t*.musicxml"))


def by_path(results):
    return {result.path: result.findings for result in results}


def test_a_text_and_its_file_have_the_same_findings():
    path = ROOT / "examples" / "minuet.musicxml"
    findings = musicxml_lsp.check_path(path)
    assert findings == musicxml_lsp.check_text(path.read_text(encoding="utf-8"))
    assert (findings[0].rule, findings[0].measure, findings[0].fixes[0].title) == (
        "duration-mismatch",
        "1",
        "Set the duration of B4 on beat 2 in voice 1 to 4",
    )


def test_bad_input_is_a_finding(tmp_path):
    for findings in (musicxml_lsp.check_text("<html/>"), musicxml_lsp.check_path(tmp_path / "none.xml")):
        assert [finding.rule for finding in findings] == ["unreadable-file"]
    assert musicxml_lsp.repair_text("").left[0].message == "The file is empty."


def test_repair_text():
    text = score("2/4 C5:4:quarter C5:4:quarter{<stem>up</stem><stem>up</stem>}")
    safe, unsafe = (musicxml_lsp.repair_text(text, unsafe=choice) for choice in (False, True))
    assert (safe.fixed, [finding.rule for finding in safe.left]) == (
        {"divisions-missing": 1},
        ["schema"],
    )
    assert (unsafe.left, musicxml_lsp.check_text(unsafe.text)) == ((), ())


def test_threads_give_the_findings_of_one_process():
    with ThreadPoolExecutor(4) as threads:
        assert by_path(musicxml_lsp.check_paths(CASES, executor=threads)) == by_path(
            musicxml_lsp.check_paths(CASES)
        )


def dies_on_the_first_case(job):
    if job.path == CASES[0]:
        os._exit(1)
    return check_file(job)


def assert_only_the_first_case_failed(results):
    expected = {str(path): musicxml_lsp.check_path(path) for path in CASES[1:]}
    (finding,) = results.pop(str(CASES[0]))
    assert (finding.rule, "failed on this file" in finding.message) == ("unreadable-file", True)
    assert results == expected


@pytest.mark.skipif(sys.platform != "linux", reason="the deadly task reaches the workers by forking")
def test_a_process_that_dies_costs_one_file(monkeypatch):
    monkeypatch.setattr(api, "check_file", dies_on_the_first_case)
    with ProcessPoolExecutor(2, get_context("fork")) as processes:
        assert_only_the_first_case_failed(by_path(musicxml_lsp.check_paths(CASES, executor=processes)))


def test_a_dask_cluster_gives_the_findings_of_one_process_and_outlives_a_worker(monkeypatch):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"allowed_failures": 1}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        spread = by_path(musicxml_lsp.check_paths(CASES, executor=client.get_executor()))
        assert spread == by_path(musicxml_lsp.check_paths(CASES))
        assert len(spread) == len(CASES) and all(spread.values())

        deadly = CASES[0]
        with monkeypatch.context() as patch:
            patch.setattr(
                api, "check_file", lambda job: os._exit(1) if job.path == deadly else check_file(job)
            )
            results = by_path(musicxml_lsp.check_paths(CASES, executor=client.get_executor()))
        assert_only_the_first_case_failed(results)


@pytest.fixture
def playground(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("code", [*blocks("README.md", "python"), *blocks("docs/api.md", "python")])
def test_the_python_examples_print_what_they_say(code, playground):
    (playground / "example.py").write_text(code, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=playground, capture_output=True, encoding="utf-8", check=True
    )
    assert done.stdout.splitlines() == re.findall(r"^\s*# → (.*)", code, re.MULTILINE) != []


def test_the_commands_of_the_readme_run(playground):
    commit_all(playground)
    minuet = playground / "examples" / "minuet.musicxml"
    minuet.write_bytes(minuet.read_bytes().replace(b"<step>D<", b"<step>E<", 1))
    lines = [
        line.partition("#")[0].split() for block in blocks("README.md", "sh") for line in block.splitlines()
    ]
    commands = [line[1:] for line in lines if line[:1] == ["musicxml-lsp"]]
    assert len(commands) >= 3
    for arguments in commands:
        done = subprocess.run(
            [sys.executable, "-m", "musicxml_lsp", *arguments], cwd=playground, capture_output=True
        )
        assert done.returncode == (arguments[0] != "rule"), done.stderr
        assert b"Traceback" not in done.stderr
