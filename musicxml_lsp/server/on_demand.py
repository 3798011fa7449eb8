"""The requests whose code is imported when the first of them comes, so that the first diagnostics do not wait."""

from collections.abc import Awaitable, Callable
from pkgutil import resolve_name
from typing import Any

from lsprotocol import types

from .completion.triggers import TRIGGERS
from .session import Session

# Not under `source.fixAll`, which editors run on saving.
FIX_CONFIDENT = "source.fixConfident"

_Kind = types.CodeActionKind
_HANDLERS = {
    types.TEXT_DOCUMENT_CODE_ACTION: "code_actions:code_actions",
    types.CODE_ACTION_RESOLVE: "code_actions:resolve",
    types.TEXT_DOCUMENT_COMPLETION: "completion.request:complete",
    types.TEXT_DOCUMENT_HOVER: "hover:hover",
    "musicxml/edit": "refactorings:edit",
    "musicxml/previewPage": "preview:page",
    "musicxml/previewNoteAt": "preview:note_at",
    "musicxml/previewSource": "preview:source",
    "musicxml/previewSound": "preview:sound",
    "musicxml/reviewScores": "review.requests:scores",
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
