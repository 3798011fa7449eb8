import json

import pytest

from musicxml_lsp import check_text
from tests.scores import score

TEXT = score("d4 2/4 " + "C5:4:quarter~ C5:4:quarter |" * 12 + "C5:8:half +C5:8:half")


@pytest.mark.parametrize("form", ["full", "github", "html"])
def test_a_habit_is_shown_once_unless_all_are_asked_for(run, write, form):
    once, each = (
        run("check", write("a.musicxml", TEXT), "--format", form, *more).output for more in ([], ["--all"])
    )
    assert (once.count("This tie starts"), each.count("This tie starts")) == (1, 12)
    assert ("and 11 more like it" in once, "more like it" in each) == (True, False)
    assert check_text(TEXT)[-1].message in once


def test_the_totals_count_each_finding(run, write):
    assert run("check", write("a.musicxml", TEXT)).output.endswith("13 warnings in 1 file.\n")


def test_formats_for_programs_list_each_finding(run, write):
    def output(form):
        return run("check", write("a.musicxml", TEXT), "--format", form).output

    habits = ["ties-never-stopped"] * 12 + [None]
    assert len(output("concise").splitlines()) == 13
    assert [each["habit"] for each in json.loads(output("json"))["files"][0]["findings"]] == habits
    assert [
        each["properties"]["habit"] for each in json.loads(output("sarif"))["runs"][0]["results"]
    ] == habits
