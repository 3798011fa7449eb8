import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pre_commit.clientlib import load_manifest

from tests.repository import commit_all
from tests.scores import score
from tests.source.forms import zipped

ROOT = Path(__file__).parents[2]
FAULT = "E5:2:quarter F5:1:quarter"
TUNE = f"d1 2/4 C5:1:quarter D5:1:quarter | {FAULT} | G5:1:quarter A5:1:quarter | B5:2:half"
OLD = score(TUNE)
EDITED = score(TUNE.replace("B5", "C6"))


def git(*arguments):
    return subprocess.run(["git", *arguments], check=True, capture_output=True, encoding="utf-8").stdout


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    git("init", "--quiet")


def new_findings(run, *arguments):
    report = json.loads(run("check", "--since", "HEAD", "--format", "json", "--jobs", "1", *arguments).stdout)
    return [(each["rule"], each["measure"]) for file in report["files"] for each in file["findings"]]


@pytest.mark.parametrize(
    "new",
    [
        OLD,
        OLD.replace("<part ", "<!-- a comment -->\n<part "),
        " ".join(OLD.split()),
        score(TUNE.replace("2/4", "2/4 C4:2:half | D4:2:half |")),
        score(re.sub(r":(\d):", lambda count: f":{int(count[1]) * 6}:", TUNE).replace("d1", "d6")),
        score(TUNE.replace("F5", "G5")),
        score(TUNE.replace("E5", "D5")),
        score(TUNE.replace(f"| {FAULT} ", "") + f" | {FAULT} | B5:2:half"),
        score("d1 2/4 " + " | ".join(["C3:2:half"] * 4), TUNE).replace("Piano", "Bass", 1),
    ],
    ids=[
        "same",
        "comment",
        "one line",
        "new measures",
        "divisions",
        "other note",
        "its pitch",
        "moved",
        "new part",
    ],
)
def test_an_old_finding_stays_old(run, write, new):
    write("a.xml", OLD)
    commit_all()
    assert run("check", write("a.xml", new)).exit_code == 1
    assert new_findings(run, "a.xml") == []


@pytest.mark.parametrize(
    ("new", "measure"),
    [
        (TUNE.replace("G5:1", "G5:2"), "3"),
        (TUNE.replace(FAULT, "E5:1:quarter F5:1:quarter").replace("G5:1", "G5:2"), "3"),
        (f"{TUNE} | {FAULT} | B5:2:half", "5"),
        (TUNE.replace(FAULT, "E5:1:quarter F5:2:quarter"), "2"),
    ],
    ids=["beside the old", "in place of the old", "a copy", "on another note"],
)
def test_a_new_finding_is_reported(run, write, new, measure):
    write("a.mxl", zipped({"a.xml": OLD}))
    commit_all()
    write("a.mxl", zipped({"a.xml": score(new)}))
    assert new_findings(run, ".") == [("duration-mismatch", measure)]


def in_a_measure(notes):
    return score(f"d1 2/4 C5:2:half | {notes} | B5:2:half")


def marked(mark, pitch="E5"):
    return f"{pitch}:2:half{{{mark}}}"


SLUR = '<notations><slur type="start"/></notations>'
LONG = "E5:1:quarter F5:1:quarter G5:1:quarter"


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        (marked("<stem>upp</stem>"), marked("<stem>up</stem><notehead>zz</notehead>"), "schema"),
        (marked('<stem a="1">up</stem>'), marked("<stem>upp</stem>"), "schema"),
        (marked(SLUR), marked(SLUR.replace("slur", "glissando")), "spanner-unpaired"),
        (marked(SLUR), marked(SLUR.replace("start", "stop")), "spanner-unpaired"),
        ("E5:2:half~", "E5:2:half_", "tie-unpaired"),
        (
            f"{LONG} <3 v2 C4:2:half",
            "E5:1:quarter F5:1:quarter <2 v2 C4:2:half C4:1:quarter",
            "measure-overflow",
        ),
    ],
    ids=["another element", "another flaw", "another line", "another end", "another tie", "another voice"],
)
def test_another_fault_of_the_same_rule_in_the_same_place_is_new(run, write, old, new, rule):
    write("a.xml", in_a_measure(old))
    commit_all()
    assert new_findings(run, write("a.xml", in_a_measure(new))) == [(rule, "2")]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("E5:2:half~", "F5:2:half~"),
        (marked(SLUR), marked(f"<stem>up</stem>{SLUR}", "F5")),
        (LONG, f"{LONG} A5:1:quarter"),
        (LONG, LONG.replace("G5", "r")),
        (LONG, f"v3 {LONG} v1"),
        (LONG, f"v3 D4:1:quarter {LONG.removesuffix(' G5:1:quarter')} v1"),
    ],
    ids=["its pitch", "another mark", "grown", "now a rest", "its voice's number", "that and its note"],
)
def test_the_same_fault_in_other_words_stays_old(run, write, old, new):
    write("a.xml", in_a_measure(old))
    commit_all()
    assert run("check", write("a.xml", in_a_measure(new))).exit_code == 1
    assert new_findings(run, "a.xml") == []


