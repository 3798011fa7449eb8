import pytest

from musicxml_lsp import compare_paths


@pytest.mark.parametrize(
    ("name", "measures", "words"),
    [
        ("Chopin-Sonata_2-1st_no_repeat", {"125", "126", "133", "134", "135"}, "tuplet bracket start"),
        ("Bach-Prelude-bwv_874", {"21"}, "in 4:6, not an eighth in 8:18"),
        ("Beethoven-Piano_Sonatas-17-2", {"96"}, "the rest on beat 2½ is gone"),
        ("Bach-Prelude-bwv_876", {"52"}, "has lost its invisibility"),
    ],
)
def test_diff_shows_the_repairs_of_the_paper(corpus, name, measures, words):
    if not (old := corpus / "corrected" / f"paper-{name}.mxl").exists():
        pytest.skip("The corpus has no corrected scores")
    changes = compare_paths(old, old.with_suffix(".right.mxl"))
    assert {change.old.measure for change in changes} == measures
    assert any(words in change.message for change in changes)
