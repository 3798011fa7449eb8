"""Follows open documents, and publishes their findings."""

import asyncio
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, Protocol

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, found_so_far, is_repetition
from musicxml_lsp.check.measures.slots import Part
from musicxml_lsp.collection.places import PartLabels
from musicxml_lsp.collection.settings_file import NAME as SETTINGS_FILE
from musicxml_lsp.repair.typed import note_edit
from musicxml_lsp.rules.base import Severity
from musicxml_lsp.score.words import more_like_it
from musicxml_lsp.server.documents import checked_document, in_other_format
from musicxml_lsp.server.protocol.parameters import given, given_position
from musicxml_lsp.server.protocol.places import MOST_DIAGNOSTICS, SOURCE, part_labels, place_of
from musicxml_lsp.server.protocol.positions import to_offset, to_range, to_span
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.server.workspace.projects import saved_form, settings_at
from musicxml_lsp.server.workspace.references import References
from musicxml_lsp.source.edits import Edit, Span, difference

if TYPE_CHECKING:
    from musicxml_lsp.collection.documents.protocol import ScoreDocument

CURSOR = "musicxml/cursor"

# A shorter text is checked before anyone could look. Habits are not known until the end, so few are shown early.
_LONG_TEXT, _MOST_EARLY, _EARLY_SECONDS = 1_000_000, 100, 0.2

_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.INFO: types.DiagnosticSeverity.Information,
}
_TOP = types.Range(types.Position(0, 0), types.Position(0, 1))


class ClosedFiles(Protocol):
    """This publishes the diagnostics of a score while no editor has it open."""

    def opened(self, uri: str) -> bool: ...
    def closed(self, uri: str) -> bool: ...
    def changed_on_disk(self, uris: Iterable[str]) -> None: ...


_references: dict[Session, References] = {}


def register(server: Session, closed_files: ClosedFiles) -> None:
    _references[server] = References(server, partial(schedule, server))

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        _forget(server, item.uri)
        server.buffers[item.uri] = buffer = Buffer(item.uri, item.version, Document(""))
        buffer.known_from_disk = closed_files.opened(item.uri)
        with _following(server, buffer):
            buffer.document = Document(item.text, settings_at(item.uri)[0])
            _note_saved_form(buffer)
        schedule(server, buffer)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        if buffer := server.buffers.get(params.text_document.uri):
            buffer.version = params.text_document.version
            for change in params.content_changes:
                with _following(server, buffer):
                    _apply(buffer, change)
            if waiting := buffer.after_next_change:
                buffer.after_next_change = None
                waiting()
            if server.options.on_type:
                schedule(server, buffer, server.options.debounce_ms / 1000)

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: types.DidSaveTextDocumentParams) -> None:
        if params.text_document.uri.endswith(f"/{SETTINGS_FILE}"):
            on_disk([params.text_document.uri])
        elif buffer := server.buffers.get(params.text_document.uri):
            _note_saved_form(buffer)
            buffer.half_typed.leaves(None)
            schedule(server, buffer)

    @server.feature(CURSOR)
    def cursor(params: Any) -> None:
        """With no position, the cursor has gone to another file."""
        if buffer := server.buffers.get(given(params, "textDocument.uri", str)):
            buffer.half_typed.follows_cursor = True
            position = given_position(params, "position") if getattr(params, "position", None) else None
            cursor_moved(server, buffer, position)

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def files_changed(params: types.DidChangeWatchedFilesParams) -> None:
        on_disk([change.uri for change in params.changes])

    def on_disk(uris: list[str]) -> None:
        closed_files.changed_on_disk(uris)
        if any(uri.endswith(f"/{SETTINGS_FILE}") for uri in uris):
            for buffer in server.buffers.values():
                schedule(server, buffer)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        _forget(server, uri := params.text_document.uri)
        if not closed_files.closed(uri):
            server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))


def _note_saved_form(buffer: Buffer) -> None:
    document = buffer.document
    form = saved_form(buffer.uri) if document.is_score or in_other_format(buffer.uri, document) else None
    # Some editors leave the byte-order mark in the text, where it is then no second one.
    has_mark = document.text.chunks[0].startswith("\ufeff")
    document.saved_as(form._replace(mark=b"") if form and has_mark else form)


def _forget(server: Session, uri: str) -> None:
    if buffer := server.buffers.pop(uri, None):
        if buffer.publishing:
            buffer.publishing.cancel()
        buffer.document.close()


@contextmanager
def _following(server: Session, buffer: Buffer) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        buffer.lost = True
        server.report_failure(error, once=buffer)


def _apply(buffer: Buffer, change: types.TextDocumentContentChangeEvent) -> None:
    document = buffer.document
    if buffer.lost:
        if isinstance(change, types.TextDocumentContentChangeWholeDocument):
            buffer.document, buffer.lost = Document(change.text, document.settings), False
        return
    if isinstance(change, types.TextDocumentContentChangePartial):
        edit = Edit(*to_span(document.text, change.range), change.text)
    else:
        edit = difference(str(document.text), change.text)
    if slot := document.slots[document.text.locate(edit.start)[0]]:
        note_edit(slot)
    document.edit(edit)
    buffer.half_typed.edited(document, edit)
    buffer.last_edit = edit.start


