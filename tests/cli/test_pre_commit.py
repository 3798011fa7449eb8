import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pre_commit.clientlib import load_manifest

from tests.cli.test_formats import RIGHT, WRONG

ROOT = Path(__file__).parents[2]


def test_the_hook_takes_scores_and_lets_other_xml_pass(run, write):
    hook, _ = load_manifest(ROOT / ".pre-commit-hooks.yaml")
    names = ["a.musicxml", "b.XML", "c.mxl", "d.mei", "e.krn", "f.xml.txt", "g.py"]
    assert [name for name in names if re.search(hook["files"], name)] == names[:5]
    arguments = [*shlex.split(hook["entry"])[1:], *hook["args"]]
    assert run(*arguments, write("pom.xml", "<project/>")).exit_code == 0
    assert run(*arguments, write("-right.xml", RIGHT)).exit_code == 0
    assert run(*arguments, write("wrong.xml", WRONG)).exit_code == 1


@pytest.mark.skipif(os.environ.get("CI") != "true", reason="It installs the project twice: set CI=true")
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="pre-commit installs from a git repository")
@pytest.mark.parametrize(
    ("text", "status", "said"),
    [(WRONG, 1, "song.musicxml:8:9: error[duration-mismatch]"), (RIGHT, 0, "Passed")],
    ids=["faulty", "right"],
)
def test_try_repo_rejects_a_faulty_score_and_passes_a_right_one(write, tmp_path_factory, text, status, said):
    subprocess.run(["git", "init", "--quiet"], check=True)
    subprocess.run(["git", "add", write("song.musicxml", text), write("pom.xml", "<project/>")], check=True)
    head = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"], text=True).strip()
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pre_commit",
            "try-repo",
            ROOT,
            "musicxml-lsp",
            "--ref",
            head,
            "--color",
            "never",
        ],
        capture_output=True,
        text=True,
        env={**os.environ, "PRE_COMMIT_HOME": str(tmp_path_factory.mktemp("pre-commit"))},
    )
    assert (done.returncode, said in done.stdout) == (status, True), done.stdout + done.stderr
