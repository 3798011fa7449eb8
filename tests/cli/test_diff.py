import json
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import html

from musicxml_lsp.engrave.drawing import FAULT_COLOUR, FIX_COLOUR
from tests.compare.test_summary import melody, part
from tests.scores import score
from tests.source.forms import zipped

OLD = score("d1 2/4 C5:1:quarter F4:1:quarter | G4:2:half")
NEW = OLD.replace("<step>F</step>", "<step>A</step>")
SAID = "Measure 1: F4 on beat 2 is now A4."


def test_text_says_each_change_and_sums_up(run, write):
    result = run("diff", write("a.musicxml", OLD), write("b.mxl", zipped({"b.xml": NEW})))
    assert result.exit_code == 1
    assert result.stdout == f"a.musicxml → b.mxl\n  {SAID}\n\n1 change in 1 file: 1 pitch.\n"


def test_no_change_has_status_0(run, write):
    result = run("diff", write("a.xml", OLD), write("b.xml", " ".join(OLD.split())))
    assert (result.exit_code, result.stdout) == (0, "No changes.\n")


def test_json_places_a_change_on_both_sides(run, write):
    (file,) = json.loads(
        run(
            "diff",
            "--format",
            "json",
            write("a.xml", OLD),
            write("b.xml", NEW.replace("<part ", "\n\n<part ")),
        ).stdout
    )["files"]
    (change,) = file["changes"]
    assert (file["old"], file["new"], change["aspect"], change["message"]) == (
        "a.xml",
        "b.xml",
        "pitch",
        SAID,
    )
    old, new = (change[side].pop("range") for side in ("old", "new"))
    assert change["old"] == change["new"] == {"part": "P1", "measure": "1", "measure_index": 0}
    assert "<step>F<" in "".join(OLD.splitlines()[old["start"]["line"] - 1 : old["end"]["line"]])
    assert new["start"]["line"] == old["start"]["line"] + 2


def test_aspects_are_selected_and_ignored(run, write):
    files = write("a.xml", OLD), write("b.xml", NEW.replace("<note>", '<note default-x="9">', 1))
    assert run("diff", *files, "--ignore", "pitch").exit_code == 0
    assert run("diff", *files, "--select", "layout,pitch").stdout.endswith("1 layout, 1 pitch.\n")
    wrong = run("diff", *files, "--select", "pich")
    assert (wrong.exit_code, "pitch" in wrong.stderr) == (2, True)


def test_all_lists_each_note_of_a_transposition(run, write):
    tune = score("d1 4/4 C5:1:quarter D5:1:quarter E5:1:quarter G5:1:quarter")
    files = write("a.xml", tune), write("b.xml", tune.replace("<octave>5", "<octave>4"))
    assert [run("diff", *files, *more).stdout.splitlines()[-1][:1] for more in ((), ("--all",))] == ["1", "4"]


