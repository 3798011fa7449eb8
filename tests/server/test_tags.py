"""Typing XML. `‸` marks the cursor."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.scores import score
from tests.server.editor import codes, position, span

pytestmark = pytest.mark.asyncio(loop_scope="session")

OPTIONS = types.FormattingOptions(2, True)


def holding(xml):
    return score(f"d1 1/4 {{{xml}}} C5:1:quarter | D5:1:quarter")


async def opened(editor, marked):
    document = await editor.open(marked.replace("‸", ""))
    return document, position(document.text, marked.index("‸"))


async def after_key(editor, marked, key):
    document, at = await opened(editor, marked)
    params = types.DocumentOnTypeFormattingParams(document.id, at, key, OPTIONS)
    if edits := await document.client.text_document_on_type_formatting_async(params):
        document.apply(types.WorkspaceEdit(changes={document.uri: edits}))
    return document.text


@pytest.mark.parametrize(
    ("typed", "result"),
    [
        ("<note>‸", "<note></note>"),
        ('<direction placement="above">‸', '<direction placement="above"></direction>'),
        ("<note><pitch>‸</note>", "<note><pitch></pitch></note>"),
        ("<note>‸<rest/></note>", "<note><rest/></note>"),
        ("<print/>‸", "<print/>"),
        ("<!-- <note>‸ -->", "<!-- <note> -->"),
        ("<note><stem>up</stem>‸</stem></note>", "<note><stem>up</stem></note>"),
        ("<note><lyric><text>a >‸</text></lyric></note>", "<note><lyric><text>a ></text></lyric></note>"),
    ],
)
async def test_the_end_tag_comes_with_the_bracket(editor, typed, result):
    assert await after_key(editor, holding(typed), ">") == holding(result)


@pytest.mark.parametrize(("anchor", "name"), [("</measure>", "measure"), ("</part-list>", "part")])
async def test_the_end_tag_comes_between_measures_and_in_the_header(editor, anchor, name):
    text = holding("").replace(anchor, f"{anchor}<{name}>‸", 1)
    assert await after_key(editor, text, ">") == text.replace("‸", f"</{name}>")


@pytest.mark.parametrize("end", ["\n", "\r\n"])
async def test_enter_indents(editor, end):
    before, after = (
        holding(xml).replace("\n", end) for xml in ("<note>\n‸</note>", "<note>\n        \n      </note>")
    )
    assert await after_key(editor, before, "\n") == after
    assert await after_key(editor, holding("<print/>\n      ‸"), "\n") == holding("<print/>\n      ")


@pytest.mark.parametrize(("tag", "name"), [("<st‸ep>", "step"), ("</step‸>", "step"), ("<‸part id", "part")])
async def test_a_tag_is_renamed_at_both_ends(editor, tag, name):
    text = holding("")
    document, at = await opened(editor, text.replace(tag.replace("‸", ""), tag, 1))
    linked = await document.client.text_document_linked_editing_range_async(
        types.LinkedEditingRangeParams(document.id, at)
    )
    assert [document.under(each) for each in linked.ranges] == [name, name]
    with pytest.raises(JsonRpcException, match="has no spaces"):
        await document.client.text_document_rename_async(types.RenameParams(document.id, at, "a b"))
    document.apply(
        await document.client.text_document_rename_async(types.RenameParams(document.id, at, "new"))
    )
    start = "<step>" if name == "step" else "<part "
    assert document.text == text.replace(start, f"<new{start[-1]}", 1).replace(f"</{name}>", "</new>", 1)


async def test_a_value_is_no_name(editor):
    document, at = await opened(editor, holding("").replace("quarter", "qua‸rter", 1))
    params = types.PrepareRenameParams(document.id, at)
    assert await document.client.text_document_prepare_rename_async(params) is None


def move_cursor(document, at):
    where = {} if at is None else {"position": position(document.text, at)}
    document.client.protocol.notify("musicxml/cursor", {"textDocument": {"uri": document.uri}} | where)


@pytest.mark.parametrize("anchor", ["<note>", "<part-list>", '<measure number="2">'])
@pytest.mark.parametrize("leaving", ["cursor", "other file", "code action", "edit"])
async def test_a_half_typed_tag_has_no_squiggle_until_the_cursor_leaves(editor, anchor, leaving):
    document = await editor.open(holding(""))
    at = document.text.index(anchor)
    for key in '<print id="a':
        document.edit((at, at, key))
        at += 1
        assert await document.checked() == []
    if leaving == "code action":
        await document.actions(span(document.text, 0, 0))
    elif leaving == "edit":
        document.replace("<step>D", "<step>E")
    else:
        move_cursor(document, 0 if leaving == "cursor" else None)
    assert codes(await document.checked()) == ["xml-syntax"]


async def test_a_name_that_is_being_changed_is_quiet_where_the_cursor_is_known(editor):
    document = await editor.open(
        holding("<direction><direction-type><words>p</words></direction-type></direction>")
    )
    at = document.text.index("words>")
    move_cursor(document, at)
    for start in (at, at + len("xwords>p</")):
        document.edit((start, start, "x"))
        assert await document.checked() == []
    move_cursor(document, at + 1)
    move_cursor(document, 0)
    assert codes(await document.checked()) == ["schema"]


async def test_a_bracket_that_is_deleted_shows_at_once_where_the_cursor_is_unknown(editor):
    document = await editor.open(holding(""))
    at = document.text.index("</note>") + len("</note")
    document.edit((at, at + 1, ""))
    assert codes(await document.checked()) == ["xml-syntax"]
