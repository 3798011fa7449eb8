import pytest
from lsprotocol import types

from tests.scores import score
from tests.source.forms import zipped

pytestmark = pytest.mark.asyncio(loop_scope="session")

TEXT = score("d1 1/4 C5:1:quarter").replace("Piano", "Flûte")


async def test_the_declaration_is_compared_with_the_bytes_that_were_last_saved(editor, tmp_path):
    (path := tmp_path / "song.musicxml").write_bytes(TEXT.encode("latin-1"))
    document = await editor.open(TEXT, uri=path.as_uri())
    assert [diagnostic.code for diagnostic in document.diagnostics] == ["xml-declaration"]
    path.write_bytes(TEXT.encode())
    editor.client.text_document_did_save(types.DidSaveTextDocumentParams(document.id))
    assert list((await document.next_push()).diagnostics) == []


async def test_so_is_that_of_a_score_in_an_archive(editor, tmp_path):
    (path := tmp_path / "song.mxl").write_bytes(zipped({"a.xml": TEXT.encode("latin-1")}))
    document = await editor.open(TEXT, uri=f"{path.as_uri()}/a.xml".replace("file", "mxl", 1))
    assert [diagnostic.code for diagnostic in document.diagnostics] == ["xml-declaration"]


async def test_a_mark_that_the_editor_leaves_in_the_text_is_no_fault(editor, tmp_path):
    (path := tmp_path / "song.musicxml").write_bytes(TEXT.encode("utf-8-sig"))
    assert list((await editor.open("\ufeff" + TEXT, uri=path.as_uri())).diagnostics) == []


async def test_mei_is_compared_with_its_saved_bytes_too(editor, tmp_path):
    text = "<mei><!-- Été --></mei>"
    (path := tmp_path / "song.mei").write_bytes(text.encode("latin-1"))
    document = await editor.open(text, uri=path.as_uri())
    assert "xml-declaration" in [diagnostic.code for diagnostic in document.diagnostics]
