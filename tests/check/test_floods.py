"""Many findings that a person reads as one."""

from musicxml_lsp import check_text
from tests.scores import first_fix, rules, score


def chords(wrong):
    """Most chords are plain, and so cannot show the fault."""
    dotted, doubly, triplet = (12, 12, 12) if wrong else (18, 21, 8)
    plain = "C5:12:quarter +E5:12:quarter"
    measures = [
        f"C5:18:quarter. +E5:{dotted}:quarter. D5:6:eighth {plain} {plain}",
        f"C5:21:quarter.. +E5:{doubly}:quarter.. D5:3:16th {plain} {plain}",
        f"C5:8:quarter*3:2[ +E5:{triplet}:quarter*3:2 D5:8:quarter*3:2 "
        f"+F5:{triplet}:quarter*3:2 E5:8:quarter*3:2] {plain} {plain}",
    ]
    return score("d12 4/4 " + " | ".join(measures * 2))


def test_chord_notes_that_ignore_their_dots_or_ratio_are_one_habit():
    assert {finding.habit for finding in check_text(chords(wrong=True))} == {"chord-durations"}
    assert first_fix(chords(wrong=True))[2] == chords(wrong=False)


def song(count):
    """Measures of two quarters among those of three, at distances that make no pattern."""
    gaps = ((1, 2, 1, 3, 2, 2, 1, 4, 3, 1, 5) * 3)[:count]
    return score("d1 3/4 " + "".join("C5:3:half. | " * gap + "D5:2:half | " for gap in gaps) + "C5:3:half.")


def test_a_message_that_floods_a_part_is_shown_once_and_keeps_its_fixes():
    found = check_text(song(24))
    assert [finding.habit for finding in found] == ["measure-short-repeated"] * 24
    assert rules(first_fix(song(24))[2]) == ["measure-short"] * 23


def test_the_places_that_break_a_pattern_are_not_shown_one_by_one():
    gaps = [1] * 12 + [2, 1, 3, 2, 4] + [1] * 12
    text = score("d1 3/4 " + "".join("C5:3:half. | " * gap + "D5:2:half | " for gap in gaps) + "C5:3:half.")
    assert {finding.habit for finding in check_text(text)} == {"lengths-alternate", "measure-short-repeated"}


def test_a_few_are_shown_one_by_one():
    assert [finding.habit for finding in check_text(song(10))] == [None] * 10
