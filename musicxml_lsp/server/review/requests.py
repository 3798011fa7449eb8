"""The requests of a review. The editor keeps the order and the place, and the server none of that."""

import asyncio
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.collection.documents.opening import other_format, why_no_score
from musicxml_lsp.engrave.drawing import Drawing
from musicxml_lsp.repair.guarding import guarded_edits
from musicxml_lsp.repair.habits import is_of_habit
from musicxml_lsp.server.features.actions.code_actions import WorkedOut, worked_out
from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.protocol.positions import to_text_edits
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.server.workers.background import Background
from musicxml_lsp.server.workspace.projects import file_of, folders_of, path_of, settings_at, text_uri
from musicxml_lsp.server.workspace.survey import MOST_SCORES, survey
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.worker import WorkFailed

from .card import Json, card, ignore, stamp
from .topics import Point, belonging_to, confidences_on_disk, points, topics
from .unopened import unopened

_RANKING_SECONDS = 0.15
_LOST = "It is not checked, after an internal error. Close and reopen it."


async def scores(server: Session, params: Any) -> Json:
    """List the MusicXML scores in a `folder`, or in the workspace."""
    folder = path_of(given(params, "folder", str, ""))
    found = list((await asyncio.to_thread(survey, [folder] if folder else folders_of(server))).scores)
    uris = [text_uri(server, path) for path in found[:MOST_SCORES] if not other_format(path.name)]
    return {"uris": uris, "capped": len(found) > MOST_SCORES}


async def list_topics(server: Session, params: Any) -> Json:
    """Each with the confidence of its first fix. In an open score that is null for the keys given as
    `ranked`, and for those that there was no time for: the editor asks again.

    A score that cannot be reviewed has no topics, and a `refusal` that says why.
    """
    uri, ranked = given(params, "textDocument.uri", str), set(map(str, given(params, "ranked", list, [])))
    found: Mapping[str, float | None] | str
    if buffer := await _checked(server, uri):
        found = _ranked_for_a_while(buffer, ranked)
    elif buffer := server.buffers.get(uri):
        found = _LOST if buffer.lost else buffer.document.refusal or str(why_no_score(buffer.document))
    else:
        found = await _on_disk(server.background, uri)
    if isinstance(found, str):
        return {"topics": [], "refusal": found}
    return {"topics": [{"key": key, "confidence": confidence} for key, confidence in found.items()]}


async def show(server: Session, params: Any) -> Json | None:
    """Answer with a topic's card, or with null if the topic is no longer there."""
    uri = given(params, "textDocument.uri", str)
    buffer = await (_checked(server, uri) if uri in server.buffers else _checked_on_disk(uri))
    if buffer is None or not (found := _points(buffer, params)):
        return None
    answer = card(buffer.document, found, given(params, "point", int, 0) % len(found))
    for measure in filter(None, [answer["measure"], *(fix["measure"] for fix in answer["fixes"])]):
        drawing = await server.pictures.engrave(measure.pop("picture"))
        measure |= {"svg": drawing.svg()} if isinstance(drawing, Drawing) else {"failure": drawing}
    return answer


async def edit(server: Session, params: Any) -> Json:
    """The edits of a card's `fix`, by its title, or of all confident fixes of a `rule` outside the
    topics that were `skipped`. With neither, those that ignore the findings.

    For a `rule`, the answer's `list` says what the edits change.
    """
    shown = given(params, "stamp", str)
    buffer = await _checked(server, uri := given(params, "textDocument.uri", str))
    if buffer is None:
        raise _changed()
    version = buffer.version
    point = next((each for each in _points(buffer, params) if stamp(buffer.document, each) == shown), None)
    worked = await _edits(server, buffer, point, params) if point else None
    if worked is None or server.score(uri) is not buffer or buffer.version != version:
        raise _changed()
    edits, made = worked
    if not edits:
        raise JsonRpcException("This fix would change nothing.", types.LSPErrorCodes.RequestFailed)
    return {"version": version, "edits": edits, "list": made and made._asdict()}


def _changed() -> JsonRpcException:
    return JsonRpcException(
        "The measure has changed since this fix was offered.", types.LSPErrorCodes.RequestFailed
    )


async def _checked(server: Session, uri: str) -> Buffer | None:
    """Return the score as it is once the check has ended, whatever was typed meanwhile."""
    while (buffer := server.score(uri)) and not buffer.work():
        await buffer.checked()
    return buffer


async def _checked_on_disk(uri: str) -> Buffer | None:
    try:
        buffer = await unopened(uri)
    except Unreadable as refusal:
        raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
    if buffer:
        await buffer.checked()
    return buffer


def _points(buffer: Buffer, params: Any) -> list[Point]:
    return points(buffer.document, topics(buffer.document).get(given(params, "key", str), []))


def _ranked_for_a_while(buffer: Buffer, ranked: set[str]) -> dict[str, float | None]:
    every = topics(buffer.document)
    found: dict[str, float | None] = dict.fromkeys(every)
    deadline = time.monotonic() + _RANKING_SECONDS
    for key in (key for key in every if key not in ranked):
        found[key] = points(buffer.document, every[key])[0].standing.confidence
        if time.monotonic() > deadline:
            break
    return found


async def _on_disk(background: Background, uri: str) -> dict[str, float] | str:
    if (path := file_of(uri)) is None or not path.exists():
        return "The file is no longer there."
    try:
        return await background.run(partial(confidences_on_disk, path, settings_at(uri)[0]))
    except WorkFailed as failure:
        return f"It was not checked: {failure}"


async def _edits(server: Session, buffer: Buffer, point: Point, params: Any) -> WorkedOut | None:
    """Work out the edits that were asked for, or return None for a fix that is no longer offered."""
    title, rule = given(params, "fix", str, ""), given(params, "rule", str, "")
    if rule:
        skipped = set(map(str, given(params, "skipped", list, [])))
        return await worked_out(server, buffer, {"rule": rule}, partial(belonging_to, skipped))
    offer = next((offer for offer in point.offers if offer.ranked.fix.title == title), None)
    if offer and is_of_habit(offer.located, offer.ranked.fix):
        request = {
            "rule": offer.located.finding.rule.name,
            "offset": offer.located.span.start,
            "title": title,
        }
        return await worked_out(server, buffer, request)
    fix = (offer and offer.ranked.fix) if title else ignore(buffer.document, point)
    return (
        WorkedOut(to_text_edits(buffer.document.text, guarded_edits(buffer.document, fix))) if fix else None
    )
