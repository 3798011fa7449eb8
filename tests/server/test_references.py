"""The editor chooses a reference, and follows its changes."""

import asyncio
import sys
from pathlib import Path

import pytest
from lsprotocol import types

from tests.reference.tunes import midi
from tests.scores import score
from tests.server.editor import codes, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

RIGHT = score("d1 2/4 D5:1:quarter F5:1:quarter | G5:1:quarter A5:1:quarter")
WRONG = RIGHT.replace("<step>F", "<step>E")


async def test_a_chosen_reference_gives_a_finding_and_its_fix(editor, tmp_path):
    (edition := tmp_path / "edition.musicxml").write_text(RIGHT)
    document = await editor.open(WRONG, uri=(tmp_path / "scan.musicxml").as_uri())
    assert document.diagnostics == []
    choice = {"textDocument": {"uri": document.uri}, "references": [edition.as_uri()]}
    editor.client.protocol.notify("musicxml/chooseReferences", choice)
    assert codes(await document.checked()) == ["reference-mismatch"]
    fix = (await document.actions(document.diagnostics[0].range))[0]
    document.apply((fix if fix.edit else await document.resolve(fix)).edit)
    assert document.text == RIGHT
    assert await document.checked() == []


async def test_the_server_follows_a_reference_that_no_editor_watches(editor, tmp_path):
    (tmp_path / "musicxml-lsp.toml").write_text('references = ["{stem}.right.musicxml"]')
    (edition := tmp_path / "scan.right.musicxml").write_text(RIGHT)
    document = await editor.open(WRONG, uri=(tmp_path / "scan.musicxml").as_uri())
    assert codes(document.diagnostics) == ["reference-mismatch"]
    edition.write_text(WRONG)
    assert await document.checked() == []


async def test_the_editor_installs_partitura_when_a_midi_file_needs_it(tmp_path):
    midi(tmp_path / "a.mid", [(0, 4, 74), (4, 4, 77), (8, 4, 79), (12, 4, 81)])
    (tmp_path / "musicxml-lsp.toml").write_text('references = ["a.mid"]')
    capabilities = types.ClientCapabilities(experimental={"installsExtras": True})
    command = [sys.executable, str(Path(__file__).with_name("server_without_partitura.py"))]
    async with started(capabilities, {"debounceMs": 0}, command=command) as editor:
        asked, installed = [], asyncio.Event()

        @editor.client.feature("musicxml/installExtra")
        async def install(params):
            asked.append(params.extra)
            return await installed.wait()

        document = await editor.open(WRONG, uri=(tmp_path / "scan.musicxml").as_uri())
        assert "needs partitura" in document.diagnostics[0].message
        installed.set()
        assert "E5 on beat 2 is F5" in (await document.checked())[0].message
        assert asked == ["midi"]
