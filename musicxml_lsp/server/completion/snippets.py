"""Whole notes, rests, triplets and measures, with durations that are right for the divisions in force."""

from collections.abc import Iterator, Sequence

from lsprotocol.types import CompletionItemKind

from ...analysis.document import Document
from ...analysis.slots import Slot
from ...edit.xml import New, escaped, numeral, value_elements
from ...readers.numbers import read_count
from ...score import words
from ...score.items import Pitch
from ...score.time import Number, decimal, in_divisions
from ...score.values import Value
from ...source.chunks import CHUNK_TAGS
from .cursor import Cursor
from .offers import Offer, blank
from .so_far import SoFar

_TYPES = ("quarter", "eighth", "half", "16th", "whole", "32nd")
_TRIPLET_TYPES = ("eighth", "quarter", "16th")
_SCALE = "CDEFGAB"
_MOST_STAVES = 8


def in_measure(cursor: Cursor, music: SoFar) -> Iterator[Offer]:
    last = music.last
    model = next((child for child in reversed(cursor.parent.children) if child.name == "note"), None)
    # Notes are written on one line where their neighbours are.
    inline = model is not None and "\n" not in model.source[model.start : model.end]
    pitch = (last.note.pitch if last else None) or Pitch("C", 0, 4)

    def offer(label: str, detail: str, *elements: New) -> Offer:
        text = "\n".join(_written(element, inline) for element in elements)
        return Offer(label, text, CompletionItemKind.Snippet, detail)

    values = [Value(name) for name in _TYPES if music.count(Value(name).length).denominator == 1]
    values.sort(key=lambda value: not last or value != last.note.value)
    for name, sound in (("note", _pitch(pitch)), ("rest", New("rest"))):
        for value in values:
            duration = music.count(value.length)
            yield offer(
                f"{name}: {value.type}", f"duration {duration}", _note(music, [sound], duration, value)
            )

    if last and music.joinable and last.note.pitch and last.note.duration is not None:
        note, degree = last.note, _SCALE.index(pitch.step) + 2
        third = _pitch(Pitch(_SCALE[degree % 7], 0, min(pitch.octave + degree // 7, 9)))
        start = [*[New("grace")] * note.grace, *[New("cue")] * note.cue, New("chord"), third]
        yield offer("chord note", f"joins the {pitch}", _note(music, start, last.note.duration, note.value))

    divisions = music.context.divisions or 1
    for name in _TRIPLET_TYPES:
        value = Value(name, 0, words.TRIPLET)
        duration = music.count(value.length)
        finer = duration.denominator
        notes = _triplet(music, pitch, duration * finer, value)
        if finer == 1:
            yield offer(f"triplet: {name}s", f"duration {duration} each", *notes)
        elif name == "eighth":
            detail = f"with divisions of {numeral(divisions * finer)} for these three notes"
            yield offer(
                f"triplet: {name}s", detail, _divisions(divisions * finer), *notes, _divisions(divisions)
            )


def _pitch(pitch: Pitch) -> New:
    alter = [New("alter", blank(decimal(pitch.alter) or "0"))] if pitch.alter else []
    return New("pitch", [New("step", blank(pitch.step)), *alter, New("octave", blank(str(pitch.octave)))])


def _divisions(divisions: Number) -> New:
    return New("attributes", [New("divisions", numeral(divisions))])


def _note(music: SoFar, start: Sequence[New], duration: Number, value: Value | None, *end: New) -> New:
    if music.last:
        voice = music.last.note.voice and escaped(music.last.note.voice)
    else:
        # After a backup a new line starts.
        used = (read_count(event.note.voice) or 1 for event in music.events)
        voice = blank(str(max(used, default=0) + 1))
    staff = str(music.last.note.staff) if music.last else blank("1")
    children = [
        *start,
        *([New("duration", numeral(duration))] if duration else []),
        *([New("voice", voice)] if voice else []),
        *(value_elements(value) if value else []),
        *([New("staff", staff)] if (music.context.staves or 1) > 1 else []),
        *end,
    ]
    return New("note", children)


def _triplet(music: SoFar, pitch: Pitch, duration: Number, value: Value) -> list[New]:
    first, last = ([New("notations", [New("tuplet", "", [("type", end)])])] for end in ("start", "stop"))
    return [_note(music, [_pitch(pitch)], duration, value, *end) for end in (first, [], last)]


def is_between_measures(cursor: Cursor) -> bool:
    return cursor.path in (("score-partwise", "part"), ("score-timewise",))


def next_measure(document: Document, cursor: Cursor) -> Iterator[Offer]:
    """Filled with rests. The document must be up to date."""
    slot = _measure_before(document, cursor)
    if slot is None:
        return
    number = (slot.number or "").strip()
    number = str((0 if number == "0" else read_count(number) or slot.index + 1) + 1)
    if CHUNK_TAGS[document.root or ""] == "measure":
        content = _silence(slot)
    else:
        parts = (part for part in document.score.parts if slot.index < len(part.slots))
        content = [New("part", _silence(part.slots[slot.index]), [("id", part.id or "")]) for part in parts]
    text = _written(New("measure", content, [("number", number)]), inline=False)
    yield Offer(f"measure {number}", text, CompletionItemKind.Snippet, "the next measure, with a rest")


def _measure_before(document: Document, cursor: Cursor) -> Slot | None:
    if cursor.before and cursor.before[-1].name == "measure":
        chunks = range(cursor.chunk, -1, -1)
        return next(filter(None, (document.slots[chunk] for chunk in chunks)), None)
    # The space in front of a measure belongs to its chunk.
    following = document.slots[cursor.chunk]
    return following.part.slots[following.index - 1] if following and following.index else None


def _silence(slot: Slot) -> list[New]:
    """What fills a measure that follows this one, on each staff. Nothing, where there is no meter."""
    if slot.result is None:
        return []
    context, elements = slot.result.end, []
    staves = min(context.staves or 1, _MOST_STAVES)
    for staff in range(1, staves + 1):
        if meter := context.meter(staff):
            duration = New("duration", numeral(in_divisions(meter.length, context.divisions or 1)))
            rest = [New("rest", "", [("measure", "yes")]), duration, New("voice", str(staff))]
            elements += [
                New("note", rest + [New("staff", str(staff))] * (staves > 1)),
                New("backup", [duration]),
            ]
    return elements[:-1]


def _written(new: New | str, inline: bool) -> str:
    """Indented by tabs, which stand for the document's own step."""
    if isinstance(new, str):
        return new
    tag = new.name + "".join(f' {name}="{escaped(value)}"' for name, value in new.attributes)
    if isinstance(new.content, str):
        return f"<{tag}>{new.content}</{new.name}>" if new.content else f"<{tag}/>"
    children = [_written(child, inline) for child in new.content] or [blank()]
    if inline:
        return f"<{tag}>{''.join(children)}</{new.name}>"
    return (
        "\n\t".join([f"<{tag}>", *(child.replace("\n", "\n\t") for child in children)]) + f"\n</{new.name}>"
    )
