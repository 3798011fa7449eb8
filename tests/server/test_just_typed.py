"""What was just typed is meant."""

import pytest
from lsprotocol import types

from tests.scores import score
from tests.server.editor import span

pytestmark = pytest.mark.asyncio(loop_scope="session")

H, Q, E = "8:half", "4:quarter", "2:eighth"
BASS = f"<8 v2 C4:{H}"


async def retype(document, old, new):
    """Key by key, in the first element that has the old text. Gives the place behind the last key."""
    at = document.text.index(f"{old}<") if old else document.text.index("</type>") + len("</type>")
    for left in reversed(range(len(old))):
        document.edit((at + left, at + left + 1, ""))
        await document.checked()
    for key in new:
        document.edit((at, at, key))
        at += 1
        await document.checked()
    return at


async def first_fix(document, at):
    first, *_ = await document.actions(span(document.text, at, at))
    document.apply((first if first.edit else await document.resolve(first)).edit)
    return first


@pytest.mark.parametrize(
    ("before", "old", "new", "title", "after"),
    [
        (
            f"d4 2/4 C5:{Q} D5:{Q} {BASS}", "quarter", "eighth",
            "Make C5 on beat 1 an eighth, as typed, and add a rest",
            f"d4 2/4 C5:{E} r:{E} D5:{Q} {BASS}",
        ),
        (
            f"d4 2/4 C5:{Q} r:{Q} {BASS}", "", "<dot/>",
            "Make C5 on beat 1 a dotted quarter, as typed, and take the time from a rest",
            f"d4 2/4 C5:6:quarter. r:{E} {BASS}",
        ),
        (
            f"d4 2/4 C5:6:quarter. D5:{E} {BASS}", "<dot/>", "",
            "Make C5 on beat 1 a quarter, as typed, and add a rest",
            f"d4 2/4 C5:{Q} r:{E} D5:{E} {BASS}",
        ),
        (
            "d8 2/4 C5:12:quarter. +E5:12:quarter. r:4:eighth <16 v2 C4:16:half", "12", "16",
            "Make C5 on beat 1 a half note, as typed, and take the time from a rest",
            "d8 2/4 C5:16:half +E5:16:half <16 v2 C4:16:half",
        ),
        (
            "d1 2/4 C5:1:quarter D5:1:quarter | E5:2:half", "quarter", "eighth",
            "Make C5 on beat 1 an eighth, as typed, and add a rest, with finer divisions",
            "d2 2/4 C5:1:eighth r:1:eighth D5:2:quarter | E5:4:half",
        ),
        (
            f"d4 4/4 C5:{Q} D5:{Q}", "quarter", "half",
            "Make C5 on beat 1 a half note, as typed",
            f"d4 4/4 C5:{H} D5:{Q}",
        ),
    ],
)  # fmt: skip
async def test_the_first_fix_makes_the_rest_follow(editor, bare_editor, before, old, new, title, after):
    for client in (editor, bare_editor):
        document = await client.open(score(before))
        fix = await first_fix(document, await retype(document, old, new))
        assert (fix.title, fix.is_preferred, fix.kind) == (title, True, types.CodeActionKind.QuickFix)
        assert document.text == score(after)
        assert await document.checked() == []


async def test_with_no_room_the_note_stays_as_typed_through_the_next_fix(editor):
    document = await editor.open(score(f"d4 2/4 C5:{E} D5:{E} E5:{Q} {BASS}"))
    await first_fix(document, await retype(document, "eighth", "quarter"))
    assert document.text == score(f"d4 2/4 C5:{Q} D5:{E} E5:{Q} <10 v2 C4:{H}")
    (overflow,) = await document.checked()
    await first_fix(document, document.text.index(document.under(overflow.range)))
    assert "<step>C</step><octave>5</octave></pitch><duration>4<" in document.text
    assert await document.checked() == []


async def test_a_whole_text_tells_what_was_typed_too(editor):
    document = await editor.open(score(f"d4 2/4 C5:{Q} D5:{Q}"))
    document.rewrite(score(f"d4 2/4 C5:{Q} D5:4:eighth"))
    await document.checked()
    await first_fix(document, document.text.index("eighth"))
    assert document.text == score(f"d4 2/4 C5:{Q} D5:{E} r:{E}")


async def test_the_same_text_from_a_file_is_a_slip(editor):
    document = await editor.open(score(f"d4 2/4 C5:{Q} D5:4:eighth"))
    document.apply((await document.actions())[0].edit)
    assert document.text == score(f"d4 2/4 C5:{Q} D5:{Q}")


async def test_to_undo_a_fix_is_not_to_mean_the_fault(editor):
    wrong = score(f"d4 2/4 C5:6:quarter D5:{Q}")
    document = await editor.open(wrong)
    first, *_ = await document.actions()
    document.apply(first.edit)
    assert await document.checked() == []
    document.rewrite(wrong)
    await document.checked()
    assert (await document.actions())[0].title == first.title
