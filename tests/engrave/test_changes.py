"""The picture of a measure after a fix."""

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.engrave.changes import fix_engraving
from musicxml_lsp.engrave.revision import revise
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from tests.engrave import pictures as p
from tests.scores import score

QUINTUPLET = "C5:10:16th*5:4[ C5:9:16th*5:4 C5:10:16th*5:4 C5:9:16th*5:4 C5:10:16th*5:4]"
ROUNDED = score(f"d48 1/4 C5:48:quarter | C5:48:quarter | {QUINTUPLET} <48 v2 >24 C4:24:eighth")


def after(text, title=""):
    document = Document(text)
    located = locate(document)[0]
    fix = next(fix for fix, _ in ranked_fixes(FixFinder(document), located) if title in fix.title)
    job = fix_engraving(FixFinder(document), located, fix)
    assert str(document.text) == text
    return job


@pytest.mark.parametrize(
    ("measure", "title", "green"),
    [
        ("d4 2/4 C5:4:quarter D5:8:half", "D5 on beat 2 a quarter", [p.BLACK_HEAD]),
        ("d4 2/4 C5:8:half v2 E4:4:quarter r:4:quarter", "backup", [p.BLACK_HEAD, p.QUARTER_REST]),
        ("d4 3/4 C5:8:half +C5:8:half D5:4:quarter", "Remove", [p.HALF_HEAD]),
    ],
    ids=["changed", "moved", "in the place of a removed one"],
)
def test_the_notes_that_a_fix_touches_are_green(engraver, measure, title, green):
    assert p.glyphs(engraver.engrave(after(score(measure), title)).svg(), p.GREEN) == green


def test_a_split_measure_is_shown_as_two():
    job = after(score("d4 1/4 C5:4:quarter | D5:4:quarter E5:4:quarter | F5:4:quarter"), "Split")
    assert [number for number, _ in job.excerpt.passages[0].measures] == ["2", "3"]


def test_a_habit_is_shown_mended_in_the_one_measure():
    open_beam = (
        'C5:2:eighth{<beam number="1">begin</beam>} D5:2:eighth{<beam number="1">continue</beam>} r:4:quarter'
    )
    ((_, text),) = after(score("d4 2/4 " + " | ".join([open_beam] * 8))).excerpt.passages[0].measures
    assert ">end</beam>" in text


def test_a_safe_fix_has_nothing_to_show():
    assert after(score("d10 1/4 C5:3:eighth*3:2[ D5:3:eighth*3:2 E5:4:eighth*3:2]")) is None


def test_a_measure_is_read_in_the_divisions_that_a_fix_declares_before_it():
    document = Document(ROUNDED)
    edits = ranked_fixes(FixFinder(document), locate(document)[-1])[0].fix.edits
    ((measure,),) = revise(document, document.score.parts, 2, 3, edits).measures
    assert (measure.start.divisions, measure.disagreeing) == (240, [])
