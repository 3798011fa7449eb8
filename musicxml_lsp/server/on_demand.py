"""Lists the requests whose code is imported when the first of them comes.

Importing them all at the start, with the repairs and the musical edits, would delay the first diagnostics
by about a sixth. They may take at most 1.6 times those of release 0.2.0, and there is no room for that.
"""

from collections.abc import Awaitable, Callable
from pkgutil import resolve_name
from typing import Any

from lsprotocol import types

from .features.actions import FIX_CONFIDENT
from .features.completion.triggers import TRIGGERS
from .session import Session

_Kind = types.CodeActionKind
_HANDLERS = {
    types.TEXT_DOCUMENT_CODE_ACTION: "features.actions.code_actions:code_actions",
    types.CODE_ACTION_RESOLVE: "features.actions.code_actions:resolve",
    types.TEXT_DOCUMENT_COMPLETION: "features.completion.request:complete",
    types.TEXT_DOCUMENT_HOVER: "features.hover:hover",
    "musicxml/readArchive": "workspace.archives:read_archive",
    "musicxml/saveArchive": "workspace.archives:save_archive",
    "musicxml/exportArchive": "workspace.archives:export_archive",
    "musicxml/edit": "features.actions.refactorings:edit",
    "musicxml/enter": "features.actions.note_entry:enter",
    "musicxml/previewPage": "features.preview:page",
    "musicxml/previewNoteAt": "features.preview:note_at",
    "musicxml/previewSource": "features.preview:source",
    "musicxml/previewSound": "features.preview:sound",
    "musicxml/compareCard": "features.comparing.requests:show",
    "musicxml/compareTake": "features.comparing.requests:take",
    "musicxml/reviewScores": "review.requests:scores",
    "musicxml/scanView": "review.scan:view",
    "musicxml/reviewSources": "review.requests:sources",
    "musicxml/reviewTopics": "review.requests:list_topics",
    "musicxml/reviewCard": "review.requests:show",
    "musicxml/reviewEdit": "review.requests:edit",
}


def register(server: Session) -> None:
    options = {
        types.TEXT_DOCUMENT_CODE_ACTION: types.CodeActionOptions(
            [_Kind.QuickFix, _Kind.RefactorRewrite, _Kind.SourceFixAll, FIX_CONFIDENT], resolve_provider=True
        ),
        types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=list(TRIGGERS)),
    }
    for method, name in _HANDLERS.items():
        server.feature(method, options.get(method))(_handler(server, f"{__package__}.{name}"))


def _handler(server: Session, name: str) -> Callable[[Any], Awaitable[Any]]:
    async def handle(params: Any) -> Any:
        return await resolve_name(name)(server, params)

    return handle
