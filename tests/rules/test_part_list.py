"""Part groups, and the fixes of the part list."""

import re

import pytest

from tests.scores import first_fix, rules, score

PART = "d4 1/4 C5:4:quarter"


def listed(shorthand):
    """`p` is a part, `(1` starts group 1 and `)1` stops it."""
    text = score(*[PART] * shorthand.count("p"))
    entries = iter(re.findall(r"<score-part .*?</score-part>", text))
    inner = "".join(
        next(entries)
        if word == "p"
        else f'<part-group type="{"start" if word[0] == "(" else "stop"}" number="{word[1]}"/>'
        for word in shorthand.split()
    )
    return re.sub(r"(?<=<part-list>).*(?=</part-list>)", inner, text)


@pytest.mark.parametrize("groups", ["(1 p p )1 (1 p p )1", "(1 p (2 p )1 p )2", "(1 (2 p p )2 p )1"])
def test_groups_may_follow_overlap_and_nest(groups):
    assert rules(listed(groups)) == []


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("(1 p p", "(1 p p )1"),
        ("(1 p p (1 p p )1", "(1 p p )1 (1 p p )1"),
        ("(1 p p p p", "(1 p p p p )1"),
        ("(1 p p )2", "(1 p p )1"),
        ("p p )1", "(1 p p )1"),
        ("(1 p p )1 )1", "(1 p p )1"),
    ],
)
def test_a_group_with_one_end(wrong, right):
    assert rules(listed(wrong)) == ["part-list-mismatch"]
    assert first_fix(listed(wrong))[1:] == (False, listed(right))


@pytest.mark.parametrize("name", ["P1", "P2"])
def test_an_unlisted_part_gets_its_entry(name):
    entry = f'<score-part id="{name}"><part-name>Piano</part-name></score-part>'
    text = first_fix(listed("p p").replace(entry, ""))[2]
    assert (re.findall(r'<score-part id="(\w+)"', text), rules(text)) == (["P1", "P2"], [])


def test_an_entry_with_no_part_is_not_removed_unasked():
    wrong = re.sub(r'  <part id="P2">.*</part>\n', "", listed("p p"), flags=re.DOTALL)
    assert first_fix(wrong) == ("Remove this <score-part>", False, listed("p"))
