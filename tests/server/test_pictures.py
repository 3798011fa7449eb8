import base64
import os
import re
import signal
import subprocess
import sys

import pytest
from lsprotocol import types
from pytest_lsp import client_capabilities

from tests.engrave import pictures as p
from tests.scores import score
from tests.server.editor import codes, started

pytestmark = pytest.mark.asyncio(loop_scope="session")
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="It finds the worker with ps")

WRONG = score("d4 3/4 C5:6:quarter D5:8:half")
_PICTURE = re.compile(r"!\[The measure\]\(data:image/svg\+xml;base64,([^)]*)\)")


async def hover_text(document):
    return (await document.hover(document.diagnostics[0].range.start)).contents.value


async def picture(document):
    """On a busy machine the first hovers come before the worker is ready."""
    for _ in range(20):
        if found := _PICTURE.search(await hover_text(document)):
            return base64.b64decode(found[1]).decode()
    pytest.fail("No hover had a picture.")


def workers(editor):
    table = subprocess.check_output(["ps", "-A", "-o", "pid=", "-o", "ppid="], text=True)
    rows = [tuple(map(int, row.split())) for row in table.splitlines()]
    return [pid for pid, parent in rows if parent == editor.client._server.pid]


def own_server(**options):
    return started(client_capabilities("visual-studio-code"), {"debounceMs": 0, **options})


async def test_the_picture_comes_first_in_vs_code(editor):
    document = await editor.open(WRONG)
    assert p.glyphs(await picture(document), p.RED) == [p.BLACK_HEAD]
    assert _PICTURE.match(await hover_text(document))


async def test_the_first_fix_is_engraved_beside_the_fault(editor):
    svg = await picture(await editor.open(score("d4 2/4 C5:4:quarter +C5:4:quarter r:4:quarter")))
    assert (p.glyphs(svg).count(p.QUARTER_REST), p.glyphs(svg, p.GREEN)) == (2, [p.BLACK_HEAD])


async def test_another_editor_gets_the_message_first_and_the_picture_last():
    hover = types.HoverClientCapabilities(content_format=[types.MarkupKind.Markdown])
    capabilities = types.ClientCapabilities(text_document=types.TextDocumentClientCapabilities(hover=hover))
    async with started(capabilities) as editor:
        document = await editor.open(WRONG)
        await picture(document)
        first, *_, last = (await hover_text(document)).split("\n\n")
        assert first.startswith("**duration-mismatch**: A quarter lasts 4 here")
        assert _PICTURE.fullmatch(last)


async def test_a_picture_that_would_not_fit_is_left_out(editor):
    await picture(await editor.open(WRONG))
    text = await hover_text(await editor.open(score("d4 1/4 " + "C5:1:16th " * 500)))
    assert len(text) < 100_000 and "measure-overflow" in text
    assert p.glyphs(base64.b64decode(_PICTURE.match(text)[1])) == []


@on_posix
async def test_with_pictures_off_no_worker_starts():
    async with own_server(hoverPictures=False) as editor:
        assert "data:" not in await hover_text(await editor.open(WRONG))
        assert workers(editor) == []


@on_posix
async def test_killing_the_worker_loses_nothing():
    async with own_server() as editor:
        document = await editor.open(WRONG)
        assert workers(editor) == []
        await picture(document)
        (worker,) = workers(editor)
        os.kill(worker, signal.SIGKILL)
        document.replace("<step>D</step>", "<step>F</step><alter>1</alter>")
        assert codes(await document.checked()) == ["duration-mismatch"]
        assert p.glyphs(await picture(document), p.RED) == [p.BLACK_HEAD]
        assert workers(editor) != [worker]
        assert editor.shown == editor.logged == []


@on_posix
async def test_a_stalled_worker_leaves_the_hover_its_text():
    async with own_server() as editor:
        await picture(await editor.open(WRONG))
        (worker,) = workers(editor)
        os.kill(worker, signal.SIGSTOP)
        try:
            text = await hover_text(await editor.open(WRONG.replace("<step>D", "<step>E")))
        finally:
            os.kill(worker, signal.SIGCONT)
        assert text.startswith("**duration-mismatch**") and "data:" not in text
