"""The `merge` command, by itself and as a merge driver of git."""

import subprocess
import sys
import zipfile

import pytest
from click.testing import CliRunner

from benchmarks.versions.merges import rescaled
from musicxml_lsp.cli.main import commands
from musicxml_lsp.source.disk.archive import archive_around
from musicxml_lsp.source.disk.files import load
from tests.scores import findings, fixes, rules, score
from tests.source.forms import zipped

TUNE = "d1 2/4 C5:1:quarter D5:1:quarter | E5:1:quarter F5:1:quarter"
BASE, HIGHER, LOWER = (score(TUNE.replace("F5", pitch)) for pitch in ("F5", "A5", "F4"))
CHORD = score(f"{TUNE} +A5:1:quarter")


@pytest.fixture
def merge(tmp_path):
    """Runs the command on files that are named as git names them. Gives its result and the bytes of OURS."""

    def run(*versions):
        paths = [tmp_path / f".merge_file_{side}" for side in ("base", "ours", "theirs")]
        for path, version in zip(paths, versions, strict=True):
            path.write_bytes(version.encode() if isinstance(version, str) else version)
        return CliRunner().invoke(commands, ["merge", *map(str, paths)]), paths[1].read_bytes()

    return run


def test_a_conflict_has_status_1_and_is_told(merge):
    result, data = merge(BASE, HIGHER, LOWER)
    assert result.exit_code == 1
    assert "Measure 2. Ours: F5 on beat 2 is now A5. Theirs: F5 on beat 2 is now F4." in result.output
    assert rules(data.decode()) == ["merge-conflict"]


@pytest.mark.parametrize(
    ("versions", "cause"),
    [
        ((BASE, HIGHER, LOWER.replace("</step>", "</stop>", 1)), "not well-formed XML, in line 8"),
        (("", HIGHER, LOWER), "has no base"),
        ((BASE, HIGHER, "<html/>"), "not a MusicXML score"),
        ((BASE, HIGHER, b"PK\x03\x04 cut short"), "archive"),
    ],
)
def test_a_failure_has_status_2_and_leaves_ours_as_it_was(merge, versions, cause):
    result, data = merge(*versions)
    assert (result.exit_code, data) == (2, HIGHER.encode())
    assert cause in result.output


def test_a_letter_survives_the_other_sides_change_of_encoding(merge):
    def latin(text):
        return text.replace("UTF-8", "ISO-8859-1").encode("latin-1")

    named = BASE.replace("Piano", "Flûte")
    assert merge(BASE, latin(HIGHER), named)[1] == latin(HIGHER.replace("Piano", "Flûte"))
    wide = HIGHER.replace("UTF-8", "UTF-16")
    assert merge(BASE, named, wide.encode("utf-16"))[1] == wide.replace("Piano", "Flûte").encode("utf-16")


def test_a_conflict_names_a_sharp_in_an_encoding_that_has_none(merge):
    sharp = score(TUNE.replace("F5", "F#5"))
    _, data = merge(*(text.replace("UTF-8", "ISO-8859-1") for text in (BASE, HIGHER, sharp)))
    assert "is now F♯5" in findings(data.decode("latin-1"))[0].finding.message


def test_a_picture_that_they_have_put_into_the_archive_stays(merge, tmp_path):
    theirs = zipped({"score.xml": CHORD, "cover.png": b"picture"})
    result, _ = merge(zipped({"score.xml": BASE}), zipped({"score.xml": rescaled(BASE)}), theirs)
    assert result.exit_code == 0
    with zipfile.ZipFile(tmp_path / ".merge_file_ours") as archive:
        assert (archive.read("cover.png"), archive.read("score.xml")) == (
            b"picture",
            rescaled(CHORD).encode(),
        )


@pytest.fixture
def git_merge(tmp_path):
    """Commits three versions of some files in a new repository, and gives the status of merging them."""

    def git(*arguments):
        return subprocess.run(["git", *arguments], cwd=tmp_path, capture_output=True, check=False).returncode

    def run(files, with_driver=True, style="merge"):
        git("init", "-b", "base")
        settings = {"user.name": "A", "user.email": "a@example.org", "merge.conflictStyle": style}
        if with_driver:
            settings["merge.musicxml.driver"] = f'"{sys.executable}" -m musicxml_lsp merge %O %A %B --name %P'
            (tmp_path / ".gitattributes").write_text("*.musicxml merge=musicxml\n*.mxl merge=musicxml\n")
        for setting in settings.items():
            git("config", *setting)
        for side, branch in ((0, "base"), (2, "theirs"), (1, "ours")):
            assert not side or git("checkout", "-b", branch, "base") == 0
            for name, texts in files.items():
                data = texts[side].encode()
                (tmp_path / name).write_bytes(archive_around(data) if name.endswith(".mxl") else data)
            assert git("add", ".") == git("commit", "-m", branch) == 0
        return git("merge", "theirs", "-m", "Merge")

    return run


def test_git_merges_a_rescale_with_a_new_note_also_in_an_archive(git_merge, tmp_path):
    files = {"a.musicxml": (BASE, rescaled(BASE, 19), CHORD), "b c.mxl": (BASE, CHORD, rescaled(BASE, 19))}
    assert git_merge(files) == 0
    assert [load(tmp_path / name).text for name in files] == [rescaled(CHORD, 19)] * 2


def test_git_stops_at_a_conflict_in_an_archive(git_merge, tmp_path):
    assert git_merge({"a.mxl": (BASE, rescaled(HIGHER), LOWER)}) == 1
    assert fixes(load(tmp_path / "a.mxl").text) == {
        "Take ours": rescaled(HIGHER),
        "Take theirs": rescaled(LOWER),
    }


@pytest.mark.parametrize("style", ["merge", "diff3"])
@pytest.mark.parametrize(
    "sides",
    [
        (HIGHER, LOWER),
        (BASE.replace("Piano", "Harp"), BASE.replace("Piano", "Lute")),
        (score(f"{TUNE} | G5:2:half | A5:2:half"), score(f"{TUNE} | r:2:half")),
        (BASE.replace("UTF-8", "utf-8"), BASE.replace(' encoding="UTF-8"', "")),
    ],
    ids=["a note", "the header", "measures", "the first line"],
)
def test_the_markers_of_git_itself_are_one_finding_with_both_fixes(git_merge, tmp_path, sides, style):
    assert git_merge({"a.musicxml": (BASE, *sides)}, with_driver=False, style=style) == 1
    text = (tmp_path / "a.musicxml").read_text()
    assert rules(text) == ["merge-conflict"]
    assert fixes(text) == {"Take ours": sides[0], "Take theirs": sides[1]}


def test_fix_never_takes_a_side(merge, tmp_path):
    _, data = merge(BASE, HIGHER, LOWER)
    (path := tmp_path / "a.musicxml").write_bytes(data)
    result = CliRunner().invoke(commands, ["fix", "--unsafe", "--min-confidence", "0", str(path)])
    assert (result.exit_code, path.read_bytes()) == (1, data)


def test_a_marker_whose_partners_were_deleted_can_be_removed():
    assert fixes(BASE.replace("      <note>", "<<<<<<< HEAD\n      <note>", 1)) == {"Remove the marker": BASE}
