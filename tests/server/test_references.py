"""The editor chooses a reference, and follows its changes."""

import pytest

from tests.scores import score
from tests.server.editor import codes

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