def test_an_old_finding_in_kern_stays_old(run, write):
    kern = "**kern\n*M2/4\n=1\n2c\n=2\n4d 4d\n4e\n=3\n2f\n*-\n"
    write("a.krn", kern)
    commit_all()
    write("a.krn", "!! a comment\n" + kern.replace("2f", "2f 2f"))
    assert new_findings(run, "a.krn") == [("chord-duplicate", "3")]


def test_the_hook_passes_old_findings_and_a_renamed_file_but_not_a_new_file(run, write):
    hook = load_manifest(ROOT / ".pre-commit-hooks.yaml")[1]
    arguments = [*shlex.split(hook["entry"])[1:], *hook["args"]]
    assert run(*arguments, write("my scores/é.xml", OLD)).exit_code == 1
    commit_all()
    git("mv", "my scores/é.xml", "./-b.xml")
    assert run(*arguments, write("-b.xml", EDITED)).exit_code == 0
    result = run(*arguments, "-b.xml", write("c.xml", OLD))
    assert result.exit_code == 1
    assert result.stderr == "Note: c.xml is new since HEAD, so all its findings are reported.\n"


def test_diff_takes_the_old_side_from_git(run, write, monkeypatch):
    for name in ("edited.xml", "same.xml", "gone.krn"):
        write(f"scores/{name}", OLD if name.endswith("xml") else "**kern\n4c\n*-\n")
    write("elsewhere.xml", OLD)
    write(".gitignore", "build/\n")
    commit_all()
    for name in ("scores/edited.xml", "scores/new.xml", "scores/build/out.xml", "elsewhere.xml"):
        write(name, EDITED)
    Path("scores/gone.krn").unlink()
    monkeypatch.chdir("scores")
    result = run("diff", "--since", "HEAD", "--format", "json", "--jobs", "1")
    files = [
        (f["old"], f["new"], f["changes"][0]["message"])
        for f in json.loads(result.stdout)["files"]
        if f["changes"]
    ]
    assert result.exit_code == 1
    assert files == [
        ("HEAD:scores/edited.xml", "edited.xml", "Measure 4: B5 on beat 1 is now C6."),
        ("HEAD:scores/gone.krn", None, "The score is gone."),
        (None, "new.xml", "The score is new."),
    ]


@pytest.mark.parametrize("command", ["check", "diff"])
def test_what_git_cannot_answer_is_said(run, write, monkeypatch, tmp_path_factory, command):
    def said(revision, path="a.xml"):
        result = run(command, f"--since={revision}", path)
        assert result.exit_code == 2
        return result.stderr

    write("a.xml", OLD)
    commit_all()
    assert 'no revision "v9"' in said("v9")
    assert 'no revision "--all"' in said("--all")
    assert "not in a git repository" in said(
        "HEAD", write(str(tmp_path_factory.mktemp("loose") / "a.xml"), OLD)
    )
    monkeypatch.setenv("PATH", "")
    assert "needs git" in said("HEAD")


def test_git_diff_shows_the_music_with_the_lines_of_the_manual(write, monkeypatch):
    manual = (ROOT / "docs/version-control.md").read_text(encoding="utf-8")
    write(".gitattributes", "\n".join(re.findall(r"^\*\.\w+ +diff=.*", manual, re.MULTILINE)))
    setting, command = shlex.split(re.search(r"^git config (diff\..*)", manual, re.MULTILINE)[1])
    git(
        "config", setting, command.replace("musicxml-lsp", shlex.join([sys.executable, "-m", "musicxml_lsp"]))
    )
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    write("a.musicxml", OLD)
    write("b.mxl", zipped({"a.xml": OLD}))
    commit_all()
    write("a.musicxml", OLD[:-50])
    write("b.mxl", zipped({"a.xml": EDITED}))
    shown = git("diff")
    assert "b/a.musicxml: Line" in shown
    assert "a/b.mxl → b/b.mxl\n  Measure 4: B5 on beat 1 is now C6.\n" in shown


def test_fingerprints_stay_while_the_score_around_them_changes(run, write):
    def prints(text):
        log = json.loads(run("check", "--format", "sarif", write("a.xml", text)).stdout)
        return [each["partialFingerprints"]["primaryLocationLineHash"] for each in log["runs"][0]["results"]]

    (first,) = prints(OLD)
    moved = TUNE.replace("2/4", "2/4 C4:2:half |").replace("F5", "G5")
    assert prints(" ".join(score(moved).split())) == [first]
    more = prints(score(f"{TUNE.replace('C5:1', 'C5:2')} | {FAULT} | B5:2:half"))
    assert (more[1], len(set(more))) == (first, 3)


def test_a_link_out_of_the_repository_does_not_stop_its_folder(run, write, tmp_path_factory):
    write("a.xml", OLD)
    Path("link.xml").symlink_to(write(str(tmp_path_factory.mktemp("loose") / "b.xml"), OLD))
    commit_all()
    write("a.xml", EDITED)
    result = run("diff", "--since", "HEAD", "--jobs", "1")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, "1 change in 1 file: 1 pitch.")
    assert len(new_findings(run, ".")) == 1
