import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.applying import net_edits
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.repair.rounds.repairing import SAFE, Cancelled, Choice, repair
from musicxml_lsp.repair.typed import note_edit
from musicxml_lsp.source.edits import Edit, apply_edits
from tests.scores import score

SLIPS = score("d4 2/4 C5:9:half | C5:8:half{<stem>up</stem><stem>up</stem>} | C5:8:quarter")


def after(text, choice=SAFE):
    document = Document(text)
    return repair(document, choice).fixed, str(document.text)


def test_by_default_no_choice_is_made_for_the_user():
    assert after(SLIPS) == ({}, SLIPS)


def test_unsafe_applies_each_fix_that_is_confident():
    fixed, text = after(SLIPS, Choice(CONFIDENT))
    assert fixed == {"duration-mismatch": 2, "schema": 1}
    assert text == score("d4 2/4 C5:8:half | C5:8:half{<stem>up</stem>} | C5:8:half")


def test_unsafe_leaves_a_toss_up_alone():
    no_meter = score("d4 C5:8:quarter")
    assert after(no_meter, Choice(CONFIDENT)) == ({}, no_meter)


def test_unsafe_never_declares_a_measure_unmeasured_just_to_silence_it():
    overflow = score("d4 1/4 C5:4:quarter D5:8:half E5:2:eighth")
    assert after(overflow, Choice(CONFIDENT)) == ({}, overflow)


def test_all_of_one_kind():
    _, text = after(SLIPS, Choice(CONFIDENT, "duration-mismatch"))
    assert text == score("d4 2/4 C5:8:half | C5:8:half{<stem>up</stem><stem>up</stem>} | C5:8:half")


def test_the_net_edits_of_a_repair_are_small_and_give_its_text():
    document = Document(SLIPS)
    chunks = list(document.text.chunks)
    repair(document, Choice(CONFIDENT, "duration-mismatch"))
    edits = net_edits(chunks, document.text.chunks)
    assert [edit.text for edit in edits] == ["8", "half"]
    assert apply_edits(SLIPS, edits) == str(document.text)


def test_trying_fixes_leaves_the_document_as_it_was():
    document = Document(SLIPS)
    before = locate(document)
    assert all(ranked_fixes(FixFinder(document), found) for found in before)
    assert (str(document.text), locate(document)) == (SLIPS, before)


def test_what_is_held_back_is_counted_and_a_lower_bar_lets_it_through():
    text = score("d4 C5:8:quarter | C5:8:quarter")
    assert repair(Document(text), Choice(CONFIDENT))[:2] == ({}, 2)
    assert repair(Document(text), Choice(0))[:2] == ({"duration-mismatch": 2}, 0)


def test_a_cancelled_repair_stops_at_the_next_finding():
    document = Document(SLIPS)
    with pytest.raises(Cancelled):
        repair(document, Choice(0), is_cancelled=lambda: str(document.text) != SLIPS)
    assert len(locate(document)) == 2


@pytest.mark.parametrize("slips", [1, 8])
def test_fixing_all_follows_what_was_just_typed(slips):
    text = score("d4 2/4 C5:4:quarter D5:4:quarter" + " | C5:4:eighth D5:4:quarter" * slips)
    document = Document(text)
    document.score.refresh()
    note_edit(document.score.parts[0].slots[0])
    at = text.index("quarter")
    document.edit(Edit(at, at + len("quarter"), "eighth"))
    repair(document, Choice(CONFIDENT, "duration-mismatch"))
    assert "<duration>2</duration><voice>1</voice><type>eighth" in document.text.chunks[1]
