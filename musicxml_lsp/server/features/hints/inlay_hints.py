"""Inlay hints: what a duration means, a note's beat, where a move lands, and how full each voice is."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import suppress

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import QUARTER, Time, divide, magnitude
from musicxml_lsp.score.values import TYPES, Value, value_of
from musicxml_lsp.server.features.measures import KnownMeasure, known_measure
from musicxml_lsp.server.options import Hints
from musicxml_lsp.server.protocol.positions import to_position, to_span
from musicxml_lsp.server.session import Buffer, Session
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import Node

from .fullness import fullness

_SLICE_SECONDS = 0.01

# An offset in the measure's chunk, and the label.
_Hint = tuple[int, str]


def register(server: Session) -> None:
    waiting: set[Buffer] = set()

    async def refresh_once_checked(buffer: Buffer) -> None:
        try:
            await buffer.checked()
        finally:
            waiting.discard(buffer)
        refresh(server)

    @server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
    async def inlay_hints(params: types.InlayHintParams) -> list[types.InlayHint] | None:
        uri, kinds = params.text_document.uri, server.options.hints
        if (buffer := server.score(uri)) is None or not any(kinds):
            return None
        asked_at = buffer.version

        def outdated() -> bool:
            return server.score(uri) is not buffer or buffer.version != asked_at

        try:
            await buffer.catch_up()
        except Exception as error:
            # Editors ask after each keystroke, which must not bring a message each time.
            server.report_failure(error, once=buffer)
            return None
        if outdated():
            return None
        document = buffer.document
        if not document.score.up_to_date and buffer not in waiting and _can_refresh(server):
            waiting.add(buffer)
            server.spawn(refresh_once_checked(buffer))

        span = to_span(document.text, params.range)
        first, last = (document.text.locate(offset)[0] for offset in (max(span.start - 1, 0), span.end))
        hints: list[types.InlayHint] = []
        pause_at = time.monotonic() + _SLICE_SECONDS
        for slot in filter(None, document.slots[first : last + 1]):
            hints += _placed(document, slot, kinds, span)
            # Some editors ask for the whole file, and typing has to go on meanwhile.
            if time.monotonic() > pause_at and slot.chunk < last:
                await asyncio.sleep(0.001)
                if outdated():
                    return None
                pause_at = time.monotonic() + _SLICE_SECONDS
        return hints


def _can_refresh(server: Session) -> bool:
    return bool(server.can("workspace.inlay_hint.refresh_support"))


def refresh(server: Session) -> None:
    """Have the editor ask for its hints again."""

    async def ask() -> None:
        with suppress(JsonRpcException):
            await server.workspace_inlay_hint_refresh_async(None)

    if server.buffers and _can_refresh(server):
        server.spawn(ask())


def _placed(document: Document, slot: Slot, kinds: Hints, span: Span) -> Iterator[types.InlayHint]:
    if slot.result is None or slot.content is None:
        return
    base = document.text.start(slot.chunk)
    within = span.shifted(-base)
    known = known_measure(document, slot)
    hints = list(_hints(known, kinds, within)) if known else []
    if kinds.durations and slot.content.broken:
        hints += _durations_after_break(document, slot, known)
    for offset, label in sorted(hints):
        if within.start <= offset <= within.end:
            yield types.InlayHint(to_position(document.text, base + offset), label, padding_left=True)


def _hints(known: KnownMeasure, kinds: Hints, span: Span) -> Iterator[_Hint]:
    measure = known.measure
    shown = {
        index: node
        for index, node in enumerate(known.element.children)
        if node.start <= span.end and span.start <= node.end
    }
    for event in measure.events:
        if node := shown.get(event.index):
            if kinds.beats and (beat := known.beat(event)):
                yield node.inner_start, f"{beat}, past the barline" if known.starts_outside(event) else beat
            stated = event.stated if kinds.durations else None
            if stated and stated != event.note.written and (duration := node.find("duration")):
                yield duration.end, _meaning(event, stated, measure)
    for shift in measure.shifts:
        if node := shown.get(shift.index):
            if kinds.moves and (course := known.course(shift)):
                yield node.inner_start, f"to {course[1]}"
            if kinds.durations and shift.move.duration and (duration := node.find("duration")):
                stated = divide(shift.move.duration * QUARTER, shift.context.divisions or 1)
                moved = magnitude(shift.end - shift.start)
                rounded = shift.excused and magnitude(shift.count(moved - stated)) < 1
                yield duration.end, f"≈ {_length(moved)}" if rounded and moved else _length(stated)
    if kinds.voices and known.whole and not measure.uncertain and known.outcome.lines:
        yield known.element.end, fullness(known.measure, known.outcome.lines)


def _meaning(event: Event, stated: Time, measure: Measure) -> str:
    """Say what a duration means, where that is not what the note's type says."""
    note, value = event.note, event.note.value
    if note.rest and not event.onset and stated == measure.bar(note.staff):
        return "whole measure"
    # At few divisions a wrong duration is also off by less than one, but it is then a plain value.
    if value and is_rounded(event) and event.length == value.length and (value.ratio or not value_of(stated)):
        return f"≈ {words.value_name(value)}"
    if value and value.ratio and (in_tuplet := value_of(stated, value.ratio)):
        return words.value_name(in_tuplet)
    return _length(stated)


def _length(length: Time) -> str:
    return words.length(length).removeprefix("a ").removeprefix("an ")


def _durations_after_break(document: Document, slot: Slot, known: KnownMeasure | None) -> Iterator[_Hint]:
    """Give hints for the durations after broken XML. Onsets are unknown there, but a duration needs only divisions."""
    assert slot.result is not None
    start, divisions = known.measure.end if known else slot.result.start, slot.result.end.divisions
    if not divisions or start.divisions != divisions:
        return
    unread: list[Node] = document.element(slot).children[len(known.measure.content.items) if known else 0 :]
    for parent in (node for child in unread for node in child.walk()):
        node = parent.find("duration")
        if node and node.inner_end < node.end and (count := read_number(node.value)) and count > 0:
            if (length := divide(count * QUARTER, divisions)) != _written(parent):
                yield node.end, _length(length)


def _written(note: Node) -> Time | None:
    """Return the length that an unread note's type and dots give."""
    name = kind.value if (kind := note.find("type")) else ""
    return Value(name, len(list(note.find_all("dot")))).length if name in TYPES else None
