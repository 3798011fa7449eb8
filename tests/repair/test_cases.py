"""Each score in `cases/` is judged by the notes that its fixes leave, against its right twin."""

from pathlib import Path

import pytest

from benchmarks.notes import parse, read_parts
from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import affordable_fixes, first_fix
from musicxml_lsp.source.disk.files import load

CASES = Path(__file__).parent / "cases"
NAMES = sorted(path.name.removesuffix(".right.musicxml") for path in CASES.glob("*.right.musicxml"))


def read(name):
    return (CASES / f"{name}.musicxml").read_text(encoding="utf-8")


def notes(text):
    root = parse(text)
    return read_parts(root), [
        (measure.get("number"), measure.get("implicit")) for measure in root.iter("measure")
    ]


@pytest.mark.parametrize("name", NAMES)
def test_first_fixes_restore_it(name):
    repair = repair_text(read(name), unsafe=True, min_confidence=0)
    assert (notes(repair.text), repair.left) == (notes(read(f"{name}.right")), ())


@pytest.mark.parametrize("name", NAMES)
def test_unsafe_restores_it_or_changes_nothing_and_plain_fix_changes_nothing(name):
    text = read(name)
    repaired = repair_text(text, unsafe=True).text
    assert repaired == text or notes(repaired) == notes(read(f"{name}.right"))
    assert repair_text(text).text == text


def test_where_nothing_decides_fixes_are_offered_and_none_is_applied():
    text = read("undecidable")
    [finding] = check_text(text)
    assert len(finding.fixes) > 2 and finding.fixes[0].confidence < 0.5
    assert repair_text(text, unsafe=True).text == text


@pytest.mark.parametrize("name", ["barline-lost", "durations-ignore-ratio", "tremolo-ratio-missing"])
def test_one_cause_is_one_finding(name):
    assert len(check_text(read(name))) == 1


@pytest.mark.parametrize(
    "path",
    [
        *(CASES / f"{name}.musicxml" for name in (*NAMES, "undecidable")),
        *sorted((CASES.parents[1] / "cases" / "flag").glob("*.musicxml")),
    ],
    ids=lambda path: path.stem,
)
def test_the_first_fix_is_the_same_whether_or_not_the_others_are_tried(path):
    def plain(ranked):
        return [(fix.title, fix.reason, list(fix.edits), confidence) for fix, confidence in ranked]

    document = Document(load(path).text)
    # A finder keeps its trials, so each way has its own.
    lazy, thorough = FixFinder(document), FixFinder(document)
    for located in locate(document):
        first, every = first_fix(lazy, located), plain(affordable_fixes(thorough, located))
        assert plain([first] if first else []) == every[:1]
        assert plain(affordable_fixes(lazy, located)) == every
