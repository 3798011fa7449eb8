"""`fix` gives up on a finding as soon as no fix can reach its bar. That must never cost it a fix."""

import pytest

from benchmarks.faulty_scores import Shape, generated
from musicxml_lsp.analysis.document import Document
from musicxml_lsp.analysis.located import locate
from musicxml_lsp.repair import offers, rhythm
from musicxml_lsp.repair.fixing import Choice, repair
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import NoFix, fix_to_apply, own_fixes
from tests.scores import score
from tests.spies import calls


@pytest.mark.parametrize("bar", [0, 0.3, CONFIDENT])
@pytest.mark.parametrize(
    "shape",
    [Shape(parts=3, measures=20, notes=4, notes_a_fault=8), Shape(1, 12, voices=5, notes=4, notes_a_fault=8)],
)
def test_the_fix_to_apply_is_the_first_of_the_full_ranking(shape, bar):
    document = Document(generated(shape))
    found = locate(document)
    firsts = [own_fixes(document, each, most=1) for each in found]
    expected = [first[0].fix.title if first and first[0].reaches(bar) else None for first in firsts]
    chosen = [fix_to_apply(document, each, bar, by_habit=False) for each in found]
    assert [None if isinstance(fix, NoFix) else fix.title for fix in chosen] == expected
    assert any(expected)


def test_one_doubtful_voice_spares_the_search_in_the_others(monkeypatch):
    searches, trials = calls(monkeypatch, rhythm, "search"), calls(monkeypatch, offers, "try_edits")
    line = "C5:4:quarter G4:4:quarter A5:4:quarter D4:4:quarter B4:8:half"
    voices = " <24 ".join(f"v{voice} {line}" for voice in range(1, 9))
    tally = repair(Document(score(f"d4 4/4 {voices}")), Choice(CONFIDENT))
    assert (bool(tally.held_back), tally.fixed, trials) == (True, {}, [])
    assert len(searches) < 4
