"""Quick fixes, "fix all of this kind", safe fixes on save, and the way to the musical edits."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from threading import Event
from typing import Any, NamedTuple

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate, measure_findings
from musicxml_lsp.collection.documents.protocol import ScoreDocument
from musicxml_lsp.collection.repairing import repair_document
from musicxml_lsp.repair.applying import net_edits
from musicxml_lsp.repair.guarding import guarded_edits
from musicxml_lsp.repair.habits import is_of_habit
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.repair.rounds.listing import listed
from musicxml_lsp.repair.rounds.repairing import Cancelled, Choice
from musicxml_lsp.repair.typed import is_about_lengths, typed_in
from musicxml_lsp.rules.base import Severity
from musicxml_lsp.server.documents import checked_document, document_for, fixes_for, score_buffer
from musicxml_lsp.server.features.diagnostics import cursor_moved, to_diagnostic
from musicxml_lsp.server.features.workspace_edits import later, workspace_edit
from musicxml_lsp.server.protocol.places import part_labels
from musicxml_lsp.server.protocol.positions import to_span, to_text_edits
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text

from . import FIX_CONFIDENT
from .fix_lists import FixList, fix_list, reporting
from .refactorings import REWRITE, resolved, rewrites

_QUICK_FIX = types.CodeActionKind.QuickFix
_FIX_ALL = types.CodeActionKind.SourceFixAll
_MOST_FINDINGS = 10

Sparing = Callable[[Document], Callable[[LocatedFinding], bool]]
"""Given a document before its repair, it tells which findings are to be left alone."""


class WorkedOut(NamedTuple):
    edits: list[types.TextEdit]
    made: FixList | None = None
    """What the edits change, if they are those of many fixes. A single fix says that in its title."""


async def code_actions(server: Session, params: types.CodeActionParams) -> list[types.CodeAction]:
    uri, only = params.text_document.uri, params.context.only
    if (buffer := score_buffer(server, uri)) is None:
        return []
    asked_at, document = buffer.version, await checked_document(buffer)
    if _has_moved_on(server, buffer, asked_at):
        return []
    cursor_moved(server, buffer, params.range.end)
    resolves = "edit" in (server.can("text_document.code_action.resolve_support.properties") or ())
    found = _findings_at(buffer, document, params) if not only or _QUICK_FIX in only else []
    fixes = await fixes_for(document, found[:_MOST_FINDINGS])
    if _has_moved_on(server, buffer, asked_at):
        return []
    actions = list(_quick_fixes(server, buffer, document, found[:_MOST_FINDINGS], fixes))
    # On a fault, its fixes are what is asked for.
    wants_edits = _asks_for(only, REWRITE) or not (
        only or any(f.severity is not Severity.INFO for f in found)
    )
    if wants_edits and server.score(uri):
        actions += rewrites(server, buffer, to_span(document.text, params.range), inline=not resolves)
    on_saving = params.context.trigger_kind == types.CodeActionTriggerKind.Automatic
    if _asks_for(only, _FIX_ALL) and document.has_safe_fixes():
        actions.append(
            types.CodeAction("Apply all safe fixes", _FIX_ALL, data=later(buffer, quiet=on_saving))
        )
    if FIX_CONFIDENT in (only or ()) and document.count_findings():
        request = later(buffer, rule=None, quiet=on_saving)
        actions.append(types.CodeAction("Apply all confident fixes", FIX_CONFIDENT, data=request))
    if resolves:
        return actions
    for action in actions:
        await _resolve(server, action)
    return [action for action in actions if action.edit]


async def resolve(server: Session, action: types.CodeAction) -> types.CodeAction:
    await _resolve(server, action)
    if action.edit is None:
        message = "This fix would change nothing, or would make the score worse."
        raise JsonRpcException(message, types.LSPErrorCodes.RequestFailed)
    return action


def _has_moved_on(server: Session, buffer: Buffer, version: int) -> bool:
    return score_buffer(server, buffer.uri) is not buffer or buffer.version != version


def _asks_for(only: Sequence[types.CodeActionKind | str] | None, kind: types.CodeActionKind) -> bool:
    return any(f"{kind.value}.".startswith(f"{getattr(asked, 'value', asked)}.") for asked in only or ())


def _findings_at(
    buffer: Buffer, document: ScoreDocument, params: types.CodeActionParams
) -> list[LocatedFinding]:
    span = to_span(document.text, params.range)
    found = document.findings_within(span)
    # Some editors send the cursor alone, with the diagnostics of its line.
    for diagnostic in params.context.diagnostics[:_MOST_FINDINGS] if not found else ():
        found += [
            f for f in document.findings_within(to_span(document.text, diagnostic.range)) if f not in found
        ]
    return found or _findings_of_typing(buffer.document, span.start)


def _findings_of_typing(document: Document, offset: int) -> list[LocatedFinding]:
    """Return the findings caused by a length that was just typed in this note, wherever their squiggles are."""
    chunk, within = document.text.locate(offset)
    if (slot := document.slots[chunk]) is None or not (typed := typed_in(slot)):
        return []
    notes = document.element(slot).children
    if not any(note.start <= within <= note.end for at, note in enumerate(notes) if at in typed):
        return []
    own = [pair for pair in measure_findings(document) if pair[0] is slot and is_about_lengths(pair[1].rule)]
    return [located for located in locate(document, own) if located.origin is slot]


def _quick_fixes(
    server: Session,
    buffer: Buffer,
    document: ScoreDocument,
    found: list[LocatedFinding],
    fixes: list[list[Ranked]],
) -> Iterator[types.CodeAction]:
    labels = part_labels(document.score.parts)
    fixable: dict[str, LocatedFinding] = {}
    shown: set[tuple[object, str]] = set()
    for located, ranked in zip(found, fixes, strict=True):
        rule = located.finding.rule
        for rank, (fix, confidence) in enumerate(ranked):
            is_confident = rank == 0 and confidence >= CONFIDENT
            if is_confident:
                fixable.setdefault(rule.name, located)
            # One search serves all rhythm findings of a measure, and its fixes are listed once.
            # So is the one fix of a habit.
            is_shared = is_of_habit(located, fix)
            key = None if is_shared else located.slot, fix.title
            if (is_about_lengths(rule) or is_shared) and key in shown:
                continue
            shown.add(key)
            action = types.CodeAction(
                fix.title, _QUICK_FIX, [to_diagnostic(buffer, located, labels)], is_preferred=is_confident
            )
            if fix.reaches_far:
                action.data = later(buffer, rule=rule.name, offset=located.span.start, title=fix.title)
            else:
                action.edit = workspace_edit(server, buffer, to_text_edits(document.text, fix.edits))
            yield action
    for name, located in fixable.items():
        total = document.count_findings(only_in_measures=True)[located.finding.rule]
        if total > (located.habit.count if located.habit else 1):
            title = f"Fix all {total:,} {name} findings"
            yield types.CodeAction(
                title, _QUICK_FIX, [to_diagnostic(buffer, located, labels)], data=later(buffer, rule=name)
            )
    offers = ((document.suppression(located), located) for located in found)
    for fix, located in {offer.title: (offer, located) for offer, located in offers if offer}.values():
        edit = workspace_edit(server, buffer, to_text_edits(document.text, fix.edits))
        yield types.CodeAction(fix.title, _QUICK_FIX, [to_diagnostic(buffer, located, labels)], edit=edit)


async def _resolve(server: Session, action: types.CodeAction) -> None:
    if action.edit or not isinstance(action.data, dict):
        return
    buffer = _unchanged(server, action.data)
    if "edit" in action.data:
        await buffer.checked()
        resolved(server, _unchanged(server, action.data), action)
        return
    edits, made = await worked_out(server, buffer, action.data)
    if edits:
        action.edit = workspace_edit(server, _unchanged(server, action.data), edits)
        # The command comes no sooner than the edit, since Eglot resolves no action that has one.
        action.command = made and reporting(buffer.uri, made, bool(action.data.get("quiet")))


async def worked_out(
    server: Session, buffer: Buffer, request: dict[str, Any], sparing: Sparing | None = None
) -> WorkedOut:
    """Work out the edits of a fix that reaches far. A thread works on a copy, so that typing goes on meanwhile."""
    document = buffer.document
    chunks, settings, form = list(document.text.chunks), document.settings, document.form
    typed = {slot.chunk: slot.typed for slot in document.slots if slot and slot.typed}

    def opened(text: str) -> Document:
        copy = Document(text, settings, form=form)
        for slot in filter(None, copy.slots):
            slot.typed = typed.get(slot.chunk)
        return copy

    stop = Event()
    try:
        with server.busy("Working out the fix"):
            return await asyncio.to_thread(_far_edits, buffer.uri, chunks, opened, request, sparing, stop)
    finally:
        # Cancelling this coroutine, as the editor or the end of the session may, does not reach its thread.
        stop.set()


def _unchanged(server: Session, request: dict[str, Any]) -> Buffer:
    buffer = score_buffer(server, request.get("uri", ""))
    if buffer is None or buffer.version != request.get("version"):
        raise JsonRpcException(
            "The score has changed since this fix was offered.", types.LSPErrorCodes.ContentModified
        )
    return buffer


def _far_edits(
    uri: str,
    chunks: list[str],
    opened: Callable[[str], Document],
    request: dict[str, Any],
    sparing: Sparing | None,
    stop: Event,
) -> WorkedOut:
    with closing(opened("".join(chunks))) as document, suppress(Cancelled):
        if not any(stop.is_set() for _ in document.score.steps()):
            return _requested_edits(uri, document, request, sparing, stop)
    return WorkedOut([])


def _requested_edits(
    uri: str, copy: Document, request: dict[str, Any], sparing: Sparing | None, stop: Event
) -> WorkedOut:
    document = document_for(uri, copy)
    if "offset" not in request:
        choice = Choice(CONFIDENT, request["rule"]) if "rule" in request else Choice()
        choice = choice._replace(spares=sparing(copy) if sparing else None)
        return _edits_of_all(document, choice, stop)
    for located in document.findings_within(Span(request["offset"], request["offset"])):
        for fix, _ in document.fixes(located) if located.finding.rule.name == request["rule"] else ():
            if fix.title == request["title"]:
                return WorkedOut(to_text_edits(document.text, guarded_edits(copy, fix)))
    return WorkedOut([])


def _edits_of_all(document: ScoreDocument, choice: Choice, stop: Event) -> WorkedOut:
    """Repair as the `fix` command does. There are no edits if the score would end up worse."""
    text, chunks = str(document.text), list(document.text.chunks)
    repaired, report = repair_document(text, document, choice, stop.is_set)
    with closing(repaired):
        if str(repaired.text) == text:
            return WorkedOut([])
        return WorkedOut(
            to_text_edits(Text(chunks), net_edits(chunks, document.text.chunks)),
            fix_list(report.fixed, listed(report.ledger.entries), str(document.text)),
        )
