"""Whole notes, rests, triplets and measures, with their durations worked out."""

from collections.abc import Iterator, Sequence

from lsprotocol.types import CompletionItemKind

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.drafts.beams import Beams
from musicxml_lsp.edit.silent_measures import silence
from musicxml_lsp.edit.xml import New, escaped, numeral, value_elements
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.accidentals import AccidentalsInForce
from musicxml_lsp.score.pitch.spelling import by_steps
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.chunks import CHUNK_TAGS
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import line_ends

from .beaming import beamed
from .cursor import Cursor
from .flow import WantedNote, flowed
from .making_room import RoomMaker
from .offers import END, Offer, blank
from .so_far import SoFar
from .triggers import Typing

_VALUES = [
    *map(Value, ("quarter", "eighth", "half", "16th", "whole", "32nd")),
    *(Value(name, 1) for name in ("quarter", "half", "eighth", "16th")),
]
_TRIPLETS = [Value(name, 0, words.TRIPLET) for name in ("eighth", "quarter", "16th")]
# In steps from the note before, best first: for the next note, and for another note of its chord.
_NEAREST = (0, 1, -1, 2, -2, 3, -3)
_CONSONANT = (2, 4, 5, 3, 7, 6, 1, -2, -4, -5)


def in_measure(document: Document, cursor: Cursor, music: SoFar) -> Iterator[Offer]:
    """Offer the snippets that fit inside a measure. The first is for a plain note."""
    last = music.last
    model = next((child for child in reversed(cursor.parent.children) if child.name == "note"), None)
    # Notes are written on one line where their neighbours are.
    inline = model is not None and not line_ends(model.source, model.start, model.end)
    pitches = (event.note.pitch for event in reversed(music.events) if last and event.voice == last.voice)
    near = next(filter(None, pitches), Pitch("C", 0, 4))
    pitch = _unaltered(near, _NEAREST, music.in_force(music.onset))
    typed = Span(cursor.word.start - (cursor.typing is Typing.START_TAG), cursor.word.end)
    # In the next measure, no earlier sign holds.
    key_alone = music.in_force(music.onset)._replace(earlier={})
    onward = _unaltered(near, _NEAREST, key_alone) if music.onset == music.barline else pitch
    flows = flowed(document, music, typed, onward, _wanted(document.text.between(*cursor.word)))
    slot = document.slots[cursor.chunk]
    assert slot is not None
    maker, editor = RoomMaker(document, slot, music, typed), document.editor(slot)
    follows = document.text.between(typed.end, min(typed.end + 2, len(document.text)))
    precedes = document.text.between(max(cursor.word.start - len("</note>"), 0), cursor.word.start)
    lead = "\n" if precedes == "</note>" and line_ends(document.text.chunks[slot.chunk]) else ""

    def offer(label: str, wanted: WantedNote) -> Iterator[Offer]:
        if flow := flows.get(wanted):
            yield Offer(
                label, flow.text, CompletionItemKind.Snippet, "goes on in the next measure", edits=flow.edits
            )
            return
        value, sound = wanted.value, New("rest") if wanted.is_rest else _pitch(pitch)
        if (made := maker.make(value.length * wanted.notes, value.length)) is None:
            return
        beams, joining = ((), []) if wanted.is_rest or value.ratio else beamed(editor, music, value, pitch)
        ends = _triplet_marks(value) if value.ratio else [_beams(beams)]
        notes = [_note(music, [sound], value, made.factor, *more) for more in ends]
        rests = [_note(music, [New("rest")], rest, made.factor) for rest in made.rests]
        text = "\n".join(_written(note, inline) for note in notes)
        is_followed = (
            follows[:1] == "<" and follows != "</" and not any(e.start == typed.end for e in made.edits)
        )
        if rests or is_followed:
            text += f"\n{END}" + "".join(_written(rest, inline) + "\n" for rest in rests)
        detail = f"duration {numeral(music.count(value.length) * made.factor)}{' each' * (len(notes) > 1)}"
        if made.factor > 1:
            detail += f", with divisions of {numeral((music.context.divisions or 1) * made.factor)}"
        text = text.removesuffix("\n") if rests and not is_followed else text
        yield Offer(label, lead + text, CompletionItemKind.Snippet, detail, edits=(*made.edits, *joining))

    values = sorted(_VALUES, key=lambda value: not last or value != last.note.value)
    for name in ("note", "rest"):
        offers = [
            each
            for value in values
            for each in offer(f"{name}: {_name(value)}", WantedNote(value, name == "rest"))
        ]
        if name == "note":
            yield from (
                first._replace(label="note", detail=f"{first.label[6:]}, {first.detail}")
                for first in offers[:1]
            )
        yield from offers

    if last and music.joinable and last.note.pitch and last.note.duration is not None:
        note = last.note
        start = [*[New("grace")] * note.grace, *[New("cue")] * note.cue, New("chord")]
        start.append(_pitch(_unaltered(last.note.pitch, _CONSONANT, music.in_force(last.onset))))
        start += [New("duration", numeral(note.duration))] if note.duration else []
        text = _written(_note(music, start, note.value, None), inline)
        yield Offer("chord note", lead + text, CompletionItemKind.Snippet, f"joins the {note.pitch}")

    for value in _TRIPLETS:
        # A tuplet cannot go on in the next measure.
        if not (music.barline and music.onset < music.barline < music.onset + 3 * value.length):
            yield from offer(f"triplet: {value.type}s", WantedNote(value))


