"""The quick fixes of an MEI or **kern document."""

from collections.abc import Callable

from lsprotocol import types

from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.server.features.diagnostics import to_diagnostic
from musicxml_lsp.server.protocol.positions import to_span, to_text_edits
from musicxml_lsp.server.session import Buffer
from musicxml_lsp.server.whole_checks import checked_whole, touching

_MOST_FINDINGS = 10


async def whole_actions(
    buffer: Buffer,
    params: types.CodeActionParams,
    as_edit: Callable[[list[types.TextEdit]], types.WorkspaceEdit],
) -> list[types.CodeAction]:
    # Imported here, so that the server starts without the readers of other formats.
    from musicxml_lsp.repair.timed_suppressing import suppression
    from musicxml_lsp.repair.timed_values import value_fixes

    asked_at, only = buffer.version, params.context.only
    if only and types.CodeActionKind.QuickFix not in only:
        return []
    check = await checked_whole(buffer)
    if buffer.version != asked_at:
        return []
    text = buffer.document.text
    found = touching(check, to_span(text, params.range))
    # Some editors send the cursor alone, with the diagnostics of its line.
    for diagnostic in params.context.diagnostics[:_MOST_FINDINGS] if not found else ():
        found += [each for each in touching(check, to_span(text, diagnostic.range)) if each not in found]
    found = found[:_MOST_FINDINGS]
    source = str(text)
    offers = [
        (fix, located, confidence >= CONFIDENT)
        for located in found
        for fix, confidence in value_fixes(check, source, located)
    ]
    offers += [(fix, located, False) for located in found if (fix := suppression(check, source, located))]
    return [
        types.CodeAction(
            fix.title,
            types.CodeActionKind.QuickFix,
            [to_diagnostic(buffer, located)],
            is_preferred=is_confident,
            edit=as_edit(to_text_edits(text, fix.edits)),
        )
        for fix, located, is_confident in offers
    ]
