"""Faults from public bug reports. A mark names the measure of each finding, and a twin has the right score."""

import re
from pathlib import Path

import pytest

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.changes import score_changes
from tests.scores import findings, first_fix, rules, score
from tests.source.forms import LAYOUTS

CASES = sorted((Path(__file__).parents[1] / "cases" / "missed").glob("*.musicxml"))
WRONG = [path for path in CASES if path.with_suffix(".right.musicxml") in CASES]


def mended(text):
    for _ in range(len(findings(text))):
        text = first_fix(text)[2] if rules(text) else text
    return text


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_it_has_exactly_the_findings_that_are_marked(path):
    text = path.read_text(encoding="utf-8")
    marks = re.finditer(r"<!-- expect: ([\w-]+)", text)
    assert [
        (text.count("<measure ", 0, each.span.end), each.finding.rule.name) for each in findings(text)
    ] == [(text.count("<measure ", 0, mark.start()), mark[1]) for mark in marks]


@pytest.mark.parametrize("path", WRONG, ids=lambda path: path.stem)
def test_the_first_fix_gives_the_twin(path):
    fixed = mended(path.read_text(encoding="utf-8"))
    right = path.with_suffix(".right.musicxml").read_text(encoding="utf-8")
    assert rules(fixed) == []
    assert score_changes(facts_of(Document(right)), facts_of(Document(fixed))) == []


def test_a_whole_note_as_a_placeholder_keeps_its_time_and_its_syllable():
    text = next(path for path in CASES if "placeholder" in path.stem).read_text(encoding="utf-8")
    fixed = mended(text)

    def syllables(score):
        time = 0
        for note in re.findall(r"<note>.*?</note>", score):
            yield from ((time, words) for words in re.findall(r"<text>(\w+)", note))
            time += int(re.search(r"<duration>(\d+)", note)[1])

    assert rules(fixed) == []
    assert list(syllables(fixed)) == list(syllables(text))


@pytest.mark.parametrize(
    "layout", ["crlf", "single quotes", "comments between tags", "a tag on each line", "timewise"]
)
@pytest.mark.parametrize("path", WRONG, ids=lambda path: path.stem)
def test_it_is_found_and_mended_however_the_file_is_laid_out(path, layout):
    text = path.read_text(encoding="utf-8")
    assert rules(LAYOUTS[layout](text)) == rules(text)
    assert rules(mended(LAYOUTS[layout](text))) == []


@pytest.mark.parametrize("value", ["whole", "quarter", "eighth"])
@pytest.mark.parametrize("durations", [(5, 11), (6, 10), (5, 2, 9), (5, 5, 6)], ids=str)
def test_any_value_as_a_placeholder_leaves_the_measure_full(value, durations):
    notes = " ".join(f"{step}5:{duration}:{value}" for step, duration in zip("CDEF", durations, strict=False))
    fixed = first_fix(score(f"d4 4/4 C5:16:whole | {notes} | C5:16:whole"))[2]
    assert rules(fixed) == []
    assert "tied" in fixed
