"""Edits that hold for one version of a document."""

from lsprotocol import types

from musicxml_lsp.server.session import Buffer, Session


def later(buffer: Buffer, **request: object) -> dict[str, object]:
    """Return the data that is needed to work out an edit once the user chooses it."""
    return {"uri": buffer.uri, "version": buffer.version, **request}


def workspace_edit(server: Session, buffer: Buffer, edits: list[types.TextEdit]) -> types.WorkspaceEdit:
    if not server.can("workspace.workspace_edit.document_changes"):
        return types.WorkspaceEdit(changes={buffer.uri: edits})
    # With the version, the editor refuses the edit once the text has moved on.
    target = types.OptionalVersionedTextDocumentIdentifier(uri=buffer.uri, version=buffer.version)
    return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(target, edits)])
