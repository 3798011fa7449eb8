"""What the preview and the review panel are given to play. Times are in seconds."""

from typing import Any

from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.excerpts.excerpt import NoteId
from musicxml_lsp.engrave.performance import (
    Performance,
    PlayedColumn,
    Timing,
    Tone,
    as_written,
    perform,
    perform_bars,
    tempi,
)
from musicxml_lsp.engrave.revision import Revision
from musicxml_lsp.engrave.route import Visit, route
from musicxml_lsp.score.events import Measure

Json = dict[str, Any]

_MEASURES_AT_ONCE = 4
_IN_FRONT, _BEHIND = 1.0, 0.45
_ON_TIME = 1e-6


def stretch(document: Document, start: NoteId | int) -> Json | None:
    """Give a few measures of all parts to play, from a note or from a step of the route. `next` is the step after them."""
    visits = route(document)
    step = start if isinstance(start, int) else _first_visit(visits, start.measure)
    if not 0 <= step < len(visits):
        return None
    first, stop = max(step - 1, 0), min(step + _MEASURES_AT_ONCE, len(visits))
    played = _with_whole_ties(document, visits[first:], range(step - first, stop - first))
    begin, end = (played.barlines[at - first] for at in (step, stop))
    tones = [tone for tone in played.tones if step <= first + tone.bar < stop and not tone.silent]
    if isinstance(start, NoteId):
        own = (tone for tone in tones if first + tone.bar == step and tone.note.part == start.part)
        later = min((t for t in own if t.note.item >= start.item), key=lambda t: t.note.item, default=None)
        begin = later.at if later else begin
        tones = [tone for tone in tones if tone.at >= begin - _ON_TIME]
    return {
        "tones": [_tone(tone, begin, _IN_FRONT) for tone in tones],
        "clicks": [],
        "length": end - begin,
        "next": stop if stop < len(visits) else None,
    }


def _with_whole_ties(document: Document, visits: list[Visit], heard: range) -> Performance:
    """Play up to the end of the `heard` measures, and on until the tied notes that start in them have ended."""
    count, more = heard.stop, 2
    while True:
        played = perform_bars(_bars(document, visits[: count + more]), as_written)
        ends = (tone.at + tone.held for tone in played.tones if tone.bar in heard)
        if count + more >= len(visits) or max(ends, default=0) <= played.barlines[-2] + _ON_TIME:
            return played
        more *= 4


def _first_visit(visits: list[Visit], measure: int) -> int:
    return next((step for step, visit in enumerate(visits) if visit.measure == measure), len(visits))


def _bars(document: Document, visits: list[Visit]) -> list[PlayedColumn]:
    score, indices = document.score, [visit.measure for visit in visits]
    lowest = min(indices)
    paces = tempi(document, lowest, max(indices) + 1)

    def column(index: int) -> list[tuple[NoteId, Measure]]:
        parts = ((place, part) for place, part in enumerate(score.parts) if index < len(part.slots))
        return [(NoteId(place, index, 0), score.latest(part.slots[index]).measure) for place, part in parts]

    return [PlayedColumn(column(index), paces[index - lowest], turn) for index, turn in visits]


def audition(revision: Revision, timing: Timing, tempo: float, part: int) -> Json:
    """Give measures to be judged by ear: one part stands out, and clicks go on to the barline of the meter."""
    played = perform(revision, timing, tempo)
    return {
        "tones": [_tone(tone, 0, _IN_FRONT if tone.note.part == part else _BEHIND) for tone in played.tones],
        "clicks": [{"at": round(at, 4), "strong": strong} for at, strong in played.clicks],
        "length": max([played.barlines[-1], *(at for at, _ in played.clicks)]),
    }


def _tone(tone: Tone, begin: float, loudness: float) -> Json:
    times = {"at": tone.at - begin, "length": tone.length, "held": tone.held}
    return {"note": str(tone.note), "key": tone.key, "loudness": loudness} | {
        name: round(seconds, 4) for name, seconds in times.items()
    }
