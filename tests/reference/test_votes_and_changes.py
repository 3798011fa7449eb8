"""Several references vote. Settings name them, and results follow their changes."""

import json

import pytest
from click.testing import CliRunner

from musicxml_lsp import check_path
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.cli.check import check
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import plans_named
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.source.edits import Span, difference
from tests.reference.tunes import RULE, notes, part, tune
from tests.scores import score

HIGH = tune(1)
RECOGNISED = "<identification><encoding><software>Audiveris</software></encoding></identification><part-list>"


def version(steps):
    measure = [(f"{step}5", 4) for step in steps]
    return score(part([*HIGH[:4], measure, *HIGH[4:]])).replace("<part-list>", RECOGNISED)


def test_a_reference_that_confirms_the_score_outvotes_another(against):
    assert against(version("CDEF"), version("CDEG"), version("CDEF")).found == []


def test_two_that_agree_come_before_a_third(against):
    compared = against(version("CDEF"), version("CDEA"), version("CDEG"), version("CDEG"))
    assert compared.first_fix().reason == "edition2.musicxml and edition3.musicxml agree on this."
    assert compared.mended() == version("CDEG")


def test_three_wrong_recognitions_make_a_right_one(against):
    assert notes(against(version("ADEF"), version("CAEF"), version("CDAF")).mended()) == notes(
        version("CDEF")
    )


def test_the_score_stands_where_each_of_its_notes_has_a_majority(against):
    assert against(version("CDEF"), version("CAEF"), version("CDAF")).found == []


@pytest.mark.parametrize("typed", ["<step>G", "<step", "<!--", "<step>F"])
def test_typing_gives_the_findings_of_a_fresh_check_with_no_new_alignment(against, typed):
    compared = against(version("AAAF"), version("AAAG"))
    document, at = compared.document, compared.text.index("<step>F", compared.text.index('number="5"'))
    assert len(compared.found) == 1
    texts = [compared.text[:at] + each + compared.text[at + 7 :] for each in (typed, "<step>G", "<step>B")]
    for text, count in zip(texts, (None, 0, 1), strict=True):
        document.edit(difference(str(document.text), text))
        found = compared.found
        assert count is None or len(found) == count
    assert [e.finding.message for e in locate(Document(texts[-1], document.settings))] == compared.messages
    assert document.score.references.alignments == 1


def test_a_setting_names_each_score_s_reference_by_its_stem(tmp_path):
    (tmp_path / "musicxml-lsp.toml").write_text('references = ["editions/{stem}.xml"]')
    (tmp_path / "editions").mkdir()
    (tmp_path / "editions/a.xml").write_text(version("CDEG"))
    for name in "ab":
        (tmp_path / f"{name}.musicxml").write_text(version("CDEF"))
    assert [each.rule for each in check_path(tmp_path / "a.musicxml")] == [RULE]
    assert check_path(tmp_path / "b.musicxml") == check_path(tmp_path / "a.musicxml", references=[]) == ()


def test_the_cache_follows_the_reference(tmp_path):
    (ours := tmp_path / "a.musicxml").write_text(version("CDEF"))
    counts = []
    for steps in ("CDEG", "CDEF"):
        (edition := tmp_path / "b.musicxml").write_text(version(steps))
        result = CliRunner().invoke(check, [str(ours), "--reference", str(edition), "--format", "json"])
        counts.append(len(json.loads(result.stdout)["files"][0]["findings"]))
    assert counts == [1, 0]


def test_a_missing_reference_stops_the_command(tmp_path):
    (ours := tmp_path / "a.musicxml").write_text(version("CDEF"))
    result = CliRunner().invoke(check, [str(ours), "--reference", "none.mid"])
    assert (result.exit_code, "does not exist" in result.output) == (2, True)


def test_a_musical_edit_may_go_against_the_reference(against):
    compared = against(version("CDEF"), version("CDEF"))
    assert compared.found == []
    at = compared.text.index("<note>") + 1
    selection = Selection(compared.document, Span(at, at))
    plan = plans_named(selection, "stepUp")[0]
    assert carried_out(selection, "stepUp", plan.title).edits


@pytest.mark.parametrize(
    ("setting", "options", "rules"),
    [
        ("", ["--reference", "edition.xml"], [RULE]),
        ('references = ["edition.xml"]', [], [RULE]),
        ("", ["--reference", "edition.xml", "--ignore", RULE], []),
        ('references = ["edition.xml"]', ["--select", "tie-unpaired"], []),
    ],
)
def test_a_reference_turns_its_rule_on_among_the_selected_ones(
    tmp_path, monkeypatch, setting, options, rules
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "musicxml-lsp.toml").write_text(f'select = ["voice-overlap"]\n{setting}')
    (tmp_path / "score.xml").write_text(version("CDEF"))
    (tmp_path / "edition.xml").write_text(version("CDEG"))
    done = CliRunner().invoke(check, ["score.xml", "--no-cache", "--format", "json", *options])
    assert [each["rule"] for file in json.loads(done.stdout)["files"] for each in file["findings"]] == rules
