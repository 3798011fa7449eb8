"""The tokens of a line start together. Where they do not, one token is blamed and its value named."""

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN
from musicxml_lsp.repair.whole.trying import tried_fixes
from musicxml_lsp.source.edits import apply_edits
from tests.formats.notation import checked, kern, places, under


def piece(measure, spines=2, before=""):
    full = ",".join(["2C"] * spines)
    bar = lambda number: ",".join([f"={number}"] * spines)  # noqa: E731
    return kern(f"{before} {bar(1)} {full} {bar(2)} {measure} {bar(3)} {full}", spines)


# A measure, the token in it that is spoilt, and what that becomes.
SLIPS = {
    "too short": (piece("8C,8d 8D,8e 4E,4f"), "8d", "16d", "part-length-mismatch"),
    "too long": (piece("8C,8d 8D,8e 4E,4f"), "8e", "4e", "measure-overflow"),
    "the last of its measure": (piece("4C,4d 4D,4e"), "4e", "8e", "part-length-mismatch"),
    "a lost dot": (piece("4C,4.d 4D,. .,8e"), "4.d", "4d", "part-length-mismatch"),
    "a false dot behind the pitch": (piece("4C,4d 4D,4e"), "4d", "4d.", "measure-overflow"),
    "a rest": (piece("4r,4d 4D,4e"), "4r", "2r", "measure-overflow"),
    "a whole chord": (piece("4C,4d+4f 4D,4e"), "4d 4f", "8d 8f", "part-length-mismatch"),
    "the first note of a chord": (piece("4C,4d+4f 4D,4e"), "4d", "8d", "part-length-mismatch"),
    "in a triplet": (piece("4C,12dL .,12e .,12fJ 4D,4g"), "12e", "24e", "part-length-mismatch"),
    "a quarter under a beam": (piece("4C,8dL .,8eJ 4D,4f"), "8eJ", "4eJ", "measure-overflow"),
    "in half of a split spine": (piece("*,*^ 4C,2g,4d 4D,.,4e *,*v,*v"), "4e", "8e", "part-length-mismatch"),
    "just before a join": (piece("*,*^ 4C,4g,4d *,*v,*v 4D,4e"), "4d", "8d", "part-length-mismatch"),
    "among three spines": (piece("4C,4d,4g 4D,4e,4a", 3), "4g", "2g", "measure-overflow"),
    "in a staff of a part": (
        piece("4C,4d 4D,4e", before="*part1,*part1"),
        "4d",
        "8d",
        "part-length-mismatch",
    ),
    "behind a grace note": (piece("4C,4d .,8gq 4D,4e"), "4e", "2e", "measure-overflow"),
    "a breve": (kern("*M2/1,*M2/1 =2,=2 1C,0d 1D,.", 2), "0d", "1d", "part-length-mismatch"),
}


@pytest.mark.parametrize(("right", "token", "spoilt", "rule"), SLIPS.values(), ids=SLIPS)
def test_a_wrong_value_is_one_finding_on_its_token_and_the_fix_restores_it(right, token, spoilt, rule):
    assert WholeDocument(right, KERN, Settings()).findings == []
    wrong = right.replace(token, spoilt)
    (found,) = (checked_text := WholeDocument(wrong, KERN, Settings())).findings
    assert (found.finding.rule.name, wrong[slice(*found.span)]) == (rule, spoilt)
    ((fix, _),) = tried_fixes(checked_text, found)
    assert apply_edits(wrong, fix.edits) == right


def test_the_message_does_the_arithmetic(tmp_path):
    (finding,) = checked(tmp_path, piece("8C,4d 8D,8e 4E,4f"))
    assert finding.message == (
        "D4 is a quarter, but the other spines leave it an eighth. Its voice runs an eighth past the barline."
    )


@pytest.mark.parametrize(("usual", "blamed"), [("2C,4.g .,8a", "4d"), ("2C,4g .,4a", "8e")])
def test_the_rhythms_of_the_score_decide_between_two_suspects(tmp_path, usual, blamed):
    text = kern(" ".join(f"={n},={n} {usual}" for n in range(1, 20)) + " =20,=20 2C,4d .,8e", 2)
    (finding,) = checked(tmp_path, text)
    assert under(text, finding.range) == blamed


def test_two_wrong_values_are_one_finding_where_the_spines_first_part(tmp_path):
    text = piece("8C,4d 8D,4e 4E,4f")
    assert places(checked(tmp_path, text)) == [("duration-mismatch", "2")]


def test_a_lost_token_is_found(tmp_path):
    text = piece("4C,. 4D,4e")
    (finding,) = checked(tmp_path, text)
    assert (finding.measure, under(text, finding.range)) == ("2", "4e")


def test_a_finding_that_is_not_selected_does_not_hide_one_that_is(tmp_path):
    found = checked(tmp_path, piece("8C,4d 8D,4e 4E,4f"), select=["measure-overflow"])
    assert places(found) == [("measure-overflow", "2")]
