"""Snippets go on over the barline, and are beamed by the meter. `‸` marks the cursor, and lengths are in quarters."""

import re

import pytest
from lsprotocol import types

from musicxml_lsp.source.edits import Edit, apply_edits, overlap
from tests.refactor.typist import Typist
from tests.scores import key, rules, score
from tests.server.editor import offset, position
from tests.server.test_completion import offered
from tests.server.test_typing_notes import LAYOUTS

pytestmark = pytest.mark.asyncio(loop_scope="session")

STAVES = "{<attributes><staves>2</staves></attributes>}"


def accepted(items, label, *typed):
    """The text with these values typed into the blanks, and with `‸` where the cursor ends."""
    item, values = items[label], {"0": "‸"}

    def filled(match):
        number = match[1] or match[3]
        return values.setdefault(
            number, typed[int(number) - 1] if 0 < int(number) <= len(typed) else match[2]
        )

    main = types.TextEdit(
        item.text_edit.range, re.sub(r"\$\{(\d):([^}]*)\}|\$(\d)", filled, item.text_edit.new_text)
    )
    edits = [
        Edit(offset(items.text, edit.range.start), offset(items.text, edit.range.end), edit.new_text)
        for edit in (main, *(item.additional_text_edits or ()))
    ]
    assert not overlap(edits)
    return apply_edits(items.text, edits)


def music(text, part=0, voice=None):
    return Typist(text.replace("‸", "")).type("").music(part, voice)


@pytest.mark.parametrize(
    ("start", "label", "result"),
    [
        ("d1 2/4 D5:2:half {n‸} | r:2:", "note: quarter", "D5:2 | D5:1 r:1"),
        ("d1 2/4 D5:1:quarter {n‸} r:1:quarter | r:2:", "note: half", "D5:1 D5~:1 | D5:1 r:1"),
        ("d1 2/4 D5:1:quarter {<n‸}", "note: whole", "D5:1 D5~:1 | D5~:2 | D5:1 r:1"),
        ("d1 2/4 D5:1:quarter {‸}", "rest: half", "D5:1 r:1 | r:1 r:1"),
        ("d1 2/4 D5:2:half {t‸}", "triplet: eighths", "D5:2 | (D5:1/3 D5:1/3 D5:1/3) r:1"),
        ("implicit d1 3/4 {n‸} r:1:quarter | r:3:", "note: half", "C4~:1 | C4:1 r:1 r:1"),
        ("implicit d1 3/4 {n‸} r:1:quarter | r:3:", "note: quarter", "C4:1 | r:3"),
        ("d2 2/4 D5:1:eighth {n‸} r:1:eighth r:2:quarter", "note: eighth", "(D5:1/2 D5:1/2) r:1"),
        ("d2 2/4 r:1:eighth D5:1:eighth {n‸} r:2:quarter", "note: eighth", "r:1/2 D5:1/2 D5:1/2 r:1/2"),
    ],
)
@pytest.mark.parametrize("layout", ["a note a line", "one line", "CRLF"])
async def test_a_snippet_writes_this_music(editor, start, label, result, layout):
    text = accepted(await offered(editor, LAYOUTS[layout](score(start))), label)
    assert (music(text), rules(text.replace("‸", ""))) == (result, [])
    assert not re.search(r"\n\s*\n", text)


async def test_a_third_eighth_joins_the_beam_of_two(editor):
    text = score("d2 6/8 {‸} r:6:")
    for _ in range(4):
        text = accepted(await offered(editor, text), "note: eighth")
    assert music(text) == "(C4:1/2 C4:1/2 C4:1/2) C4:1/2 r:1/2 r:1/2"


async def test_the_blanks_hold_for_both_pieces_and_the_cursor_ends_after_the_second(editor, bare_editor):
    piano = f"d1 2/4 {STAVES} s1 D5:1:quarter {{n‸}} r:1:quarter <2 v5 s2 C3:2:half{{<lyric><text>$1</text></lyric>}}"
    start = score(piano, "d1 2/4 E4:2:half")
    plain = await offered(bare_editor, start)
    assert "<text>$1<" in plain.accept("note: half")
    assert music(plain.accept("note: half")) == "D5:1 D5~:1 | D5:1 r:1"
    text = accepted(await offered(editor, start.replace("$1", "la")), "note: half", "A", "4")
    assert [music(text), music(text, 0, "5"), music(text, 1)] == [
        "D5:1 A4~:1 | A4:1 r:1",
        "C3:2 | r:2",
        "E4:2 | r:2",
    ]
    assert re.search(r'<tied type="stop"/></notations></note>‸', text)


async def test_a_snippet_writes_over_no_note_of_the_next_measure(editor):
    items = await offered(editor, score("d1 2/4 D5:2:half {n‸} | r:1:quarter E5:1:quarter"))
    assert music(accepted(items, "note: quarter")) == "D5:2 | D5:1 E5:1"
    assert music(accepted(items, "note: half")) == "D5:2 D5:2 | r:1 E5:1"


async def test_no_triplet_is_offered_that_would_lie_across_the_barline(editor):
    items = await offered(editor, score("d1 4/4 C5:3:half. {t‸} r:1:quarter | r:4:"))
    assert [label for label in items if label.startswith("triplet")] == ["triplet: eighths", "triplet: 16ths"]


async def test_a_typed_step_gives_all_tied_pieces_its_alter(editor):
    tied = f"d1 1/4 {key(1)} F5:1:quarter~ | F5:1:quarter_"
    document = await editor.open(score(tied).replace(">F<", ">f<"))
    at = position(document.text, document.text.index(">f<") + 2)
    params = types.DocumentOnTypeFormattingParams(document.id, at, "f", types.FormattingOptions(2, True))
    edits = await document.client.text_document_on_type_formatting_async(params)
    document.apply(types.WorkspaceEdit(changes={document.uri: edits}))
    assert document.text == score(tied.replace("F5", "F#5"))
