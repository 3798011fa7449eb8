from musicxml_lsp import check_text
from tests.scores import fixes, rules, score


def test_a_report_lists_no_fixes_for_a_measure_with_hundreds_of_findings_but_the_editor_has_them():
    text = score("d4 " + "C5:4:quarter C5:6:quarter " * 200)
    assert [finding.fixes for finding in check_text(text)] == [()] * 200
    assert list(fixes(text).values()) == [score("d4 " + "C5:4:quarter C5:4:quarter " * 200)]


def test_ever_finer_ratios_stop_the_timeline_and_not_the_check():
    text = score(
        "d1 4/4 " + " ".join(f"C5:1:quarter*{10**40 + n}:{10**40 + n - 1}" for n in range(1, 400, 2))
    )
    assert rules(text) == ["divisions-too-coarse", "duration-rounded"]
