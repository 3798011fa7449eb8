"""Ranges and edits are exact, however the text is laid out."""

import pytest
from lsprotocol import types

from tests.scores import score
from tests.server.editor import position, started

pytestmark = pytest.mark.asyncio(loop_scope="session")


ODD = "\u2028\u2029\x85𝄞é😀"


def piece(duration, ending="F5:4:quarter"):
    text = score(f"d4 1/4 B4:4:quarter | C5:{duration}:quarter | {ending}")
    return text.replace("Piano", ODD).replace("<note>", f"<!--{ODD}--><note>")


def far_down(text):
    return text.replace("</measure>\n", "<!-- a line -->\n" * 35_000 + "</measure>\n").replace(
        "<part-list>", "\n" * 70_000 + "<part-list>"
    )


LAYOUTS = {
    "lf": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "mixed": lambda text: text.replace("</note>\n", "</note>\r").replace("</measure>\n", "</measure>\r\n"),
    "one line": lambda text: text.replace("\n", ""),
    "byte-order mark": lambda text: "\ufeff" + text.replace("\n", ""),
    "past line 100,000": far_down,
    "past line 100,000 with crlf": lambda text: far_down(text).replace("\n", "\r\n"),
}
layouts = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)


@layouts
async def test_typing_squiggle_hover_and_fix_all_meet_the_same_characters(editor, layout):
    document = await editor.open(layout(piece(4)))
    assert document.diagnostics == []
    digit = document.text.index("4</duration>", document.text.index("<step>C"))
    document.edit((digit, digit + 1, "6"))
    (diagnostic,) = await document.checked()
    assert diagnostic.range == document.range_of("<duration>6</duration>")
    assert document.under(diagnostic.related_information[0].location.range) == "<type>quarter</type>"

    start = document.text.index("<duration>6")
    assert (await document.hover(position(document.text, start))).range == diagnostic.range
    assert document.under((await document.hover(position(document.text, start - 1))).range) == "</pitch>"

    (undoing,) = [
        action for action in await document.actions() if action.title.startswith("Set the duration")
    ]
    document.apply(undoing.edit)
    assert document.text == layout(piece(4))
    assert await document.checked() == []


@layouts
async def test_a_fix_of_many_places_changes_no_other_character(editor, layout):
    document = await editor.open(layout(piece(6, "F5:7:quarter")))
    *_, fix_all, _ignore = await document.actions()
    document.apply((await document.resolve(fix_all)).edit)
    assert document.text == layout(piece(4))


async def test_the_far_layout_is_past_line_100_000(editor):
    document = await editor.open(far_down(piece(6)))
    assert document.diagnostics[0].range.start.line > 100_000


async def test_a_column_past_the_end_of_a_line_means_that_end(editor):
    document = await editor.open(piece(6).replace("\n", "\r\n"))
    (before,) = document.diagnostics
    end = types.Position(before.range.start.line - 1, 9999)
    document.send(types.TextDocumentContentChangePartial(types.Range(end, end), "<print/>"))
    assert await document.checked() == [before]


async def test_columns_are_utf_16_also_for_a_client_that_prefers_utf_8():
    general = types.GeneralClientCapabilities(position_encodings=["utf-8", "utf-16"])
    async with started(types.ClientCapabilities(general=general)) as editor:
        assert editor.initialized.capabilities.position_encoding == "utf-16"
        document = await editor.open(piece(6))
        assert document.under(document.diagnostics[0].range) == "<duration>6</duration>"
