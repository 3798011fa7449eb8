"""The requests of a review. The editor keeps the order and the place, and the server none of that."""

import asyncio
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from musicxml_lsp.check.document import Document
from musicxml_lsp.collection.documents.opening import other_format
from musicxml_lsp.collection.documents.texts import why_no_score
from musicxml_lsp.engrave.drawing import Drawing
from musicxml_lsp.formats.musicxml.recognisers import names_a_recogniser
from musicxml_lsp.repair.guarding import guarded_edits
from musicxml_lsp.repair.habits import is_of_habit
from musicxml_lsp.server.features.actions.code_actions import WorkedOut, worked_out
from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.protocol.positions import to_text_edits
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.server.workers.background import Background
from musicxml_lsp.server.workspace.projects import file_of, folders_of, path_of, settings_at, text_uri
from musicxml_lsp.server.workspace.survey import MOST_SCORES, survey
from musicxml_lsp.worker import WorkFailed

from .card import Json, card, ignore, plain_card, stamp
from .proofreading import ALL, SUSPECT, agenda, approved_keys, measures, with_suspicions
from .scan import scan_files
from .topics import Point, belonging_to, confidences_on_disk, points, topics
from .unopened import checked, checked_if_open

_RANKING_SECONDS = 0.15
_LOST = "It is not checked, after an internal error. Close and reopen it."


async def scores(server: Session, params: Any) -> Json:
    """List the MusicXML scores in a `folder`, or in the workspace."""
    folder = path_of(given(params, "folder", str, ""))
    found = list((await asyncio.to_thread(survey, [folder] if folder else folders_of(server))).scores)
    uris = [text_uri(server, path) for path in found[:MOST_SCORES] if not other_format(path.name)]
    return {"uris": uris, "capped": len(found) > MOST_SCORES}


async def sources(server: Session, params: Any) -> list[str]:
    """Say what makes a score worth proofreading: that it was recognised, or has a scan or a reference."""
    if (buffer := await checked(server, uri := given(params, "textDocument.uri", str))) is None:
        return []
    has = {
        "recognised": names_a_recogniser(buffer.document.frame.root),
        "scan": scan_files(uri),
        "reference": buffer.document.settings.references,
    }
    return [name for name, is_so in has.items() if is_so]


async def list_topics(server: Session, params: Any) -> Json:
    """Each with the confidence of its first fix. In an open score that is null for the keys given as
    `ranked`, and for those that there was no time for: the editor asks again.

    For `proofreading`, the number only gives the order, and the measures that were `approved` are left out.
    A score that cannot be reviewed has no topics, and a `refusal` that says why.
    """
    uri, ranked = given(params, "textDocument.uri", str), set(map(str, given(params, "ranked", list, [])))
    found: Mapping[str, float | None] | str
    if _order(params) and (document := await _reviewed(server, params)):
        found = agenda(document, _order(params), given(params, "approved", list, []))
    elif buffer := await checked_if_open(server, uri):
        found = _ranked_for_a_while(buffer, ranked)
    elif buffer := server.buffers.get(uri):
        found = _LOST if buffer.lost else buffer.document.refusal or str(why_no_score(buffer.document))
    else:
        found = await _on_disk(server.background, uri)
    if isinstance(found, str):
        return {"topics": [], "refusal": found}
    return {"topics": [{"key": key, "confidence": confidence} for key, confidence in found.items()]}


async def show(server: Session, params: Any) -> Json | None:
    """Answer with a topic's card, or with null if the topic is no longer there.

    A measure with no finding has a card too, in proofreading or if it is wanted `anyway`.
    """
    if (document := await _reviewed(server, params)) is None:
        return None
    if found := _points(document, params):
        answer = card(document, found, given(params, "point", int, 0) % len(found))
    elif (_order(params) or getattr(params, "anyway", False)) and (
        slot := measures(document).get(given(params, "key", str))
    ):
        answer = plain_card(document, slot)
    else:
        return None
    for measure in filter(None, [answer["measure"], *(fix["measure"] for fix in answer["fixes"])]):
        drawing = await server.pictures.engrave(measure.pop("picture"))
        measure |= {"svg": drawing.svg()} if isinstance(drawing, Drawing) else {"failure": drawing}
    return answer


async def edit(server: Session, params: Any) -> Json:
    """The edits of a card's `fix`, by its title, or of all confident fixes of a `rule` outside the
    topics that were `skipped` or `approved`. With neither, those that ignore the findings.

    For a `rule`, the answer's `list` says what the edits change.
    """
    shown = given(params, "stamp", str)
    document = await _reviewed(server, params)
    buffer = server.score(uri := given(params, "textDocument.uri", str))
    if buffer is None or document is None:
        raise _changed()
    version = buffer.version
    point = next((each for each in _points(document, params) if stamp(document, each) == shown), None)
    worked = await _edits(server, buffer, document, point, params) if point else None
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


async def _reviewed(server: Session, params: Any) -> Document | None:
    """Return a score once it is checked. For proofreading, it has the further findings that this needs."""
    while buffer := await checked(server, given(params, "textDocument.uri", str)):
        if not _order(params):
            return buffer.document
        if (copy := with_suspicions(buffer)).work():
            return copy.document
        # The score may change while its copy is being checked.
        await copy.checked()
    return None


def _order(params: Any) -> str:
    if (order := given(params, "proofreading", str, "")) not in ("", SUSPECT, ALL):
        raise JsonRpcInvalidParams(f'proofreading must be "{SUSPECT}" or "{ALL}".')
    return order


def _points(document: Document, params: Any) -> list[Point]:
    return points(document, topics(document).get(given(params, "key", str), []))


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


async def _edits(
    server: Session, buffer: Buffer, document: Document, point: Point, params: Any
) -> WorkedOut | None:
    """Work out the edits that were asked for, or return None for a fix that is no longer offered."""
    title, rule = given(params, "fix", str, ""), given(params, "rule", str, "")
    if rule:
        skipped = set(map(str, given(params, "skipped", list, [])))
        skipped |= approved_keys(document, given(params, "approved", list, []))
        return await worked_out(server, buffer, {"rule": rule}, partial(belonging_to, skipped))
    offer = next((offer for offer in point.offers if offer.ranked.fix.title == title), None)
    if offer and is_of_habit(offer.located, offer.ranked.fix):
        request = {
            "rule": offer.located.finding.rule.name,
            "offset": offer.located.span.start,
            "title": title,
        }
        return await worked_out(server, buffer, request)
    fix = (offer and offer.ranked.fix) if title else ignore(document, point)
    return WorkedOut(to_text_edits(document.text, guarded_edits(document, fix))) if fix else None
