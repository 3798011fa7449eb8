import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.check.document import Document
from musicxml_lsp.collection.documents import musicxml
from musicxml_lsp.server.features.actions.code_actions import resolve
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.edits import Edit
from tests.scores import score

URI = "file:///a.xml"


async def test_fix_all_is_refused_if_the_score_would_be_worse(monkeypatch):
    repair = musicxml.repair

    def spoiling(document, *more):
        report = repair(document, *more)
        at = str(document.text).index("<note>")
        document.edit(Edit(at, at, "<oops>"))
        return report

    def fix_all():
        return types.CodeAction("Fix all", data={"uri": URI, "version": 1, "rule": "duration-mismatch"})

    server = Session()
    monkeypatch.setattr(server, "can", lambda _: None)
    server.buffers[URI] = Buffer(URI, 1, Document(score("d4 1/4 C5:6:quarter")))
    assert (await resolve(server, fix_all())).edit
    monkeypatch.setattr(musicxml, "repair", spoiling)
    with pytest.raises(JsonRpcException, match="make the score worse"):
        await resolve(server, fix_all())
