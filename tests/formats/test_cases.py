"""Each file in `cases/`, with the rule, the measure and the marked text of every finding."""

from pathlib import Path

import pytest

from musicxml_lsp import check_path
from tests.formats.notation import under

CASES = Path(__file__).parent / "cases"
EXPECTED = {
    "beat-repeat-of-half-a-beat.mei": [],
    "deletion-restored.mei": [],
    "meter-at-end-of-layer.mei": [],
    "meter-changes-its-unit-alone.mei": [],
    "tie-left-to-ring.krn": [],
    "tie-linked-across-staves.krn": [],
    "value-2048.mei": [],
    "cadenza-in-cue-notes.krn": [],
    "chord-duplicate-in-uncounted-layer.mei": [("chord-duplicate", "2", '<note pname="e" oct="4"/>')],
    "empty-staff-under-final-long.mei": [],
    "final-long.krn": [],
    "grace-rest.krn": [],
    "notes-of-a-line-start-apart.krn": [("duration-mismatch", "2", "8e")],
    "one-missing-meter.krn": [("meter-mismatch", "2", "=2")],
    "overflow-beside-tuplet-attribute.mei": [
        ("measure-overflow", "2", '<note pname="c" oct="4" dur="8" tuplet="i1"/>')
    ],
    "overflow-points-at-last-note.krn": [("measure-overflow", "2", "4d")],
    "proportion-against-other-meter.krn": [],
    "short-beside-uncounted-layer.mei": [],
    "short-note-in-one-staff-of-a-part.krn": [("part-length-mismatch", "2", "8d")],
    "short-staff-under-brace.mei": [("measure-short", "2", '<note pname="d" oct="4" dur="8"/>')],
    "tie-inside-last-measure-of-section.krn": [("tie-unpaired", "2", "[4d")],
    "tie-without-end.mei": [("tie-unpaired", "1", '<note pname="c" oct="4" dur="2" tie="i"/>')],
}


@pytest.mark.parametrize("name", [path.name for path in sorted(CASES.iterdir())])
def test_case(name):
    text = (CASES / name).read_text(encoding="utf-8")
    said = [(each.rule, each.measure, under(text, each.range)) for each in check_path(CASES / name)]
    assert said == EXPECTED[name]
