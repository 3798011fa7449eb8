"""`fix` says what it has done."""

import json
from pathlib import Path

from musicxml_lsp import repair_text
from tests.scores import score

Q = "C5:4:quarter D5:4:quarter E5:4:quarter F5:4:quarter"
DOTTED = score(f"d4 4/4 {Q} | C5:4:quarter D5:6:quarter. E5:4:quarter F5:4:quarter | {Q}")
TRIPLET = "C5:5:eighth*3:2[ D5:5:eighth*3:2 E5:6:eighth*3:2] D5:16:quarter"


def under(text, side):
    start, end = side["range"]["start"], side["range"]["end"]
    assert start["line"] == end["line"]
    return text.splitlines()[start["line"] - 1][start["column"] - 1 : end["column"] - 1]


def test_a_change_to_the_music_is_listed_with_its_measure(run, write):
    lines = run("fix", "--unsafe", write("a.xml", DOTTED)).stdout.splitlines()
    assert lines[1].startswith("  Remove the dot of D5 on beat 2 [measure-overflow, ")
    assert lines[2] == "    Measure 2: D5 on beat 2 is now a quarter, not a dotted quarter."


def test_safe_rescaling_is_one_line_a_part(run, write):
    rounded = f"d16 2/4 {TRIPLET} | {TRIPLET} | {TRIPLET}"
    lines = run("fix", write("a.xml", score(rounded, rounded))).stdout
    assert [line for line in lines.splitlines() if line.endswith("]")] == [
        '  Part "Piano": the durations now follow the written notes in 3 measures [safe]'
    ] * 2


def test_json_gives_each_change_its_place_in_the_old_and_in_the_new_text(run, write):
    (file,) = json.loads(run("fix", "--unsafe", "--format", "json", write("a.xml", DOTTED)).stdout)["files"]
    (applied,) = file["applied"]
    (change,) = applied["changes"]
    assert (file["path"], file["held_back"]) == ("a.xml", 0)
    assert (applied["rule"], applied["safe"], change["aspect"]) == ("measure-overflow", False, "rhythm")
    assert [change["old"][key] for key in ("part", "measure", "measure_index")] == ["P1", "2", 1]
    old, new = under(DOTTED, change["old"]), under(Path("a.xml").read_text(), change["new"])
    assert "<step>D</step>" in old
    assert new == old.replace("<dot/>", "").replace("<duration>6", "<duration>4")


def test_the_old_side_keeps_its_number_when_an_earlier_fix_has_split_a_measure():
    text = score(f"d4 4/4 {Q} | {Q} {Q} | {Q} | {Q} +F5:4:quarter", f"d4 4/4 {Q} | {Q} | {Q} | {Q} | {Q}")
    last = repair_text(text, unsafe=True, min_confidence=0).applied[-1].changes[0]
    assert [(side.measure, side.measure_index) for side in (last.old, last.new)] == [("4", 3), ("5", 4)]


def test_a_fix_of_broken_xml_is_listed_with_its_measure(run, write):
    lines = run("fix", "--unsafe", write("a.xml", DOTTED.replace("<dot/>", "<dot/"))).stdout.splitlines()
    assert lines[2] == "    Measure 2 was not well-formed XML, so what it said before is unknown."


def test_a_program_gets_the_same_list():
    (applied,) = repair_text(DOTTED, unsafe=True).applied
    assert applied.title == "Remove the dot of D5 on beat 2"
    assert [change.new.measure for change in applied.changes] == ["2"]


def test_with_diff_the_list_stays_out_of_the_patch(run, write):
    result = run("fix", "--unsafe", "--diff", write("a.xml", DOTTED))
    assert ("Measure 2:" in result.stdout, "Measure 2:" in result.stderr) == (False, True)


def test_the_name_of_a_part_cannot_steer_the_terminal(run, write):
    text = score(f"d16 2/4 {TRIPLET}").replace("Piano", "Pi\x9b2Jano")
    listed = run("fix", write("a.xml", text), color=True).stdout
    assert "2Jano" in listed
    assert "\x9b" not in listed
