import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import musicxml_lsp
from musicxml_lsp.cli.main import commands
from tests.scores import score
from tests.source.forms import FORMS

ROUNDED = score("d256 1/4 C5:85:eighth*3:2[ D5:85:eighth*3:2 E5:85:eighth*3:2]")
DOUBLED = score("d1 1/4 C5:1:quarter +C5:1:quarter")
KERN = "!!!OTL: Air\n**kern\n*M1/4\n=1\n4c 4c\n*-\n"
MEI = (Path(__file__).parents[1] / "formats/cases/tie-without-end.mei").read_text(encoding="utf-8")
SCORES = {
    "musicxml": (DOUBLED, "chord-duplicate"),
    "utf-16": (FORMS["utf-16-le"](DOUBLED), "chord-duplicate"),
    "mxl": (FORMS["mxl"](DOUBLED), "chord-duplicate"),
    "kern": (KERN, "chord-duplicate"),
    "kern bytes": (KERN.encode("utf-8-sig"), "chord-duplicate"),
    "mei": (MEI, "tie-unpaired"),
    "nothing": (b"", "unreadable-file"),
}


def piped(content, *arguments):
    return CliRunner().invoke(commands, arguments, input=content, catch_exceptions=False)


@pytest.mark.parametrize(("content", "rule"), SCORES.values(), ids=SCORES)
def test_standard_input_and_the_api_take_any_format(content, rule):
    result = piped(content, "check", "--format", "json", "-")
    (file,) = json.loads(result.stdout)["files"]
    assert (result.exit_code, file["path"], file["findings"][0]["rule"]) == (1, "-", rule)
    assert musicxml_lsp.check_text(content)[0].rule == rule


@pytest.mark.parametrize("form", ["crlf", "utf-16-be", "mxl"])
def test_fix_gives_a_pipe_and_a_program_what_it_writes_to_a_file(run, write, form):
    data = FORMS[form](ROUNDED)
    run("fix", name := write("a.mxl" if form == "mxl" else "a.xml", data))
    result = piped(data, "fix", "-")
    assert result.stdout_bytes == musicxml_lsp.repair_text(data).data == Path(name).read_bytes() != data
    assert (result.exit_code, "Fixed" in result.stderr, Path("-").exists()) == (0, True, False)


@pytest.mark.parametrize("data", [DOUBLED.encode(), b"no score \xff"])
@pytest.mark.parametrize("form", ["text", "json"])
def test_what_fix_leaves_passes_through(data, form):
    result = piped(data, "fix", "--format", form, "-")
    assert (result.exit_code, result.stdout_bytes) == (1, data)


def test_one_side_of_a_diff_may_be_standard_input(write):
    assert (
        "C5 on beat 1 is gone"
        in piped(DOUBLED, "diff", "-", write("a.xml", score("d1 1/4 C5:1:quarter"))).stdout
    )


def test_the_api_names_what_it_cannot_take(write):
    with pytest.raises(TypeError, match="str or bytes"):
        musicxml_lsp.check_text(Path("a.xml"))
    with pytest.raises(musicxml_lsp.ComparisonError, match=r"The new score: .*not well-formed"):
        musicxml_lsp.compare_text(DOUBLED, DOUBLED[:-30])
    with pytest.raises(musicxml_lsp.ComparisonError, match=r"absent\.xml"):
        musicxml_lsp.compare_paths("absent.xml", write("a.xml", DOUBLED))


def test_statistics_give_each_folder_s_findings_per_100_measures(run, write):
    clean = "d1 1/4 C5:1:quarter | D5:1:quarter | E5:1:quarter"
    write("a/one.xml", DOUBLED)
    write("a/two.xml", score(clean, clean))
    write("b/empty.xml", "")
    folders = json.loads(run("check", ".", "--statistics", "--format", "json", "--jobs", "1").stdout)[
        "folders"
    ]
    assert [list(row.values()) for row in folders] == [["a", 2, 4, 1, 25.0], ["b", 1, 0, 1, None]]
