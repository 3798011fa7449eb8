"""The three formats side by side, from the command line and the API."""

import json
import os
import subprocess
import sys
import threading
import warnings

import pytest

from musicxml_lsp import check_path, check_paths
from musicxml_lsp.formats.partitura.importing import partitura_module
from tests.formats.notation import kern, mei, places, under
from tests.scores import score

DOUBLED = '<chord dur="2"><note pname="e" oct="4"/><note xml:id="twin" pname="e" oct="4"/></chord>'
FAULTY = {
    "a.musicxml": score("d4 2/4 C4:8:half | C4:4:quarter D4:6:quarter. | E4:8:half +E4:8:half"),
    "b.MEI": mei("2c", "4c 4.d", DOUBLED),
    "c.Krn": kern("=1 2c =2 4c 4.d =3 2e+2e =="),
}
EXPECTED = [("measure-overflow", "2"), ("chord-duplicate", "3")]


@pytest.fixture
def folder(tmp_path):
    for name, text in FAULTY.items():
        (tmp_path / name).write_bytes(text.encode())
    return tmp_path


def run(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False, **options
    )


def test_the_same_faults_give_the_same_findings_and_nothing_else_is_printed(folder):
    done = run("-m", "musicxml_lsp", "check", "--format", "json", "--jobs", "1", folder)
    assert (done.returncode, done.stderr) == (1, "")
    keys = ("rule", "measure", "measure_index", "voice", "message")
    first, *others = (
        [tuple(finding[key] for key in keys) for finding in file["findings"]]
        for file in json.loads(done.stdout)["files"]
    )
    assert [finding[:2] for finding in first] == EXPECTED
    assert others == [first, first]


def test_fix_counts_the_findings_that_it_leaves(folder):
    done = run("-m", "musicxml_lsp", "fix", "--unsafe", folder / "c.Krn")
    assert done.returncode == 1
    assert "2 findings" in done.stdout + done.stderr
    assert (folder / "c.Krn").read_bytes() == FAULTY["c.Krn"].encode()


def test_the_settings_file_applies(folder):
    (folder / "musicxml-lsp.toml").write_text(
        'ignore = ["measure-overflow"]\n[severity]\nchord-duplicate = "info"'
    )
    said = [[(each.rule, each.severity) for each in file.findings] for file in check_paths([folder])]
    assert said == [[("chord-duplicate", "info")]] * 3


@pytest.mark.parametrize(("codec", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
@pytest.mark.parametrize(
    ("name", "comment", "marked"),
    [("b.MEI", "<!-- Été -->", '<note xml:id="twin" pname="e" oct="4"/>'), ("c.Krn", "!! Été", "2e")],
)
def test_files_as_people_save_them(tmp_path, name, comment, marked, codec, line_end):
    text = f"{comment}\n{FAULTY[name]}".replace("\n", line_end)
    (tmp_path / name).write_bytes(text.encode(codec))
    findings = list(check_path(tmp_path / name))
    if (name, codec) == ("b.MEI", "cp1252"):
        assert "declares no encoding, which means UTF-8, but has bytes" in findings.pop(0).message
    assert places(findings) == EXPECTED
    assert under(text, findings[1].range) == marked


@pytest.mark.parametrize(
    ("declared", "codec", "is_false"),
    [("ISO-8859-1", "latin-1", False), ("windows-1252", "cp1252", False), ("ISO-8859-1", "utf-8", True)],
)
def test_mei_is_read_as_it_is_declared(tmp_path, declared, codec, is_false):
    text = f'<?xml version="1.0" encoding="{declared}"?><!-- Été -->{FAULTY["b.MEI"]}'
    (path := tmp_path / "b.mei").write_bytes(text.encode(codec))
    findings = check_path(path)
    assert [found.rule for found in findings[:is_false]] == ["xml-declaration"] * is_false
    assert places(findings[is_false:]) == EXPECTED


def test_only_check_score_imports_partitura_and_it_never_sees_fluidsynth(folder):
    # Were it imported, this stand-in would end the process before any download could start.
    (folder / "fluidsynth.py").write_text("import os; os._exit(3)")
    program = (
        "import sys, musicxml_lsp\n"
        "for name in ('a.musicxml', 'b.MEI', 'c.Krn'):\n"
        "    print(len(musicxml_lsp.check_path(name)), 'partitura' in sys.modules)\n"
        "try: musicxml_lsp.check_score(None)\n"
        "except TypeError: print('partitura' in sys.modules)"
    )
    done = run("-c", program, cwd=folder, env={**os.environ, "PYTHONPATH": str(folder)})
    assert (done.returncode, done.stdout.splitlines()) == (0, [*["2 False"] * 3, "True"])


def test_what_partitura_prints_is_dropped_but_other_threads_are_heard(capsys, recwarn):
    with partitura_module("partitura.score"):
        print("noise")
        print("noise", file=sys.stderr)
        warnings.warn("noise", stacklevel=1)
        thread = threading.Thread(target=print, args=["progress"])
        thread.start()
        thread.join()
    assert tuple(capsys.readouterr()) == ("progress\n", "")
    assert not recwarn
