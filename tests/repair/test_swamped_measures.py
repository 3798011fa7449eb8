from musicxml_lsp import check_text
from musicxml_lsp.score import values
from tests.scores import fixes, rules, score
from tests.spies import calls


def test_a_report_lists_no_fixes_for_a_measure_with_hundreds_of_findings_but_the_editor_has_them():
    text = score("d4 " + "C5:4:quarter C5:6:quarter " * 200)
    assert [finding.fixes for finding in check_text(text)] == [()] * 200
    assert list(fixes(text).values()) == [score("d4 " + "C5:4:quarter C5:4:quarter " * 200)]


def test_ever_finer_ratios_stop_the_timeline_and_not_the_check():
    text = score(
        "d1 4/4 " + " ".join(f"C5:1:quarter*{10**40 + n}:{10**40 + n - 1}" for n in range(1, 400, 2))
    )
    assert rules(text) == ["divisions-too-coarse", "duration-rounded"]


def test_a_note_is_not_tried_with_each_ratio_of_its_voice(monkeypatch):
    lengths = calls(monkeypatch, values, "_length")
    notes = [f"C4:1:quarter*{actual}:{actual - 1}" for actual in range(101, 301)]
    assert check_text(score(f"d1 4/4 {' '.join(notes)}"))
    assert 0 < len(lengths) < 20 * len(notes)
