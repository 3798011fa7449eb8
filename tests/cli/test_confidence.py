from pathlib import Path

import pytest

from tests.scores import score

UNDECIDABLE = score("d4 4/4 C5:4:quarter G4:4:quarter A5:4:quarter D4:4:quarter B4:4:quarter")


def test_check_says_that_nothing_decides(run, write):
    assert "othing decides.\n" in run("check", write("a.xml", UNDECIDABLE)).stdout


def test_unsafe_says_how_many_fixes_it_held_back(run, write):
    name = write("a.xml", UNDECIDABLE)
    assert "Held back 1 first fix with a confidence under 0.9." in run("fix", "--unsafe", name).stdout
    assert "Held back" not in run("fix", name).stdout
    assert Path(name).read_text() == UNDECIDABLE


def test_at_0_every_first_fix_is_applied(run, write):
    result = run("fix", "--unsafe", "--min-confidence", "0", write("a.xml", UNDECIDABLE))
    assert (result.exit_code, "Held back" in result.stdout) == (0, False)


@pytest.mark.parametrize(
    "flags", ["--min-confidence 0.5", "--unsafe --min-confidence 2", "--unsafe --min-confidence nan"]
)
def test_a_bar_that_cannot_apply_is_refused(run, write, flags):
    result = run("fix", *flags.split(), write("a.xml", UNDECIDABLE))
    assert (result.exit_code, "--min-confidence" in result.stderr) == (2, True)
