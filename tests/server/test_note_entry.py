"""The request behind the keys of the preview. What the keys write is in `tests/refactor/test_entry.py`."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.scores import score
from tests.server.editor import offset, position

pytestmark = pytest.mark.asyncio(loop_scope="session")


async def enter(document, at, key, state=None):
    params = {"textDocument": {"uri": document.uri}, "position": at, "key": key, "state": state}
    return await document.client.protocol.send_request_async("musicxml/enter", params)


def span(answered):
    return types.Range(*(types.Position(*end) for end in (answered.start, answered.end)))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", ""])
async def test_each_answer_leads_to_the_next_key(editor, line_end):
    sung = "r:2:{<lyric><text>𝄞</text></lyric>}"
    document = await editor.open(score(f"d1 2/4 {sung}", "d1 2/4 r:2:").replace("\n", line_end))
    at, state = position(document.text, document.text.index("<note")), None
    for key in "4C6D":
        answer = await enter(document, at, key, state)
        edits = [types.TextEdit(span(edit.range), edit.newText) for edit in answer.edits]
        if edits:
            document.apply(types.WorkspaceEdit(changes={document.uri: edits}))
        selection, state = span(answer.selection), answer.state
        at = selection.start
    selected = document.text[offset(document.text, at) : offset(document.text, selection.end)]
    assert selected.startswith("<note><pitch><step>D<") and selected.endswith('"stop"/></notations></note>')
    view = answer.view
    assert (view.writing, view.value, view.selected, view.ahead) == (True, "half", "note-0-1-0", "note-0-1-1")


async def test_a_half_typed_measure_refuses_a_note(editor):
    document = await editor.open(score("d1 2/4 r:2: {<no}"))
    at = position(document.text, document.text.index("<note"))
    for key in ("C", "ArrowRight", "Show"):
        answer = await enter(document, at, key)
        assert answer.edits == []
        assert key != "C" or "not well-formed" in answer.refusal


@pytest.mark.parametrize(("key", "state"), [("H", None), ("C", "[1]"), ("C", "{")])
async def test_an_unknown_key_or_state_is_named(editor, key, state):
    document = await editor.open(score("d1 2/4 r:2:"))
    with pytest.raises(JsonRpcException, match="state must" if state else "key must"):
        await enter(document, types.Position(0, 0), key, state)
