import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.scores import score
from tests.server.editor import offset
from tests.source.forms import LAYOUTS

pytestmark = pytest.mark.asyncio(loop_scope="session")

BEFORE = score("d1 2/4 C5:1:quarter D5:1:quarter | E5:2:half")
HALVED = score("d2 2/4 C5:2:quarter D5:1:eighth r:1:eighth | E5:4:half")


async def titled(document, snippet, only=None):
    at = document.range_of(snippet).start
    return {action.title: action for action in await document.actions(types.Range(at, at), only)}


async def command(document, snippet, name, **more):
    request = {"textDocument": {"uri": document.uri}, "range": document.range_of(snippet), "name": name}
    return await document.client.protocol.send_request_async("musicxml/edit", request | more)


def as_range(untyped):
    return types.Range(*(types.Position(end.line, end.character) for end in (untyped.start, untyped.end)))


async def test_a_right_note_offers_its_edits_and_resolves_one(editor):
    document = await editor.open(BEFORE)
    actions = await titled(document, "<step>D")
    assert {action.kind for action in actions.values()} == {"refactor.rewrite"}
    assert "Double D5" not in actions and "Insert a measure after measure 1" in actions
    assert actions["Halve D5"].edit is None
    document.apply((await document.resolve(actions["Halve D5"])).edit)
    assert document.text == HALVED
    assert await document.checked() == []


async def test_a_client_that_cannot_resolve_gets_each_edit_inline(bare_editor):
    document = await bare_editor.open(BEFORE)
    actions = await titled(document, "<step>D", [types.CodeActionKind.Refactor])
    assert len(actions) > 10 and all(action.edit for action in actions.values())
    document.apply(actions["Halve D5"].edit)
    assert document.text == HALVED
    assert await document.checked() == []


async def test_the_edits_of_a_part_stand_on_its_divisions(editor):
    document = await editor.open(score("d4 1/4 C5:4:quarter"))
    assert "Reduce the part's divisions to 1" in await titled(document, "<divisions>")
    assert await titled(document, "<divisions>", [types.CodeActionKind.QuickFix]) == {}
    assert await titled(document, "<part-list>") == {}


async def test_an_edit_of_an_older_text_is_refused(editor):
    document = await editor.open(BEFORE)
    action = (await titled(document, "<step>D"))["Halve D5"]
    document.replace("<step>C", "<step>G")
    with pytest.raises(JsonRpcException) as refusal:
        await document.resolve(action)
    assert refusal.value.code == types.LSPErrorCodes.ContentModified


@pytest.mark.parametrize("layout", LAYOUTS)
async def test_every_edit_keeps_a_saved_form_right(bare_editor, layout):
    text = LAYOUTS[layout](score("d1 2/4 C5:1:quarter +E5:1:quarter r:1:quarter | E5:2:half"))
    document = await bare_editor.open(text)
    actions = await titled(document, "<pitch>")
    assert len(actions) > 12
    for action in actions.values():
        document.apply(action.edit)
        assert await document.checked() == [], action.title
        assert {end for end in ("\r\n", "\n", "\r") if end in document.text.replace("\r\n", "¶")} <= set(text)
        assert ("\r\n" in text) == ("\r\n" in document.text)
        document.rewrite(text)


async def test_a_command_gets_its_edits_and_the_new_selection(editor):
    document = await editor.open(BEFORE)
    answer = await command(document, "<step>D</step>", "halve")
    edits = [types.TextEdit(as_range(edit.range), edit.newText) for edit in answer.edits]
    document.apply(types.WorkspaceEdit(changes={document.uri: edits}))
    assert (answer.title, document.text) == ("Halve D5", HALVED)
    assert offset(HALVED, answer.selection.start) == HALVED.index("<step>D")


async def test_a_command_gets_a_choice_or_a_reason(editor):
    document = await editor.open(BEFORE)
    choices = (await command(document, "<step>D", "changeDivisions")).choices
    assert choices == [f"Change the part's divisions to {count}" for count in (2, 3, 5)]
    assert (await command(document, "<step>D", "changeDivisions", title=choices[1])).title == choices[1]
    assert (await command(document, "<step>D", "double")).refusal.startswith("No rest follows")
    assert (await command(document, "<part-list>", "double")).refusal == "Put the cursor in a measure."
    document.replace("</note>", "</not")
    assert "not well-formed" in (await command(document, "<step>D", "halve")).refusal
    with pytest.raises(JsonRpcException, match="name must be one of halve"):
        await command(document, "<step>D", "invert")
