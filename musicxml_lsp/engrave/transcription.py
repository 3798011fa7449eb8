"""Writes a measure of MEI or **kern as MusicXML, so that it is engraved like any other."""

from collections.abc import Iterator
from fractions import Fraction
from math import lcm

from lxml import etree

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.whole.causes import remark_of
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Move, Note, Pitch
from musicxml_lsp.score.pitch.accidentals import Line, in_time, line_of
from musicxml_lsp.score.pitch.spelling import key_of
from musicxml_lsp.score.time import QUARTER, Number, Time, decimal
from musicxml_lsp.score.values import value_of
from musicxml_lsp.source.parsing import Element, Prolog

from .blame import blamed_items
from .engraver import Engraving
from .excerpts.excerpt import Excerpt, NoteId, Passage
from .figure import Picture
from .timeline import timeline

_PROLOG = Prolog("score-partwise", None, "", {}, has_dtd=False)
# Verovio counts durations in 32 bits. It draws by written values, so finer ones may be rounded.
_MOST_DIVISIONS = 10_080 * 16


def transcribed_figure(document: WholeDocument, located: LocatedFinding) -> Picture | None:
    if (slot := located.slot) is None:
        return None
    score, finding = document.score, located.finding
    # A reader that names the wrong value has cleared the notes that it pushes past the barline.
    named = remark_of(located) and finding.place.item is not None
    items = {finding.place.item or 0} if named else blamed_items(document, located).get(slot, set())
    faulty = frozenset(str(NoteId(score.parts.index(slot.part), slot.index, item)) for item in items)
    lanes = timeline(score.site(slot).measure, items) if finding.rule.shows_timeline else None
    return Picture(Engraving(transcribed(document, slot), faulty=faulty), lanes)


def transcribed(document: WholeDocument, slot: Slot) -> Excerpt:
    """Each item becomes one child of the measure, so that a note keeps its index."""
    measure, timed = document.score.site(slot).measure, document.measures.timed(slot)
    items = measure.content.items
    lengths = [item.duration or 0 for item in items if isinstance(item, Note | Move)]
    divisions = min(lcm(*(Fraction(length, QUARTER).denominator for length in lengths)), _MOST_DIVISIONS)
    voices = {name: str(number) for number, name in enumerate(measure.voices, 1)}
    events = {event.index: event for event in measure.events}
    implied = dict(_implied(measure, timed.key)) if document.kind.draws_accidentals else {}
    brackets = list(_brackets(measure))
    root = etree.Element("measure")
    for index, item in enumerate(items):
        if isinstance(item, Note):
            event = events[index]
            ends = [kind for at, kind in brackets if at == index]
            root.append(_note(event, voices[event.voice], divisions, implied.get(index, item.pitch), ends))
        elif isinstance(item, Move):
            _add(_add(root, item.name), "duration", _count(item.duration or 0, divisions))
        else:
            _add(root, "attributes")
    context = measure.end._replace(
        divisions=divisions, key=timed.key, clefs=timed.clefs, staves=max(len(timed.clefs), 1)
    )
    text = etree.tostring(root, encoding="unicode")
    passage = Passage(document.score.parts.index(slot.part), "", context, "", ((slot.number, text),))
    return Excerpt(_PROLOG, slot.index, (passage,))


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = etree.SubElement(parent, tag, attributes)
    child.text = None if text is None else str(text)
    return child


def _count(length: Time, divisions: int) -> int:
    return max(round(Fraction(length * divisions, QUARTER)), 1)


def _note(event: Event, voice: str, divisions: int, sound: Pitch | None, brackets: list[str]) -> Element:
    note = event.note
    element = etree.Element("note", {"print-object": "no"} if note.hidden else {})
    for flag, present in (("grace", note.grace), ("chord", note.chord)):
        if present:
            _add(element, flag)
    if sound:
        pitch = _add(element, "pitch")
        _add(pitch, "step", sound.step)
        _add(pitch, "alter", decimal(sound.alter))
        _add(pitch, "octave", min(max(sound.octave, 0), 9))
    elif note.rest:
        _add(element, "rest")
    else:
        unpitched = _add(element, "unpitched")
        _add(unpitched, "display-step", "B")
        _add(unpitched, "display-octave", 4)
    if not note.grace:
        _add(element, "duration", _count(event.length, divisions))
    _add(element, "voice", voice)
    value = note.value or value_of(event.length)
    name = value.type if value else "eighth" if note.grace else "quarter"
    _add(element, "type", name, **({"size": "cue"} if note.cue else {}))
    for _ in range(value.dots if value else 0):
        _add(element, "dot")
    if note.accidental:
        _add(element, "accidental", note.accidental)
    if value and value.ratio:
        ratio = _add(element, "time-modification")
        _add(ratio, "actual-notes", value.ratio.actual)
        _add(ratio, "normal-notes", value.ratio.normal)
    _add(element, "staff", note.staff)
    for number, state in note.beams:
        _add(element, "beam", state, number=number)
    notations = _add(element, "notations")
    for tie in note.ties:
        _add(notations, "tied", type="start" if tie.start else "stop")
    for kind in brackets:
        _add(notations, "tuplet", type=kind)
    return element


def _implied(measure: Measure, key: str | None) -> Iterator[tuple[int, Pitch]]:
    """In MEI, a note that states no alteration has that of the key, or of an earlier sign."""
    signs: dict[Line, Number] = {}
    for event, pitch in in_time(measure.events):
        line = line_of(event, pitch)
        if event.note.accidental:
            signs[line] = pitch.alter
        elif not pitch.alter:
            yield event.index, pitch._replace(alter=signs.get(line, key_of(key)[pitch.step]))


def _brackets(measure: Measure) -> Iterator[tuple[int, str]]:
    """Verovio needs one to draw a ratio. It ends with the ratio, or once it lasts a plain value."""
    for events in measure.voices.values():
        voice = [event for event in events if event.length]
        ratios = [event.note.value.ratio if event.note.value else None for event in voice]
        first: Event | None = None
        for event, ratio, following in zip(voice, ratios, [*ratios[1:], None], strict=False):
            if ratio and first is None:
                first = event
                yield event.index, "start"
            if first and (
                following != ratio or ((held := value_of(event.end - first.onset)) and not held.dots)
            ):
                first = None
                yield event.index, "stop"
