import re

import pytest
from lsprotocol import types

from tests.scores import score

pytestmark = pytest.mark.asyncio(loop_scope="session")

SPACES, TABS = types.FormattingOptions(2, True), types.FormattingOptions(4, False)


async def format_all(document, options=SPACES):
    edits = await document.client.text_document_formatting_async(
        types.DocumentFormattingParams(document.id, options)
    )
    if edits:
        document.apply(types.WorkspaceEdit(changes={document.uri: edits}))
    return edits


async def test_a_long_score_on_one_line_is_formatted_in_few_edits(editor):
    text = re.sub(r"\n *", "", score("d1 1/4 r:1:quarter" + " | C5:1:quarter" * 100))
    document = await editor.open(text)
    assert len(await format_all(document, TABS)) <= 500
    assert "\n\t\t\t<note>\n\t\t\t\t<pitch>\n\t\t\t\t\t<step>C</step>\n" in document.text
    assert re.sub(r"\n\t*", "", document.text) == text
    assert await document.checked() == []
    assert not await format_all(document, TABS)


async def test_a_range_changes_nothing_outside(editor):
    text = score("d1 1/4 C5:1:quarter | r:1:quarter")
    rest = "<note><rest/><duration>1</duration><voice>1</voice><type>quarter</type></note>"
    document = await editor.open(text)
    params = types.DocumentRangeFormattingParams(document.id, document.range_of(rest), SPACES)
    edits = await document.client.text_document_range_formatting_async(params)
    document.apply(types.WorkspaceEdit(changes={document.uri: edits}))
    lines = [
        "<note>",
        "  <rest/>",
        "  <duration>1</duration>",
        "  <voice>1</voice>",
        "  <type>quarter</type>",
        "</note>",
    ]
    assert document.text == text.replace(rest, "\n      ".join(lines))


@pytest.mark.parametrize("lost", ["</note>", "</part-list>", "</score-partwise>", "</measure>"])
async def test_text_that_is_not_well_formed_is_left_alone_with_a_message(editor, lost):
    document = await editor.open(score("d1 1/4 C5:1:quarter").replace(lost, ""))
    assert await format_all(document) is None
    await editor.settle()
    (message,) = editor.shown
    assert "not well-formed" in message


async def test_other_xml_is_left_alone(editor):
    assert await format_all(await editor.open("<html><p/></html>")) is None
    assert editor.shown == []
