import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pytest_lsp import client_capabilities

from tests.scores import score
from tests.server.editor import position, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

LONG = score("d4 1/4 " + "C5:4:quarter | " * 20 + "D5:6:quarter")


async def ask(document, request, **params):
    params["textDocument"] = {"uri": document.uri}
    return await document.client.protocol.send_request_async(f"musicxml/preview{request}", params)


async def page(document, index=0, **params):
    answer = await ask(document, "Page", page=index, width=600, **params)
    return answer and answer._asdict()


async def test_a_page_has_its_picture_and_its_findings(editor):
    document = await editor.open(LONG)
    first, second = await page(document, 0), await page(document, 1)
    assert (first["pages"], first["marks"]) == (2, [])
    (mark,) = second["marks"]
    assert (mark.rule, mark.severity, mark.notes) == ("duration-mismatch", "error", ["note-0-20-0"])
    assert f"Measure 21: {mark.message}" == document.diagnostics[0].message
    assert ['id="note-0-20-0"' in answer["svg"] for answer in (first, second)] == [False, True]


async def test_only_a_page_that_changed_is_sent_again(editor):
    document = await editor.open(LONG)
    keys = [(await page(document, index))["key"] for index in (0, 1)]
    document.replace("<duration>6", "<duration>4")
    first, second = [await page(document, index, shown=key) for index, key in enumerate(keys)]
    assert ("svg" in first, "svg" in second, second["marks"]) == (False, True, [])


@pytest.mark.parametrize("place", ["<step>C", "</measure>", "<part-list>"])
async def test_a_half_typed_page_does_not_replace_the_one_shown(editor, place):
    document = await editor.open(LONG)
    key = (await page(document))["key"]
    document.replace(place, "<no" + place[1:])
    assert await page(document, shown=key) == {"pages": 2, "halfTyped": True}
    assert "svg" in await page(document)


async def test_from_the_cursor_to_a_note_and_back(editor):
    document = await editor.open(LONG.replace("<measure", "<!--𝄞--><measure"))
    at = position(document.text, document.text.index("<step>D"))
    found = await ask(document, "NoteAt", position={"line": at.line, "character": at.character})
    assert (found.note, found.page) == ("note-0-20-0", 1)
    source = await ask(document, "Source", note=found.note)
    text = document.under(types.Range(types.Position(*source.start), types.Position(*source.end)))
    assert text.startswith("<note><pitch><step>D") and text.endswith("</note>") and text.count("<note>") == 1


async def test_what_is_not_there_is_answered_with_nothing(editor):
    document = await editor.open(LONG)
    assert await page(document, 2) == await page(document, -1) == {"pages": 2, "halfTyped": False}
    assert await ask(document, "NoteAt", position={"line": 0, "character": 0}) is None
    for note in ("note-1-0-0", "note-0-21-0", "note-0-0-0", "note-0-0-9", "other"):
        assert await ask(document, "Source", note=note) is None
    assert await page(await editor.open("<project/>")) is None


async def test_wrong_parameters_are_refused():
    async with started(client_capabilities("visual-studio-code")) as editor:
        with pytest.raises(JsonRpcException, match="page must be an integer"):
            await page(await editor.open(LONG), "first")


async def test_playback_goes_from_a_note_to_the_end_a_few_measures_at_a_time(editor):
    measures = ["C5:4:quarter D5:4:quarter"] * 3 + ["C5:8:half~", "C5:8:half_", "cC5:8:half"]
    document = await editor.open(score('d4 2/4 {<sound tempo="60"/>} ' + " | ".join(measures)))
    first = await ask(document, "Sound", note="note-0-0-4")
    assert [(tone.at, tone.held) for tone in first.tones] == [(0, 1), (1, 1), (2, 1), (3, 1), (4, 1), (5, 4)]
    assert (first.length, first.next) == (pytest.approx(7), 4)
    last = await ask(document, "Sound", step=first.next)
    assert ([(tone.note, tone.held) for tone in last.tones], last.next) == ([("note-0-4-0", 0)], None)
    assert await ask(document, "Sound", step=6) is None
