"""Faults of the public scores that are known from the paper, or model-labelled by reading them."""

from collections import Counter

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.checking import check_file
from musicxml_lsp.collection.job import Job

FIGURES = [
    ("Beethoven-Piano_Sonatas-17-2", "94", "duration-rounded"),
    ("Beethoven-Piano_Sonatas-31-1", "55", "measure-overflow"),
    *(("Beethoven-Piano_Sonatas-17-3", number, "voice-overlap") for number in ("364", "372", "376", "380")),
    ("Chopin-Etudes_op_25-12", "7", "measure-overflow"),
    ("Liszt-Transcendental_Etudes-3", "97", "measure-overflow"),
    ("Beethoven-Piano_Sonatas-21-1", "97", "chord-duplicate"),
    ("Beethoven-Piano_Sonatas-3-1", "232", "measure-overflow"),
]

# By the start of the file's name: the rule, how often, and the reason.
TEST_SUITE = {
    "03e": [("schema", 1, "a score-part has no part-name")],
    "11b": [("move-outside-measure", 1, "a backup of 384 after a note of 4")],
    "24a": [("tie-unpaired", 1, "a grace note starts a tie that nothing stops")],
    "24e": [("staff-undeclared", 1, "grace notes on staff 2, and no <staves>")],
    "32c": [("accidental-mismatch", 3, "three sharps on an A with no <alter>")],
    "32ad": [("xml-syntax", 1, "a measure has no end tag")],
    "33e": [
        ("duration-mismatch", 1, "a quarter with the duration of a whole note, which also overfills 3/4")
    ],
    "33g": [("spanner-unpaired", 1, "the last chord starts two slurs, and one stops")],
    "33i": [
        (
            "tie-unpaired",
            3,
            "two starts with no stop in the next measure, and a stop with no start in the last",
        )
    ],
    "41g": [("part-list-mismatch", 1, "the part has no id"), ("divisions-missing", 1, "no divisions")],
    "41h": [
        ("part-list-mismatch", 2, "two of its parts are not listed"),
        ("divisions-missing", 3, "no divisions in any of its three parts"),
    ],
    "45f": [("repeat-unpaired", 1, "an ending stops and never started")],
    "51b": [("divisions-missing", 1, "no divisions")],
    "51c": [("divisions-missing", 1, "no divisions")],
    "51d": [("divisions-missing", 1, "no divisions")],
    "61f": [("tie-unpaired", 2, "two grace notes start ties that nothing stops")],
    "61g": [("lyric-duplicate", 1, "two lyrics of a note have one number and one name")],
    "71e": [
        ("chord-duplicate", 1, "A2 twice on one string"),
        ("fret-mismatch", 2, "a chord has two pitches on each of two strings"),
    ],
    "74a": [
        ("duration-mismatch", 1, "a dotted eighth with the duration of a quarter"),
        ("schema", 1, "a figured bass with no figure"),
    ],
    "99a": [("spanner-unpaired", 1, "beams begin and never end")],
    "99d": [("schema", 4, "an accordion-middle that is empty, a word, 0 and 5")],
}


def findings(path):
    return [f for f in check_file(Job(path, Settings(), fixes=False)).result.findings if f.severity != "info"]


@pytest.mark.parametrize(("name", "measure", "rule"), FIGURES)
def test_each_figure_of_the_paper(corpus, name, measure, rule):
    assert [f.rule for f in findings(corpus / "asap" / f"{name}.mxl") if f.measure == measure] == [rule]


def test_lost_tuplet_starts_do_not_cascade(corpus):
    found = findings(corpus / "asap" / "Chopin-Sonata_2-1st_no_repeat.mxl")
    assert {
        f.measure for f in found if f.rule.startswith(("tuplet", "measure", "voice", "duration", "move"))
    } == {*("7", "125", "126", "133", "134", "135")}


def test_the_test_suite_has_these_faults_and_no_others(corpus):
    paths = [
        path for path in (corpus / "test-suite").iterdir() if path.suffix in (".xml", ".musicxml", ".mxl")
    ]
    found = Counter((path.name.partition("-")[0], f.rule) for path in paths for f in findings(path))
    assert found == {(name, rule): times for name, faults in TEST_SUITE.items() for rule, times, _ in faults}
