"""A small editor on a real LSP client. It keeps its own text and counts its own positions."""

import asyncio
import itertools
import re
import sys
from collections import defaultdict
from contextlib import asynccontextmanager

from lsprotocol import types
from pygls.protocol import default_converter
from pytest_lsp import LanguageClient
from pytest_lsp.client import DEFAULT_CLIENT_FEATURES, register_lsp_features

SERVE = (sys.executable, "-m", "musicxml_lsp", "serve", "--stdio")
# Only so that a server that never answers fails a test instead of hanging it.
PATIENCE = 60

_LINE_END = re.compile(r"\r\n?|\n")


def position(text, offset):
    lines = _LINE_END.split(text[:offset])
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le", "surrogatepass")) // 2)


def offset(text, at):
    start = next(itertools.islice(_LINE_END.finditer(text), at.line - 1, None)).end() if at.line else 0
    units = text[start : start + at.character].encode("utf-16-le", "surrogatepass")[: 2 * at.character]
    before = units.decode("utf-16-le", "surrogatepass")
    assert len(units) == 2 * at.character and not _LINE_END.search(before), f"{at} is past its line's end"
    return start + len(before)


def span(text, start, end):
    return types.Range(position(text, start), position(text, end))


def codes(diagnostics):
    return [diagnostic.code for diagnostic in diagnostics]


def _converter():
    """lsprotocol takes every code action that has a command for a bare command. The server sends none of those."""
    converter = default_converter()
    converter.register_structure_hook(
        types.Command | types.CodeAction, lambda given, _: converter.structure(given, types.CodeAction)
    )
    return converter


class Editor:
    def __init__(self):
        self.client = LanguageClient(converter_factory=_converter)
        self.pushed = defaultdict(asyncio.Queue)
        self._numbers = itertools.count()
        self._documents = []

        def published(params):
            self.pushed[params.uri].put_nowait(params)

        features = {**DEFAULT_CLIENT_FEATURES, types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS: published}
        register_lsp_features(self.client, features)

    @property
    def shown(self):
        return [params.message for params in self.client.messages]

    @property
    def logged(self):
        return [params.message for params in self.client.log_messages]

    async def open(self, text, language="xml", uri=None):
        document = Document(self, uri or f"file:///scores/{next(self._numbers)}.xml", text)
        item = types.TextDocumentItem(document.uri, language, document.version, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self._documents.append(document)
        await document.checked()
        return document

    async def settle(self):
        """Two round trips: the server's question to the client in between is answered too."""
        nowhere = types.HoverParams(types.TextDocumentIdentifier("file:///none"), types.Position(0, 0))
        for _ in range(2):
            await self.client.text_document_hover_async(nowhere)

    async def configure(self, settings):
        """Change the configuration as VS Code does: the server has to ask for the values."""
        self.client.set_configuration(settings, section="musicxml")
        await self.push_settings({})

    async def push_settings(self, settings):
        self.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(settings))
        await self.settle()

    async def reset(self):
        """Close every document, and return the failures that the server logged."""
        while self._documents:
            self._documents.pop().close()
        await self.settle()
        logged = self.logged
        self.client.messages.clear()
        self.client.log_messages.clear()
        return logged


class Document:
    def __init__(self, editor, uri, text):
        self.client, self.pushed = editor.client, editor.pushed[uri]
        self.uri, self.text, self.version = uri, text, 1
        self.id = types.TextDocumentIdentifier(uri)
        self.diagnostics = []

    async def next_push(self):
        return await asyncio.wait_for(self.pushed.get(), PATIENCE)

    async def checked(self):
        """The diagnostics that are pushed for the current version."""
        while (params := await self.next_push()).version != self.version:
            pass
        self.diagnostics = list(params.diagnostics)
        return self.diagnostics

    def send(self, *changes):
        self.version += 1
        target = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(target, changes))

    def edit(self, *edits):
        """One change of (start, end, text) edits, each counted in the text that the one before leaves."""
        changes = []
        for start, end, new in edits:
            changes.append(types.TextDocumentContentChangePartial(span(self.text, start, end), new))
            self.text = self.text[:start] + new + self.text[end:]
        self.send(*changes)

    def replace(self, old, new):
        start = self.text.index(old)
        self.edit((start, start + len(old), new))

    def rewrite(self, text):
        self.text = text
        self.send(types.TextDocumentContentChangeWholeDocument(text))

    def save(self):
        self.client.text_document_did_save(types.DidSaveTextDocumentParams(self.id))

    def close(self):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id))

    def under(self, range):
        return self.text[offset(self.text, range.start) : offset(self.text, range.end)]

    def range_of(self, snippet):
        start = self.text.index(snippet)
        return span(self.text, start, start + len(snippet))

    async def hover(self, at):
        return await self.client.text_document_hover_async(types.HoverParams(self.id, at))

    async def actions(self, range=None, only=None, diagnostics=(), trigger=None):
        """The code actions in a range, or on the first diagnostic."""
        context = types.CodeActionContext(list(diagnostics), only, trigger)
        params = types.CodeActionParams(self.id, range or self.diagnostics[0].range, context)
        return list(await self.client.text_document_code_action_async(params))

    async def resolve(self, action):
        return await self.client.code_action_resolve_async(action)

    def apply(self, edit):
        if edit.document_changes:
            (change,) = edit.document_changes
            assert (change.text_document.uri, change.text_document.version) == (self.uri, self.version)
            edits = change.edits
        else:
            edits = edit.changes[self.uri]
        spans = [
            (offset(self.text, e.range.start), offset(self.text, e.range.end), e.new_text) for e in edits
        ]
        # Last first, so that no edit moves another. Insertions at one place keep their order.
        self.edit(*sorted(spans, key=lambda each: each[:2])[::-1])


@asynccontextmanager
async def started(capabilities, options=None, configuration=None, command=SERVE, folder=None):
    editor = Editor()
    client = editor.client
    client.set_configuration(configuration, section="musicxml")
    await client.start_io(*command)
    try:
        editor.initialized = await client.initialize_session(
            types.InitializeParams(
                capabilities, initialization_options=options, root_uri=folder and folder.as_uri()
            )
        )
        await editor.settle()
        yield editor
    finally:
        await asyncio.wait_for(client.shutdown_session(), PATIENCE)
        await client.stop()
