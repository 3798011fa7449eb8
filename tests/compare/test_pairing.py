"""Under an unchanged rhythm, pitches may have been corrected, or a note may have gone and another come."""

import pytest

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.changes import music_differences
from tests.scores import score


def music(notes):
    """Each note is a quarter, and may have a syllable after a hyphen."""
    words = (
        f"{step}5:1:quarter" + f"{{<lyric><text>{text}</text></lyric>}}" * bool(text)
        for step, _, text in (each.partition("-") for each in notes.split())
    )
    return facts_of(Document(score(f"d1 8/4 {' '.join(words)}"))).parts[0].measures[0].music


def said(old, new, named=()):
    return [each.sentence for each in music_differences(music(old), music(new), named)]


CORRECTED = ["F5 on beat 2 is now E5", "E5 on beat 3 is now D5", "D5 on beat 4 is now C5"]
SHIFTED = ["F5 on beat 2 is gone", "C5 on beat 4 is new"]


@pytest.mark.parametrize(
    ("old", "new", "sentences"),
    [
        ("G F E D", "G E D C", CORRECTED),
        ("G-a F-b E-c D-d", "G-a E-b D-c C-d", CORRECTED),
        ("G F E-c D-d", "G E-c D-d C", SHIFTED),
        ("G F E D A B G E", "G E D A B G E C", ["F5 on beat 2 is gone", "C5 on beat 8 is new"]),
    ],
    ids=["a short run", "the syllables stay", "the syllables move", "a long run"],
)
def test_the_plainer_reading_is_told(old, new, sentences):
    assert said(old, new) == sentences


def test_a_fix_is_read_as_changing_the_notes_that_it_names():
    _, f, e, d = (note.item for note in music("G F E D").notes)
    assert said("G F E D", "G E D C", {f}) == SHIFTED
    assert said("G F E D", "G E D C", {f, e, d}) == CORRECTED
