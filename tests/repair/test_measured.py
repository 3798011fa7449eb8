"""The confidence of a fix comes from the table of kinds, and from nowhere else."""

import re

import pytest

from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import FEWEST_TRIALS, LEAVES_MORE, NEVER_SEEN, Row, table
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.repair.wording import sureness
from tests.scores import rules, score

RIGHT = score("d1 1/4 C5:1:quarter")
DOUBLED = RIGHT.replace("<step>C</step>", "<step>C</step>" * 2)
KIND = "schema: remove a copy"
beam = '{{<beam number="1">{}</beam>}}'.format


def shown(text):
    document = Document(text)
    return sureness(*ranked_fixes(FixFinder(document), locate(document)[0])[0])


def test_each_row_is_well_formed():
    assert set(table()) == {"kinds", "circumstances"}
    for name in table()["kinds"].keys() - {LEAVES_MORE}:
        assert re.fullmatch(r"[a-z]+( [a-z]+)?: [a-z][^:]*[a-z>]", name)
    for name, row in (*table()["kinds"].items(), *table()["circumstances"].items()):
        assert 0 <= row.right <= row.trials > 0, name
        assert row.weight > 0, name
    assert all(row.weight <= 1 <= row.power for row in table()["circumstances"].values())


def test_a_few_trials_do_not_order_rivals():
    assert {row.weight for row in table()["kinds"].values() if row.trials < FEWEST_TRIALS} == {
        NEVER_SEEN.weight
    }


@pytest.mark.parametrize(("weight", "said", "after"), [(3, "75%", DOUBLED), (19, "95%", RIGHT)])
def test_the_table_gives_the_confidence(monkeypatch, weight, said, after):
    monkeypatch.setitem(table()["kinds"], KIND, Row(100, 100 * weight // (weight + 1), weight))
    assert check_text(DOUBLED)[0].fixes[0].confidence == pytest.approx(weight / (weight + 1))
    assert shown(DOUBLED) == said
    assert repair_text(DOUBLED, unsafe=True).text == after


@pytest.mark.parametrize(("trials", "said", "after"), [(29, "not measured", DOUBLED), (30, "99%", RIGHT)])
def test_a_kind_needs_thirty_trials(monkeypatch, trials, said, after):
    monkeypatch.setitem(table()["kinds"], KIND, Row(trials, trials, 99))
    assert shown(DOUBLED) == said
    assert repair_text(DOUBLED, unsafe=True).text == after


def test_a_kind_with_no_row_is_not_measured(monkeypatch):
    monkeypatch.delitem(table()["kinds"], KIND)
    assert shown(DOUBLED) == "not measured"
    assert repair_text(DOUBLED, unsafe=True).text == DOUBLED


def by(program, notes):
    """The measure's odd rhythm, made up with rests, is what a recogniser leaves where it has lost notes."""
    text = score(f"d8 4/4 C5:32:whole | {notes} F5:2:16th G5:4:eighth A5:12:quarter. r:2:16th r:4:eighth")
    encoding = f"<identification><encoding><software>{program}</software></encoding></identification>"
    return text.replace("<part-list>", f"{encoding}<part-list>")


LOOSE_BEAM = f"C5:4:eighth{beam('begin')} D5:4:eighth{beam('begin')}"


@pytest.mark.parametrize(
    ("notes", "rule"), [("C5:8:quarter +C5:8:quarter", "chord-duplicate"), (LOOSE_BEAM, "spanner-unpaired")]
)
def test_the_trace_of_a_misreading_is_not_tidied_away(notes, rule):
    def confidence(text):
        return next(each for each in check_text(text) if each.rule == rule).fixes[0].confidence

    text = by("PhotoScore Ultimate 8", notes)
    assert repair_text(text, unsafe=True).text == text
    assert confidence(text) < confidence(by("MuseScore 4", notes)) / 2


def test_the_same_beam_is_mended_in_a_score_that_a_person_wrote():
    assert "spanner-unpaired" not in rules(repair_text(by("MuseScore 4", LOOSE_BEAM), unsafe=True).text)