def cursor_moved(server: Session, buffer: Buffer, position: types.Position | None) -> None:
    offset = None if position is None else to_offset(buffer.document.text, position)
    if buffer.half_typed.leaves(offset) and server.options.on_type:
        schedule(server, buffer)


def schedule(server: Session, buffer: Buffer, delay: float = 0) -> None:
    """Publish after a delay. What was due for an older version is dropped."""
    if buffer.publishing:
        buffer.publishing.cancel()
    buffer.publishing = server.spawn(_publish(server, buffer, delay))


async def _publish(server: Session, buffer: Buffer, delay: float) -> None:
    if delay:
        await asyncio.sleep(delay)
    try:
        diagnostics = await _check(server, buffer)
    except Exception as error:
        server.report_failure(error, once=buffer)
        diagnostics = [_notice(f"This file was not checked: internal error ({type(error).__name__}).")]
    buffer.published = buffer.version
    server.text_document_publish_diagnostics(
        types.PublishDiagnosticsParams(buffer.uri, diagnostics, buffer.version)
    )


async def _check(server: Session, buffer: Buffer) -> list[types.Diagnostic]:
    if buffer.lost:
        return [_notice("This file is not checked, after an internal error. Close and reopen it.")]
    if not (buffer.document.is_score or in_other_format(buffer.uri, buffer.document)):
        return []
    # Read each time, which costs little and also serves an editor that watches no files.
    settings, problem = settings_at(buffer.uri)
    await _references[server].prepare(settings.references)
    if settings != buffer.document.settings:
        buffer.document = buffer.document.afresh(settings)
    if problem:
        server.tell(problem, types.MessageType.Error, once=buffer)
    notices = [_notice(problem)] if problem else []
    with server.busy("Checking the score"):
        if buffer.published is None and not buffer.known_from_disk and len(buffer.document.text) > _LONG_TEXT:
            await _check_and_publish(server, buffer, notices)
        document = await checked_document(buffer)
    return notices + _diagnostics(server, buffer, document)


async def _check_and_publish(server: Session, buffer: Buffer, notices: list[types.Diagnostic]) -> None:
    """The first check of a long score shows its findings as they come. An empty list would say that it is clean."""
    shown, due = 0, 0.0
    async for _ in buffer.checking():
        if monotonic() >= due and shown < _MOST_EARLY:
            if len(found := found_so_far(buffer.document, _MOST_EARLY)) > shown:
                shown, due = len(found), monotonic() + _EARLY_SECONDS
                server.text_document_publish_diagnostics(
                    types.PublishDiagnosticsParams(
                        buffer.uri,
                        notices + _to_diagnostics(buffer, buffer.document.score.parts, found),
                        buffer.version,
                    )
                )


def _diagnostics(server: Session, buffer: Buffer, document: "ScoreDocument") -> list[types.Diagnostic]:
    if buffer.document.reader:
        buffer.document.reader.learning = False
    found, total = document.nearest_findings(buffer.last_edit, MOST_DIAGNOSTICS)
    notices, buffer.shows_all = [], total <= MOST_DIAGNOSTICS
    if not buffer.shows_all:
        message = f"Only the {MOST_DIAGNOSTICS:,} findings nearest to the last edit are shown"
        server.tell(f"{message}. `musicxml-lsp check` lists them all.", types.MessageType.Info, once=buffer)
        notices.append(_notice(f"{message}, of {total:,}.", types.DiagnosticSeverity.Information))
    shown = [each for each in found if not buffer.half_typed.hides(buffer.document, each)]
    return notices + _to_diagnostics(buffer, document.score.parts, shown)


def _notice(
    message: str, severity: types.DiagnosticSeverity = types.DiagnosticSeverity.Error
) -> types.Diagnostic:
    return types.Diagnostic(_TOP, message, severity, source=SOURCE)


def _to_diagnostics(buffer: Buffer, parts: list[Part], found: list[LocatedFinding]) -> list[types.Diagnostic]:
    labels = part_labels(parts)
    return [to_diagnostic(buffer, located, labels) for located in found]


def to_diagnostic(buffer: Buffer, located: LocatedFinding, labels: PartLabels) -> types.Diagnostic:
    def location(span: Span) -> types.Location:
        return types.Location(buffer.uri, to_range(buffer.document.text, span))

    related = [
        types.DiagnosticRelatedInformation(location(span), message) for message, span in located.related
    ]
    message, severity = located.finding.message, _SEVERITIES[located.severity]
    if slot := located.slot:
        message = f"{place_of(labels, slot)}: {message}"
    if is_repetition(located.finding, located.habit):
        severity = types.DiagnosticSeverity.Hint
    elif located.habit:
        message += f" {more_like_it(located.habit.count - 1)}"
    return types.Diagnostic(
        to_range(buffer.document.text, located.span),
        message,
        severity,
        located.finding.rule.name,
        source=SOURCE,
        related_information=related or None,
    )
