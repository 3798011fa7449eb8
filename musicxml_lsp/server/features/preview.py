"""The requests behind a preview."""

from typing import Any

from lsprotocol import types

from musicxml_lsp.engrave.drawing import Drawing
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.excerpts.excerpt import NoteId, SignId
from musicxml_lsp.engrave.pages import Pages
from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.protocol.positions import to_offset, to_range
from musicxml_lsp.server.session import Session

from .comparing.comparison import COMMIT
from .comparing.requests import changes_since_commit
from .playback import stretch

_NARROWEST, _WIDEST = 200, 4000


async def page(server: Session, params: Any) -> dict[str, Any] | None:
    """Answer with one page and its findings. The picture is left out if the one that is `shown` will do."""
    uri, index = given(params, "textDocument.uri", str), given(params, "page", int)
    width = min(max(given(params, "width", int), _NARROWEST), _WIDEST)
    shown = getattr(params, "shown", None)
    if buffer := server.score(uri):
        await buffer.checked()
    changed = []
    if buffer and given(params, "since", str, "") == COMMIT:
        changed = await changes_since_commit(buffer, index)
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
    ] + changed
    signs = frozenset(name for _, ids in marks for name in ids if SignId.parse(name))
    job = Engraving(pages.excerpt(index), width, signs)
    key = f"{hash(job):x}"
    if key == shown:
        return answer
    drawing = await server.pictures.engrave(job)
    if isinstance(drawing, Drawing):
        return answer | {"key": key, "svg": drawing.svg()}
    return answer | {"failure": drawing}


async def note_at(server: Session, params: Any) -> dict[str, Any] | None:
    buffer = server.score(given(params, "textDocument.uri", str))
    line, character = (max(given(params, f"position.{name}", int), 0) for name in ("line", "character"))
    if buffer is None:
        return None
    pages = Pages(buffer.document)
    note = pages.note_at(to_offset(buffer.document.text, types.Position(line, character)))
    return None if note is None else {"note": str(note), "page": pages.page_of(note)}


async def source(server: Session, params: Any) -> types.Range | None:
    buffer = server.score(given(params, "textDocument.uri", str))
    name = given(params, "note", str)
    span = Pages(buffer.document).source(name) if buffer else None
    return to_range(buffer.document.text, span) if buffer and span else None


async def sound(server: Session, params: Any) -> dict[str, Any] | None:
    """Answer with what to play from the `note` on, or else from a `step` that an earlier answer has named as `next`."""
    start = NoteId.parse(given(params, "note", str, "")) or given(params, "step", int, 0)
    buffer = await server.checked_score(given(params, "textDocument.uri", str))
    if buffer is None or (answer := stretch(buffer.document, start)) is None:
        return None
    return answer | {"pageSize": Pages(buffer.document).size}
