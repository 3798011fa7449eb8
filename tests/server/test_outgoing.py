import json

import pytest
from lsprotocol import converters, types

from musicxml_lsp.server.protocol.outgoing import as_json

WHERE = types.Range(types.Position(0, 0), types.Position(3, 4))
FINDING = types.Diagnostic(WHERE, "", types.DiagnosticSeverity.Hint, "rule", related_information=[])
EDIT = types.TextDocumentEdit(
    types.OptionalVersionedTextDocumentIdentifier("file:///a", None), [types.TextEdit(WHERE, "")]
)
ITEM = types.CallHierarchyItem("a", types.SymbolKind.File, "file:///a", WHERE, WHERE)


@pytest.mark.parametrize(
    "message",
    [
        types.HoverResponse(id=0, result=None),
        types.PublishDiagnosticsNotification(types.PublishDiagnosticsParams("file:///a", [FINDING], 0)),
        types.CodeAction(
            "a", "source.own", is_preferred=False, edit=types.WorkspaceEdit(document_changes=[EDIT])
        ),
        types.CodeAction("a", types.CodeActionKind.QuickFix, data={"rule": None, "span": (1, 2)}),
        types.WorkDoneProgressBegin("Checking", percentage=0),
        types.ServerCapabilities(hover_provider=True, completion_provider=types.CompletionOptions(["<"])),
        types.CallHierarchyIncomingCall(from_=ITEM, from_ranges=[]),
    ],
)
def test_a_message_is_written_as_lsprotocol_would(message):
    expected = json.dumps(converters.get_converter().unstructure(message))
    assert json.loads(json.dumps(message, default=as_json)) == json.loads(expected)
