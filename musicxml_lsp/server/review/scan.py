"""The request `musicxml/scanView`, which shows a measure in its score's scan. It serves the review and the preview.

The editor keeps the places that a person has corrected, and sends them with each request.
"""

import asyncio
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Companion, SettingsError
from musicxml_lsp.collection.scans import scan_of
from musicxml_lsp.scan.printed import Placement, PrintedPage, PrintedSpot, ScanProblem
from musicxml_lsp.scan.scan import LIBRARIES, ScanReader
from musicxml_lsp.scan.views import spot_at, view_of
from musicxml_lsp.scan.written import WrittenScore, written
from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.session import Session
from musicxml_lsp.server.workspace.extras import Extra, provide
from musicxml_lsp.server.workspace.projects import file_of

from .landmarks import Landmark
from .unopened import checked

_EXTRA = Extra("scan", "scans", LIBRARIES)
# A click comes in these parts of the page's width and height.
_PARTS = 10_000
_MISSED = "No system was found there."
_turn = asyncio.Lock()


class _Pin(NamedTuple):
    """The printed measure that a person has clicked on for a written one."""

    landmark: str
    scan: str
    """The name and the size of the page's file, so that a pin does not carry over to another scan."""
    page: int
    across: float
    down: float


def scan_files(uri: str) -> tuple[Companion, ...]:
    # The diagnostics already say what is wrong with the settings.
    with suppress(SettingsError):
        return scan_of(path) if (path := file_of(uri)) else ()
    return ()


async def view(server: Session, params: Any) -> dict[str, Any] | None:
    """Answer with the picture for a `measure` of a `part`, or with the whole `page` that is asked for.

    A `click` says where the measure is, and the answer's `corrections` then hold that. The picture's address is left
    out if it is the one that is `shown`. A score with no scan gets null, and a scan that cannot be read a `problem`.
    """
    uri = given(params, "textDocument.uri", str)
    if not (files := scan_files(uri)):
        return None
    await provide(server, _EXTRA)
    try:
        async with _turn:
            pages = await _read(server, files)
            buffer = await checked(server, uri)
            return await _view(buffer.document, pages, params) if buffer else None
    except ScanProblem as problem:
        return {"problem": str(problem)}


async def _read(server: Session, files: Sequence[Companion]) -> tuple[PrintedPage, ...]:
    loop = asyncio.get_running_loop()
    with server.busy("Reading the scan", counts=True) as report:
        pages = await asyncio.to_thread(
            _reader().read, files, lambda *done: loop.call_soon_threadsafe(report, *done)
        )
    return tuple(pages)


async def _view(document: Document, pages: tuple[PrintedPage, ...], params: Any) -> dict[str, Any] | None:
    parts = document.score.parts
    part, measure, page = (
        given(params, name, int, default) for name, default in (("part", 0), ("measure", 0), ("page", -1))
    )
    if not (0 <= part < len(parts) and 0 <= measure < len(parts[part].slots)):
        return None
    pins, notice = _pins(document, pages, given(params, "corrections", list, [])), ""
    if (clicked := given(params, "click.page", int, -1)) >= 0:
        across, down = (given(params, f"click.{name}", int) / _PARTS for name in ("across", "down"))
        if spot := spot_at(pages, clicked, across, down):
            landmark = str(Landmark.of(document, parts[part].slots[measure]))
            pins[measure] = _Pin(landmark, _name(pages[clicked]), clicked, across, down), spot
        else:
            notice = _MISSED
    score, spots = written(document.score), tuple((at, spot) for at, (_, spot) in sorted(pins.items()))
    placements = await asyncio.to_thread(_placed, score, pages, spots)
    shown = view_of(
        pages, placements[measure] if placements else None, score, part, page if page >= 0 else None
    )
    sheet, skew, _ = pages[shown.page]
    picture = await asyncio.to_thread(_reader().picture, sheet, skew, shown.box)
    key = f"{hash((sheet, shown.box)):x}"
    return shown._asdict() | {
        "doubt": notice or shown.doubt,
        "pages": len(pages),
        "key": key,
        "picture": None if key == given(params, "shown", str, "") else picture._asdict(),
        "corrections": [json.dumps(pin) for pin, _ in pins.values()],
    }


def _pins(
    document: Document, pages: Sequence[PrintedPage], kept: Iterable[object]
) -> dict[int, tuple[_Pin, PrintedSpot]]:
    """Return by measure those corrections that still fit the score and its scan."""
    found = {}
    for text in kept:
        with suppress(TypeError, ValueError):
            pin = _Pin(*json.loads(str(text)))
            landmark, spot = Landmark.parse(pin.landmark), spot_at(pages, pin.page, pin.across, pin.down)
            slot = landmark and landmark.changed_or_not(document)
            if slot and spot and pin.scan == _name(pages[pin.page]):
                found[slot.index] = pin._replace(landmark=str(Landmark.of(document, slot))), spot
    return found


def _name(page: PrintedPage) -> str:
    return f"{page.sheet.path.name} {page.sheet.stamp[:1]}"


@lru_cache(maxsize=2)
def _placed(
    score: WrittenScore, pages: tuple[PrintedPage, ...], pins: tuple[tuple[int, PrintedSpot], ...]
) -> list[Placement]:
    return _reader().place(score, pages, dict(pins))


@cache
def _reader() -> ScanReader:
    """Its process ends by itself with the server."""
    return ScanReader()
