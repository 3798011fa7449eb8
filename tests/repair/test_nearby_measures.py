"""Which right measures bear witness for a faulty one, and in what order."""

from musicxml_lsp.check.document import Document
from musicxml_lsp.repair.rhythm.evidence import nearby_measures
from musicxml_lsp.repair.rhythm.evidence.rest_of_score import RestOfScore
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.source.edits import Edit
from tests.scores import score

EVEN, HELD = "C4:4:quarter D4:4:quarter", "E4:8:half"
DOTTED, SNAPPED = "C4:6:quarter. D4:2:eighth", "G4:2:eighth F4:6:quarter."
WRONG = "C4:6:quarter. D4:4:quarter"


def around(document, measure):
    document.score.refresh()
    return RestOfScore(document.score, document.score.parts[0].slots[measure - 1]).nearby


def places(models):
    return [(model.slot.part.id, model.slot.index + 1) for model in models]


def in_two_four(*parts):
    return Document(score(*(f"d4 2/4 {' | '.join(measures)}" for measures in parts)))


def test_the_nearest_come_first_and_then_the_own_part():
    near = around(in_two_four([EVEN, WRONG, HELD, EVEN], [HELD] * 4), 2)
    assert places(near.models) == [
        ("P2", 2),
        ("P1", 1),
        ("P1", 3),
        ("P2", 1),
        ("P2", 3),
        ("P1", 4),
        ("P2", 4),
    ]
    assert places(near.within(0)) == [("P2", 2)]


def test_another_meter_and_what_is_out_of_reach_do_not_count(monkeypatch):
    monkeypatch.setattr(nearby_measures, "_MOST_MEASURES", 4)
    near = around(in_two_four([EVEN, EVEN, EVEN, WRONG, "3/4 C4:12:half.", f"2/4 {HELD}", HELD]), 4)
    assert places(near.models) == [("P1", 3), ("P1", 2), ("P1", 6)]


def test_a_rhythm_is_counted_in_the_own_voice():
    two_voices = f"v1 {DOTTED} <8 v2 {EVEN}"
    near = around(in_two_four([EVEN, two_voices, f"v1 {WRONG}", HELD, HELD, EVEN], [EVEN] * 6), 3)
    count, nearest = near.in_voice("1")[QUARTER, QUARTER]
    assert (count, near.distance(nearest)) == (2, 2)


def test_only_other_measures_show_a_rhythm_elsewhere():
    near = around(in_two_four([HELD, WRONG, HELD, EVEN], [HELD, DOTTED, HELD, HELD]), 2)
    assert near.lengths_elsewhere == {QUARTER, 2 * QUARTER}
    assert near.nearest_with((3 * QUARTER // 2, QUARTER // 2)) is None
    assert places([near.nearest_with((QUARTER, QUARTER))]) == [("P1", 4)]


def test_the_most_similar_melody_and_rhythm_come_first():
    near = around(in_two_four([SNAPPED, HELD, WRONG, HELD, HELD, DOTTED, DOTTED]), 3)
    dotted = near.models[-1].figure
    likeness, model = near.like(dotted.melody)[0]
    assert (likeness, places([model])) == (1, [("P1", 6)])
    rhythms = [figure.rhythm for figure in near.with_rhythm_like((3 * QUARTER // 2, QUARTER))]
    assert rhythms == [dotted.rhythm, dotted.rhythm[::-1]]


def test_it_follows_measures_that_go_and_change():
    document = in_two_four([HELD, EVEN, WRONG, DOTTED, SNAPPED])
    assert len(around(document, 3).models) == 4
    text = str(document.text)
    document.edit(Edit(text.index('<measure number="2"'), text.index('<measure number="3"'), ""))
    assert places(around(document, 2).models) == [("P1", 1), ("P1", 3), ("P1", 4)]
    at = str(document.text).rindex("<duration>2<")
    document.edit(Edit(at, at + len("<duration>2"), "<duration>7"))
    assert places(around(document, 2).models) == [("P1", 1), ("P1", 3)]
