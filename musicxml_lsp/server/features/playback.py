"""What the preview and the review panel are given to play. Times are in seconds."""

from typing import Any

from musicxml_lsp.check.document import Document
from musicxml_lsp.engrave.excerpts.excerpt import NoteId
from musicxml_lsp.engrave.performance import Timing, Tone, as_written, perform, tempi
from musicxml_lsp.engrave.revision import Revision, revise

Json = dict[str, Any]

_MEASURES_AT_ONCE = 4
# How far a tie is followed beyond them.
_REACH = 4
_IN_FRONT, _BEHIND = 1.0, 0.45
_ON_TIME = 1e-6


def stretch(document: Document, start: NoteId, from_note: bool) -> Json | None:
    """Give a few measures of all parts to play, from a note or a measure's start. `next` is the measure after them."""
    parts = document.score.parts
    count = max((len(part.slots) for part in parts), default=0)
    if not 0 <= start.measure < count:
        return None
    first, stop = max(start.measure - 1, 0), min(start.measure + _MEASURES_AT_ONCE, count)
    played = perform(
        revise(document, parts, first, stop + _REACH), as_written, tempi(document, first, stop + _REACH)
    )
    begin, end = (played.barlines[min(at - first, len(played.barlines) - 1)] for at in (start.measure, stop))
    tones = [tone for tone in played.tones if start.measure <= tone.note.measure < stop and not tone.silent]
    if from_note:
        later = (tone for tone in tones if tone.note[:2] == start[:2] and tone.note.item >= start.item)
        own = min(later, key=lambda tone: tone.note.item, default=None)
        begin = own.at if own else begin
        tones = [tone for tone in tones if tone.at >= begin - _ON_TIME]
    return {
        "tones": [_tone(tone, begin, _IN_FRONT) for tone in tones],
        "clicks": [],
        "length": end - begin,
        "next": stop if stop < count else None,
    }


def audition(revision: Revision, timing: Timing, tempo: float, part: int) -> Json:
    """Give measures to be judged by ear: one part stands out, and clicks go on to the barline of the meter."""
    played = perform(revision, timing, [tempo])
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
