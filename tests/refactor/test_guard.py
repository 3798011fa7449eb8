"""An edit that does more than it declares is refused, with the reason."""

import pytest

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.catalogue import REFACTORINGS
from musicxml_lsp.source.edits import Edit
from tests.refactor.asking import edited, marked

Q = "4:quarter"
LYRIC, FERMATA = "<lyric><text>la</text></lyric>", "<notations><fermata/></notations>"
SYMBOL = "<harmony><function>V</function><kind>major</kind></harmony>"
SCORE = (
    f"d4 3/4 C5:{Q}{{{FERMATA}}} ‸D5:{Q}{{{LYRIC}}} {{{SYMBOL}}} E5:{Q}"
    " <12 v2 C4:12:half.{<notehead>x</notehead>} | F5:12:half. | G5:12:half."
)


def with_a_slip(edit, old, new):
    """The edit, which then also replaces the last place that has some text."""

    def plans(selection):
        for plan in edit(selection):

            def steps(bench, plan=plan):
                plan.steps(bench)
                start = str(bench.document.text).rindex(old)
                bench.apply([Edit(start, start + len(old), new)])

            yield plan._replace(steps=steps)

    return plans


@pytest.mark.parametrize(
    ("name", "old", "new", "reason"),
    [
        ("stepDown", "<step>E", "<step>A", "Measure 1: E5 on beat 3 is now A5"),
        ("stepUp", LYRIC, "", 'D5 on beat 2 has lost its lyric "la"'),
        ("halve", "<step>D", "<step>A", "D5 on beat 2 is now A5"),
        ("rest", FERMATA, "", "C5 on beat 1 has lost its fermata"),
        ("joinChord", "<offset>-4", "<offset>-2", "symbol major on beat 3 is now on beat 3½"),
        ("voice", SYMBOL, "", "chord symbol"),
        ("splitMeasure", "<notehead>x</notehead>", "", "C4 on beat 2 is new"),
        ("joinMeasures", LYRIC, "", "has lost its lyric"),
        ("duplicateMeasure", "<step>E", "<step>A", "E5 on beat 3 is now A5"),
        ("insertMeasureAfter", "<step>G", "<step>A", "Measure 3: G5 on beat 1 is now A5"),
        ("deleteMeasure", "<step>F", "<step>A", "Measure 2: F5 on beat 1 is now A5"),
    ],
)
def test_a_slip_is_refused(monkeypatch, name, old, new, reason):
    edited(*marked(SCORE), name)
    monkeypatch.setitem(REFACTORINGS, name, with_a_slip(REFACTORINGS[name], old, new))
    with pytest.raises(Unfit, match=f"more than it says.*{reason}"):
        edited(*marked(SCORE), name)


def test_finer_divisions_may_make_rounded_durations_exact():
    triplet = "C5:{0}:eighth*3:2[ D5:{1}:eighth*3:2 E5:{0}:eighth*3:2]".format
    _, text = edited(*marked(f"d256 1/4 {triplet(85, 86)} | ‸C5:256:quarter"), "tuplet")
    assert text.count("<duration>256</duration>") == 6
