"""One fault, and a witness that decides it one way or the other."""

import pytest

from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.edits import difference
from tests.scores import score

TOO_LONG = "G4:4:quarter B4:4:quarter D5:4:quarter E5:4:quarter"
"""In 3/4."""
RHYTHMS = {
    "G4 on beat 1 and B4 on beat 2": "{}:2:eighth {}:2:eighth {}:4:quarter {}:4:quarter",
    "D5 on beat 3 and E5 on beat 4": "{}:4:quarter {}:4:quarter {}:2:eighth {}:2:eighth",
}
HELD = "C4:12:half."


def first_fix(text):
    return check_text(text)[0].fixes[0]


def with_x(text, positions):
    for x in positions:
        text = text.replace("<note>", f'<note default-x="{x}">', 1)
    return text


@pytest.mark.parametrize(("notes", "rhythm"), RHYTHMS.items())
def test_another_part(notes, rhythm):
    text = score(f"d4 3/4 {TOO_LONG} | {HELD}", f"d4 3/4 {rhythm.format('G3', 'G3', 'B3', 'C4')} | {HELD}")
    fix = first_fix(text.replace('"P2"><part-name>Piano', '"P2"><part-name>Viola'))
    assert notes in fix.title
    assert fix.reason.startswith("The viola has this")


@pytest.mark.parametrize(("notes", "rhythm"), RHYTHMS.items())
def test_the_same_figure_elsewhere(notes, rhythm):
    others = " | ".join(other.format("C5", "C5", "A4", "C5") for other in RHYTHMS.values())
    fix = first_fix(score(f"d4 3/4 {rhythm.format('A4', 'C5', 'E5', 'F5')} | {others} | {TOO_LONG} | {HELD}"))
    assert notes in fix.title
    assert "easure 1 has this figure on other pitches" in fix.reason


@pytest.mark.parametrize(("notes", "rhythm"), RHYTHMS.items())
def test_the_rhythms_of_the_score(notes, rhythm):
    usual = " | ".join(rhythm.format(pitch, "C4", pitch, "C4") for pitch in ("F4", "A4", "B4"))
    fix = first_fix(score(f"d4 3/4 {usual} | {TOO_LONG} | {HELD}"))
    assert notes in fix.title
    assert "easure 3 has this rhythm" in fix.reason


@pytest.mark.parametrize(
    ("title", "x"), [("Remove the dot of G4 on beat 1", 70), ("Make B4 on beat 2½ in voice 1 an eighth", 100)]
)
def test_the_columns_on_the_page(title, x):
    upper, lower = "G4:6:quarter. B4:4:quarter D5:4:quarter", "C3:2:eighth " * 6
    fix = first_fix(
        with_x(score(f"d4 3/4 {upper} <14 v2 {lower} | {HELD}"), (10, x, 130, *range(10, 190, 30)))
    )
    assert fix.title.startswith(title)
    assert "on the page" in fix.reason


def test_a_note_with_a_lyric_is_no_speck():
    sung = "{<lyric><text>la</text></lyric>}"
    for extra in (1, 2):
        notes = [
            f"{pitch}:4:quarter{'' if at == extra else sung}"
            for at, pitch in enumerate(("G4", "A4", "B4", "A4"))
        ]
        assert first_fix(score(f"d4 3/4 {' '.join(notes)} | {HELD}")).title.endswith(f"on beat {extra + 1}")


def test_a_faulty_measure_is_no_witness_until_it_is_put_right():
    first, second = (rhythm.format("G4", "B4", "D5", "E5") for rhythm in RHYTHMS.values())
    texts = [
        score(f"d4 3/4 {TOO_LONG} | {model} | {HELD}")
        for model in (first, f"{second} r:2:eighth", second, TOO_LONG)
    ]
    document = Document(texts[0])
    for text in (*texts, score(f"d4 3/4 {TOO_LONG} | {HELD}")):
        document.edit(difference(str(document.text), text))
        kept_up, fresh = (
            [
                (fix.title, fix.reason, round(confidence, 6))
                for fix, confidence in ranked_fixes(FixFinder(each), locate(each)[0])
            ]
            for each in (document, Document(text))
        )
        assert kept_up == fresh
        assert ("easure 2" in (kept_up[0][1] or "")) == (text in (texts[0], texts[2]))


def test_no_note_is_removed_unasked_where_a_hidden_rest_explains_the_overflow():
    model = "F4:1:16th hr:2:eighth D5:1:16th hr:2:eighth hr:6:quarter."
    wrong = "F4:1:16th hr:2:eighth D5:1:16th hr:2:eighth G5:1:16th hr:6:quarter."
    text = score(f"d4 12/16 {model} | {model} | {model} | {wrong} | {model}")
    assert "<step>G</step>" in repair_text(text, unsafe=True).text
