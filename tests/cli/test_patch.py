"""`fix --diff` is a patch."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.scores import score
from tests.source.forms import FORMS

FAULTY, FIXED = (score(f"d{n} 4/4" + " C5:4:quarter" * 4).replace("Piano", "Flûte") for n in (16, 4))
NO_PATCH = [name for name in FORMS if name.startswith(("utf-16", "mxl"))]


@pytest.fixture(params=["patch -p0 --batch", "git apply -p0"])
def apply(request):
    command = request.param.split()
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    return lambda result: subprocess.run(command, input=result.stdout_bytes, check=True)


@pytest.mark.parametrize(
    "form", [name for name in FORMS if name not in (*NO_PATCH, "utf-8 that declares utf-16")]
)
def test_it_applies_in_the_files_own_bytes(run, write, apply, form):
    apply(run("fix", "--diff", write("song.xml", FORMS[form](FAULTY))))
    assert Path("song.xml").read_bytes() == FORMS[form](FIXED)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX names")
@pytest.mark.parametrize(
    "name",
    [
        "my song.xml",
        "my  songs/Étude 1.xml",
        'a"b\\c.xml',
        "a\tb\nc.xml",
        " a.xml",
        "##[a].xml",
        "caf\udce9.xml",
    ],
)
def test_it_applies_whatever_the_name(run, write, apply, name):
    apply(run("fix", "--diff", write(name, FAULTY)))
    assert Path(name).read_bytes() == FIXED.encode()


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
@pytest.mark.parametrize("path", ["{here}/a/song.xml", "a/../a/song.xml", "link.xml"])
def test_it_names_the_file_as_both_programs_want_it(run, write, apply, path):
    Path("link.xml").symlink_to(write("a/song.xml", FAULTY))
    apply(run("fix", "--diff", path.format(here=Path.cwd())))
    assert Path("a/song.xml").read_bytes() == FIXED.encode()


@pytest.mark.parametrize("form", NO_PATCH)
def test_what_is_for_reading_only_says_so_and_spoils_no_patch(run, write, apply, form):
    names = write("a.xml", FAULTY), write("b.xml", FORMS[form](FAULTY)), write("c.xml", FAULTY)
    result = run("fix", "--diff", "--jobs", "1", *names)
    assert "b.xml: this diff is for reading only" in result.stderr
    assert "# +      <attributes><divisions>4<" in result.stdout
    apply(result)
    assert [Path(name).read_bytes() for name in names] == [
        FIXED.encode(),
        FORMS[form](FAULTY),
        FIXED.encode(),
    ]


def test_a_file_outside_the_current_folder_gets_advice(run, write, monkeypatch):
    write("song.xml", FAULTY)
    monkeypatch.chdir(Path(write("below/note.txt", "")).parent)
    assert "run this in a folder above the file" in run("fix", "--diff", "../song.xml").stderr