def test_folders_pair_by_name_and_go_on_after_a_broken_file(run, write):
    for name, old, new in (("same.xml", OLD, OLD), ("bad.xml", OLD, OLD[:-90]), ("pom.xml", "<a/>", "<b/>")):
        write(f"old/{name}", old)
        write(f"new/{name}", new)
    write("old/sub/a.musicxml", OLD)
    write("new/sub/a.mxl", zipped({"a.xml": NEW}))
    write("old/gone.xml", OLD)
    write("new/come.xml", OLD)
    result = run("diff", "old", "new", "--format", "json", "--jobs", "2")
    said = {
        Path(file["new"] or file["old"]).name: [change["message"] for change in file["changes"]]
        for file in json.loads(result.stdout)["files"]
    }
    assert said == {
        "come.xml": ["The score is new."],
        "gone.xml": ["The score is gone."],
        "same.xml": [],
        "a.mxl": [SAID],
    }
    assert (result.exit_code, "bad.xml: Line" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("b.xml", OLD.replace("</pitch>", "", 1), "not well-formed"),
        ("b.xml", OLD.replace("</part-list>", ""), "not well-formed"),
        ("b.xml", OLD[: OLD.rindex("</measure>")], "not well-formed"),
        ("b.xml", "", "empty"),
        ("b.xml", "<project/>", "not a MusicXML score"),
        ("b.mxl", b"PK\x03\x04", "corrupt"),
        ("b.krn", "**kern\n4c\t4d\n", "Line 2"),
        ("b.mei", "<mei><music></mei>", "not well-formed"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_side_that_cannot_be_read_is_named_with_its_cause(run, write, name, content, cause):
    result = run("diff", write("a.xml", OLD), write(name, content))
    assert (result.exit_code, result.stderr.startswith(name), cause in result.stderr) == (2, True, True), (
        result.stderr
    )
    assert "No changes" not in result.stdout


@pytest.mark.parametrize(
    "arguments", [["a.xml"], ["a.xml", "absent.xml"], ["a.xml", "."], ["a.xml", "a.xml", "--output", "a.xml"]]
)
def test_a_wrong_call_has_status_2_and_touches_nothing(run, write, arguments):
    write("a.xml", OLD)
    assert (run("diff", *arguments).exit_code, Path("a.xml").read_text()) == (2, OLD)


def test_the_page_engraves_both_sides_and_keeps_a_score_s_text_as_text(run, write):
    lyric = "<lyric><text>&lt;script&gt;##[x]</text></lyric></note>"
    result = run(
        "diff", "--format", "html", write("a.xml", OLD), write("b.xml", NEW.replace("</note>", lyric, 1))
    )
    page = html.fromstring(result.stdout)
    old, new = (
        html.tostring(page.find(f".//figure[@class='{side}']/svg")).decode() for side in ("old", "new")
    )
    assert (FAULT_COLOUR in old, FIX_COLOUR in new, FAULT_COLOUR in new) == (True, True, False)
    assert SAID in page.text_content()
    assert (page.find(".//script"), "##[" in result.stdout, result.stdout.isascii()) == (None, False, True)


@pytest.mark.parametrize(
    "sign",
    [
        "<direction><direction-type><dynamics><p/></dynamics></direction-type></direction>",
        "<direction><direction-type><words>dolce</words></direction-type></direction>",
        "<attributes><key><fifths>2</fifths></key></attributes>",
        "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>",
    ],
)
def test_the_page_colours_a_new_sign(run, write, sign):
    files = write("a.xml", OLD), write("b.xml", OLD.replace("<note>", f"{sign}<note>", 1))
    assert FIX_COLOUR in run("diff", "--format", "html", *files).stdout


def test_the_page_engraves_kern(run, write):
    kern = "**kern\n*M2/4\n=1\n4cc\n4g\n=2\n2g\n*-\n"
    assert FIX_COLOUR in run("diff", "--format", "html", write("a.xml", OLD), write("b.krn", kern)).stdout


@pytest.mark.parametrize(("name", "text"), [("a.xml", OLD), ("a.krn", "**kern\n4c\n*-\n")])
def test_git_s_conflict_markers_are_named(run, write, name, text):
    first, line, rest = text.split("\n", 2)
    torn = f"{first}\n<<<<<<< HEAD\n{line}\n=======\n{line}\n>>>>>>> theirs\n{rest}"
    result = run("diff", write(name, text), write(f"torn-{name}", torn))
    assert result.exit_code == 2
    assert f"torn-{name}: Line 2: Git's conflict markers stand here." in result.stderr


def test_another_piece_is_not_summed_up_as_a_small_change(run, write):
    old, new = (score(part(melody(seed, 30))) for seed in (1, 2))
    result = run("diff", write("a.xml", old), write("b.xml", new))
    assert result.exit_code == 1
    assert result.stdout.endswith("\n\nNot the same piece: 1 pair of scores. --all lists every difference.\n")


def test_git_is_told_which_file_has_no_change(run, write):
    sides = [each for text in (OLD, f"{OLD} ") for each in (write(f"{len(text)}.xml", text), "0", "100644")]
    assert run("diff", "--git", "--", "x.xml", *sides).stdout == "a/x.xml → b/x.xml\n  No changes.\n\n"


def test_diff_starts_without_the_repairs_and_the_other_formats():
    program = "import sys, musicxml_lsp.cli.main, musicxml_lsp.cli.diff; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", program], text=True, cwd=Path(__file__).parents[2]
    )
    ours = {name.removeprefix("musicxml_lsp.") for name in loaded.split()}
    assert "compare.changes" in ours
    assert not ours & {"repair", "engrave.engraver", "formats.kern", "formats.mei.reading"}


def test_an_empty_choice_of_aspects_does_not_pass_as_no_change(run, write):
    result = run("diff", "--select", "", write("a.xml", OLD), write("b.xml", NEW))
    assert (result.exit_code, "No aspect is left" in result.stderr) == (2, True)
