"""A note is its length in 16ths, then its beams: `1bb` is a 16th that begins two."""

import pytest

from tests.scores import first_fix, marked, rules, score

TYPES = {"1": "16th", "2": "eighth", "3": "eighth.", "4": "quarter"}
BEAMS = {"b": "begin", "c": "continue", "e": "end", ">": "forward hook", "<": "backward hook"}


def beamed(shorthand):
    def note(word):
        if word[0] not in TYPES or "/" in word:
            return word
        beams = "".join(f'<beam number="{n}">{BEAMS[sign]}</beam>' for n, sign in enumerate(word[1:], 1))
        return f"C5:{word[0]}:{TYPES[word[0]]}{{{beams}}}"

    return score("d4 " + " ".join(map(note, shorthand.split())))


@pytest.mark.parametrize(
    ("wrong", "title", "right"),
    [
        ("1/4 2b 2c", "End the beam at C5 on beat 1½", "1/4 2b 2e"),
        ("1/4 2b 2", "End the beam at C5 on beat 1½", "1/4 2b 2e"),
        ("1/4 2c 2e", "Begin the beam at C5 on beat 1", "1/4 2b 2e"),
        ("1/4 2 2e", "Begin the beam at C5 on beat 1", "1/4 2b 2e"),
        ("1/4 1bb 1cc 1cc 1cc", "End the beam at C5 on beat 1¾", "1/4 1bb 1cc 1cc 1ee"),
        ("1/4 1bb 1cc 1cc 1", "End the beam at C5 on beat 1¾", "1/4 1bb 1cc 1cc 1ee"),
        ("1/4 1bb 1cc 2c", "End the beam at C5 on beat 1½", "1/4 1bb 1ce 2e"),
        ("1/4 2b 2<", "End the beam at C5 on beat 1½", "1/4 2b 2e"),
        ("3/8 2b 2c 2", "End the beam at C5 on beat 3", "3/8 2b 2c 2e"),
        ("1/4 2b 2c | 2c 2c", "End the beam at C5 on beat 1½ of measure 2", "1/4 2b 2c | 2c 2e"),
        ("2/4 2b 2b 2b 2e", "End the beam at C5 on beat 1½", "2/4 2b 2e 2b 2e"),
        ("1/4 1bb 1cc 1cc 1bb", "End the beam at C5 on beat 1¾", "1/4 1bb 1cc 1cc 1ee"),
        ("2/4 2b 2e 2e 2e", "Begin the beam at C5 on beat 2", "2/4 2b 2e 2b 2e"),
        ("2/4 3b 1ce 2c 2e", "Make beam 2 of C5 on beat 1¾ a backward hook", "2/4 3b 1c< 2c 2e"),
        ("2/4 2b 2c 1ce 3e", "Make beam 2 of C5 on beat 2 a forward hook", "2/4 2b 2c 1c> 3e"),
        ("1/4 3b 1ee", "Make beam 2 of C5 on beat 1¾ a backward hook", "1/4 3b 1e<"),
        ("1/4 1bb 3e", "Make beam 2 of C5 on beat 1 a forward hook", "1/4 1b> 3e"),
        ("1/4 1be 3e", "Make beam 2 of C5 on beat 1 a forward hook", "1/4 1b> 3e"),
        ("1/4 3b 1cb", "End the beam at C5 on beat 1¾", "1/4 3b 1e<"),
    ],
)
def test_a_group_is_one_finding_with_a_confident_fix(wrong, title, right):
    assert rules(beamed(wrong)) == ["spanner-unpaired"]
    assert first_fix(beamed(wrong)) == (title, True, beamed(right))
    assert rules(beamed(right)) == []


@pytest.mark.parametrize("after", ["2b 2e", "2 r:2:eighth"])
def test_a_beam_that_could_go_on_ends_on_the_beat(after):
    assert first_fix(beamed(f"2/4 2b 2c {after}"))[2] == beamed(f"2/4 2b 2e {after}")


@pytest.mark.parametrize("wrong", ["1/4 1bb 1ec 1cc 1ee", "1/4 1bb 1cc 1bc 1ee"])
def test_an_inner_beam_shows_that_the_primary_one_goes_on(wrong):
    assert first_fix(beamed(wrong))[2] == beamed("1/4 1bb 1cc 1cc 1ee")


def test_the_finding_is_on_the_beam_that_is_wrong():
    assert marked(beamed("1/4 3b 1ee")) == ['<beam number="2">end</beam>']


def test_an_inner_beam_does_not_pair_with_one_of_another_group():
    assert marked(beamed("2/4 1bb 3e 3b 1ee")) == [
        '<beam number="2">begin</beam>',
        '<beam number="2">end</beam>',
    ]


def test_each_unended_group_of_a_measure_is_a_finding():
    assert rules(beamed("2/4 2b 2c 2b 2c")) == ["spanner-unpaired"] * 2


def test_a_beam_on_one_note_is_not_removed_unasked():
    assert first_fix(beamed("2/4 2b r:2:eighth 4")) == (
        "Remove the beam of C5 on beat 1",
        False,
        beamed("2/4 2 r:2:eighth 4"),
    )


def test_a_beam_into_an_overfull_measure_is_not_blamed():
    assert rules(beamed("1/4 2b 2c | 2e 4")) == ["measure-overflow"]