def _wanted(word: str) -> list[WantedNote]:
    """Those whose label starts as the typed word does. Working out the others would only cost time."""
    by_letter = {
        "n": [WantedNote(value) for value in _VALUES],
        "r": [WantedNote(value, is_rest=True) for value in _VALUES],
        "t": [WantedNote(value) for value in _TRIPLETS],
    }
    return [each for letter, own in by_letter.items() if word[:1].lower() in letter for each in own]


def _name(value: Value) -> str:
    return "dotted " * value.dots + value.type


def _beams(beams: Beams) -> list[New]:
    return [New("beam", kind, [("number", number)]) for number, kind in beams]


def _triplet_marks(value: Value) -> Iterator[list[New]]:
    """The beams and the end of the bracket, for each of the three notes."""
    for kind, end in (("begin", "start"), ("continue", ""), ("end", "stop")):
        beams = _beams(tuple((str(level + 1), kind) for level in range(value.flags)))
        yield beams + [New("notations", [New("tuplet", "", [("type", end)])])] * bool(end)


def _unaltered(near: Pitch, distances: Sequence[int], in_force: AccidentalsInForce) -> Pitch:
    """The first of the pitches so many steps away that needs no `<alter>`, which a typed step could inherit.

    Where every step is altered, it is the first of all.
    """
    steps = (by_steps(near, distance, in_force.key) for distance in distances)
    pitches = [each._replace(alter=in_force.alter(each)) for each in steps if 0 <= each.octave <= 9]
    return min(pitches, key=lambda each: each.alter != 0, default=near)


def _pitch(pitch: Pitch) -> New:
    alter = [New("alter", numeral(pitch.alter))] if pitch.alter else []
    return New("pitch", [New("step", blank(pitch.step)), *alter, New("octave", blank(str(pitch.octave)))])


def _note(music: SoFar, start: Sequence[New], value: Value | None, factor: int | None, *end: New) -> New:
    """`factor` is that by which the divisions rise. With none, any duration is part of the `start`."""
    if model := music.model:
        voice = model.voice and escaped(model.voice)
    else:
        # After a backup a new line starts.
        used = (read_count(event.note.voice) or 1 for event in music.whole.events)
        voice = str(max(used, default=0) + 1)
    children = [
        *start,
        *([New("duration", numeral(music.count(value.length) * factor))] if value and factor else []),
        *([New("voice", voice)] if voice else []),
        *(value_elements(value) if value else []),
        *([New("staff", str(music.staff))] if (music.context.staves or 1) > 1 else []),
        *end,
    ]
    return New("note", children)


def is_between_measures(cursor: Cursor) -> bool:
    return cursor.path in (("score-partwise", "part"), ("score-timewise",))


def next_measure(document: Document, cursor: Cursor) -> Iterator[Offer]:
    """Offer a new measure that is filled with rests. The document must be up to date."""
    slot = _measure_before(document, cursor)
    if slot is None:
        return
    number = (slot.number or "").strip()
    number = str((0 if number == "0" else read_count(number) or slot.index + 1) + 1)
    if CHUNK_TAGS[document.root or ""] == "measure":
        content = _silence(document, slot)
    else:
        parts = (part for part in document.score.parts if slot.index < len(part.slots))
        content = [
            New("part", _silence(document, part.slots[slot.index]), [("id", part.id or "")]) for part in parts
        ]
    text = _written(New("measure", content, [("number", number)]), inline=False)
    yield Offer(f"measure {number}", text, CompletionItemKind.Snippet, "the next measure, with a rest")


def _measure_before(document: Document, cursor: Cursor) -> Slot | None:
    if cursor.before and cursor.before[-1].name == "measure":
        chunks = range(cursor.chunk, -1, -1)
        return next(filter(None, (document.slots[chunk] for chunk in chunks)), None)
    # The space in front of a measure belongs to its chunk.
    following = document.slots[cursor.chunk]
    return following.part.slots[following.index - 1] if following and following.index else None


def _silence(document: Document, slot: Slot) -> list[New]:
    return silence(document.score.site(slot).measure, slot.result.end) if slot.result else []


def _written(new: New | str, inline: bool) -> str:
    """Write a snippet's XML. It is indented by tabs, which stand for the document's own indentation."""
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
