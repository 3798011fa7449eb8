"""A measure that one part has too many, or lacks, is marked there and has fixes."""

import re

import pytest

from musicxml_lsp import repair_text
from tests.scores import findings, fixes, rules, score
from tests.source.forms import timewise

FINAL = "{<barline><bar-style>light-heavy</bar-style></barline>}"
MEASURE = re.compile(r" *<measure .*?</measure>\n", re.DOTALL)


def part(steps):
    music = {"3": "3/4 G4:3:half.", "2": "2/4 A4:2:half", "r": "r:2:half"}
    return "d1 2/4 " + " | ".join(music.get(step, f"{step}4:2:half") for step in steps) + f" {FINAL}"


def with_measure(text, place, times):
    """One measure of the file, by its place, so many times."""
    found = list(MEASURE.finditer(text))[place]
    return text[: found.start()] + found[0] * times + text[found.end() :]


def marked(text):
    (found,) = (each for each in findings(text) if each.finding.rule.name == "part-list-mismatch")
    return found.slot.part.id, found.slot.index, found.finding.message.partition(". ")[2]


@pytest.mark.parametrize("parts", [2, 3])
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_measure_that_stands_twice_is_removed(parts, place):
    right = score(*[part("CDEF")] * parts)
    text = with_measure(right, 4 + place, 2)
    assert marked(text) == ("P2", place + 1, "They lack this measure.")
    assert fixes(text, "part-list-mismatch")[f'Remove measure {place + 1} from part "P2"'] == right


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (["CDEFG", "CDBEFG", "CDEFG"], ("P2", 2, "They seem to lack this measure.")),
        (["CDEFG", "CDEFG", "CDFG"], ("P3", 2, "It seems to lack 1 measure before this one.")),
        (["CDrrEFG", "CDEFG"], ("P1", 2, "They seem to lack the 2 measures from here.")),
        (["CDDEF", "CDEF"], ("P1", 2, "They seem to lack this measure.")),
        (["CDEF", "CDE", "CDE"], ("P1", 3, "They seem to lack this measure.")),
        (["CD32E", "CD32E", "CD2E"], ("P3", 2, "It seems to lack 1 measure before this one.")),
    ],
)
def test_where_the_numbers_run_on_the_music_shows_the_place(parts, expected):
    text = score(*map(part, parts))
    assert marked(text) == expected
    results = fixes(text, "part-list-mismatch")
    assert any(title.startswith("Add") for title in results)
    assert [rules(fixed) for fixed in results.values()] == [[]] * len(results)


def test_the_final_barline_stays_when_the_last_measure_goes():
    fixed = fixes(score(part("CDEF"), part("CDE")), "part-list-mismatch")['Remove measure 4 from part "P1"']
    assert fixed == score(part("CDE"), part("CDE"))


def test_a_lost_measure_comes_back_as_rests_with_its_meter():
    text = with_measure(score(part("CD32E"), part("CD32E")), 7, 0)
    assert marked(text) == ("P2", 2, "It lacks 1 measure before this one.")
    # The other part's measure sets a meter, so it is not offered for removal.
    ((title, fixed),) = fixes(text, "part-list-mismatch").items()
    assert title == 'Add measure 3 to part "P2", with rests'
    assert (rules(fixed), fixed.count("<beats>3"), fixed.count('<rest measure="yes"/>')) == ([], 2, 1)


def test_a_part_that_a_timewise_measure_lacks():
    text = timewise(score(part("CDE"), part("CDE")))
    lost = list(re.finditer(r'<part id="P2">.*?</part>', text, re.DOTALL))[1]
    (fixed,) = fixes(text[: lost.start()] + text[lost.end() :], "part-list-mismatch").values()
    assert rules(fixed) == []


def test_a_repair_removes_only_a_measure_that_stands_twice():
    right = score(part("CDEF"), part("CDEF"))
    twice, lost = (with_measure(right, 5, times) for times in (2, 0))
    assert repair_text(twice, unsafe=True, min_confidence=0).text == right
    assert repair_text(lost, unsafe=True).text == lost


@pytest.mark.parametrize("name", ["P1", "P2"])
def test_a_comment_on_either_of_two_uneven_parts_silences_the_finding(name):
    tag = f'<part id="{name}">'
    text = score(part("CDDEF"), part("CDEF"))
    assert rules(text) == ["part-list-mismatch"]
    assert rules(text.replace(tag, f"<!-- musicxml-lsp: ignore part-list-mismatch -->{tag}")) == []


def test_a_repair_removes_a_last_measure_that_stands_twice():
    right = score(*["d1 2/4 C4:2:half | D4:2:half"] * 3)
    assert repair_text(with_measure(right, 5, 2), unsafe=True, min_confidence=0).text == right
