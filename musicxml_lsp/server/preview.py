"""The requests behind a preview. They are not part of LSP, so their parameters come untyped."""

from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from ..engrave.drawing import Drawing
from ..engrave.engraver import Engraving
from ..engrave.excerpt import SignId
from ..engrave.pages import Pages
from .pictures import Pictures
from .positions import to_offset, to_range
from .session import Session

PAGE = "musicxml/previewPage"
NOTE_AT = "musicxml/previewNoteAt"
SOURCE = "musicxml/previewSource"

_NARROWEST, _WIDEST = 200, 4000


def register(server: Session, pictures: Pictures) -> None:
    @server.feature(PAGE)
    async def page(params: Any) -> dict[str, Any] | None:
        """One page and the findings on it. The picture is left out if the one that is `shown` will do."""
        uri, index = _given(params, "textDocument.uri", str), _given(params, "page", int)
        width = min(max(_given(params, "width", int), _NARROWEST), _WIDEST)
        shown = getattr(params, "shown", None)
        if buffer := server.score(uri):
            await buffer.checked()
        if buffer is None or server.score(uri) is not buffer:
            return None
        pages = Pages(buffer.document)
        half_typed = pages.half_typed(index)
        answer: dict[str, Any] = {"pages": len(pages), "halfTyped": half_typed}
        if not 0 <= index < len(pages) or (half_typed and shown):
            return answer
        marks = list(pages.marks(index))
        answer["marks"] = [
            {
                "rule": located.finding.rule.name,
                "severity": located.severity.value,
                "message": located.finding.message,
                "notes": ids,
            }
            for located, ids in marks
        ]
        signs = frozenset(name for _, ids in marks for name in ids if SignId.parse(name))
        job = Engraving(pages.excerpt(index), width, signs)
        key = f"{hash(job):x}"
        if key == shown:
            return answer
        drawing = await pictures.engrave(job)
        if isinstance(drawing, Drawing):
            return answer | {"key": key, "svg": drawing.svg()}
        return answer | {"failure": drawing}

    @server.feature(NOTE_AT)
    def note_at(params: Any) -> dict[str, Any] | None:
        buffer = server.score(_given(params, "textDocument.uri", str))
        line, character = (max(_given(params, f"position.{name}", int), 0) for name in ("line", "character"))
        if buffer is None:
            return None
        pages = Pages(buffer.document)
        note = pages.note_at(to_offset(buffer.document.text, types.Position(line, character)))
        return None if note is None else {"note": str(note), "page": pages.page_of(note)}

    @server.feature(SOURCE)
    def source(params: Any) -> types.Range | None:
        buffer = server.score(_given(params, "textDocument.uri", str))
        name = _given(params, "note", str)
        span = Pages(buffer.document).source(name) if buffer else None
        return to_range(buffer.document.text, span) if buffer and span else None


def _given(params: Any, path: str, kind: type) -> Any:
    for name in path.split("."):
        params = getattr(params, name, None)
    if type(params) is not kind:
        raise JsonRpcInvalidParams(f"{path} must be {'a string' if kind is str else 'an integer'}.")
    return params
