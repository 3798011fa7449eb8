"""Flattens an MEI layer into chords, each with the tuplets that hold it."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from musicxml_lsp.formats.timed import TimedNote, UnreadableAt, check_fineness
from musicxml_lsp.score.items import Mark, Meter, Note
from musicxml_lsp.score.time import QUARTER, Time, divide
from musicxml_lsp.score.values import Ratio
from musicxml_lsp.source import limits
from musicxml_lsp.source.parsing import Element

from .notes import CHORDS, members, read_chord
from .tree import TOO_MANY_COPIES, Tree, children
from .tuplets import SpanElement, TupletGroup, scaled, stated

_GROUPS = ("beam", "tuplet", "graceGrp", "bTrem", "fTrem", "ligature")
_EVENTS = ("note", "rest", "space", *CHORDS)
_WHOLE_MEASURES = ("mRest", "mSpace", "multiRest", "mRpt", "mRpt2", "multiRpt")
_REPEATS = ("beatRpt", "halfmRpt")
TAKING_TIME = (*_EVENTS, *_WHOLE_MEASURES, *_REPEATS)
_FINEST_BEAT = 32


class LayerChord(NamedTuple):
    """One event of a layer: a chord, a single note, a rest or a space."""

    notes: list[TimedNote]
    tuplets: tuple[TupletGroup, ...]
    plain: Time | None
    """Its length outside any tuplet, where that is written down."""


@dataclass(slots=True, eq=False)
class Layer:
    """One layer of one staff in one measure."""

    element: Element
    staff: str
    meter: Meter | None
    chords: list[LayerChord] = field(default_factory=list)
    fills: bool = False
    """It holds a measure rest or a measure repeat, which is as long as any measure."""
    unknown: tuple[str, Element] | None = None
    """Why it cannot be counted."""
    doubt: tuple[str, Element] | None = None
    """Why it cannot be counted, unless a guess makes it fill its measure."""
    staves: set[str] = field(default_factory=set)
    """Its notes name these staves where they cross to another."""
    contradicted: bool = False
    """The `dur.ppq` of one of its notes is longer than the written value."""
    misstated: list[tuple[TupletGroup, Ratio]] = field(default_factory=list)
    """Tuplets that were counted with another ratio than they state."""
    tied_chords: list[TimedNote] = field(default_factory=list)
    """The first notes of those with one `@tie` for all their notes."""
    end: Time = 0


class Defaults(NamedTuple):
    """What a staff's definition says about lengths."""

    meter: Meter | None = None
    dur: str | None = None
    ppq: int | None = None
    proportion: tuple[int | None, int | None] | None = None


class _Around(NamedTuple):
    tuplets: tuple[TupletGroup, ...] = ()
    bracketed: bool = False
    grace: bool = False
    tremolo: bool = False
    copy: Element | None = None
    depth: int = 0


class LayerReader:
    """Reads one layer of one staff, from measure to measure."""

    def __init__(
        self, tree: Tree, spans: dict[Element, list[SpanElement]], notes: dict[Element, list[TimedNote]]
    ) -> None:
        """`spans` are by their first element. `notes` gets those of each note and chord that is read."""
        self._tree, self._spans, self._notes = tree, spans, notes
        self._open: list[tuple[SpanElement, TupletGroup]] = []
        self._marked: TupletGroup | None = None
        self._timed_spans: list[SpanElement] = []
        self._proportion: tuple[TupletGroup, ...] = ()
        self._defaults = Defaults()
        self._dur: str | None = None

    def read(
        self, layer: Layer, defaults: Defaults, timed_spans: list[SpanElement], copy: Element | None
    ) -> None:
        """`timed_spans` start on a beat, not at an element. `copy` stands for the layer in the text."""
        self._defaults, self._timed_spans, self._marked = defaults, list(timed_spans), None
        self._open = [(span, tuplet) for span, tuplet in self._open if _same_layer(span)]
        if defaults.proportion:
            self._proportion = (TupletGroup(*defaults.proportion, optional=True),)
        self._group(layer, layer.element, _Around(copy=copy))
        sounding = [chord for chord in layer.chords if not chord.notes[0].note.grace]
        # A whole rest by itself stands for any measure.
        if len(sounding) == 1 and (note := sounding[0].notes[0].note).rest and not sounding[0].tuplets:
            if note.value == ("whole", 0, None) or note.value is None:
                layer.fills, layer.chords, layer.unknown = True, [], None

    def _group(self, layer: Layer, group: Element, around: _Around) -> None:
        tree = self._tree
        if (source := tree.original(group)) is not group:
            around = around._replace(copy=group if around.copy is None else around.copy)
        elif not len(group) and (group.get("copyof") or group.get("sameas")):
            layer.unknown = ("what this copies is not in the file", group)
        if around.depth > limits.MAX_DEPTH:
            raise UnreadableAt(TOO_MANY_COPIES, tree.start_tag(group))
        for element in children(source):
            if element.tag in _EVENTS:
                self._event(layer, element, around)
            elif element.tag in _WHOLE_MEASURES:
                layer.fills = True
            elif element.tag in _REPEATS:
                self._repeat(layer, element, around)
            elif element.tag == "proport":
                self._proportion = (stated(tree, element),)
                self._proportion[0].optional = True
            elif element.tag in _GROUPS:
                self._inner(layer, element, around._replace(depth=around.depth + 1))

    def _inner(self, layer: Layer, element: Element, around: _Around) -> None:
        own = stated(self._tree, element) if element.tag == "tuplet" else None
        if own:
            around = around._replace(tuplets=(*around.tuplets, own), bracketed=True)
        elif element.tag == "fTrem":
            # Each of the two notes is written with the value of the whole tremolo.
            around = around._replace(tuplets=(*around.tuplets, TupletGroup(2, 1)), tremolo=True)
        elif element.tag == "graceGrp":
            around = around._replace(grace=True)
        first = len(layer.chords)
        self._group(layer, element, around)
        notes = [chord.notes[0].note for chord in layer.chords[first:] if not chord.notes[0].note.grace]
        if len(notes) < 2:
            # A single note under a ratio is a measured tremolo, or a way to write an odd length.
            return
        if element.tag == "beam":
            for note in notes:
                note.beams = (
                    ("1", "begin" if note is notes[0] else "end" if note is notes[-1] else "continue"),
                )
        # Converters only approximate the spaces in a tuplet.
        elif own and own.actual and not any(note.tremolo or note.hidden for note in notes):
            notes[0].brackets += (Mark("tuplet", True, str(around.depth), "", actual=own.actual),)
            notes[-1].brackets += (Mark("tuplet", False, str(around.depth), ""),)

    def _repeat(self, layer: Layer, element: Element, around: _Around) -> None:
        if layer.meter is None:
            layer.unknown = ("a repeat sign needs a meter to be counted", element)
            return
        length, beat = layer.meter.length, layer.meter.beat
        if element.tag == "halfmRpt":
            length = divide(length, 2)
        else:
            compound = beat < QUARTER and not length % (3 * beat) and length > 3 * beat
            beats = Fraction(self._tree.amount(element, "beatdef") or (3 if compound else 1))
            # A third of a beat can only be written rounded, as 0.33.
            length = divide(beat * (beats.limit_denominator(_FINEST_BEAT) or beats), 1)
        span = self._tree.span(element if around.copy is None else around.copy)
        layer.chords.append(LayerChord([TimedNote(Note(rest=True, hidden=True), 0, span)], (), length))
        layer.end += length

    def _event(self, layer: Layer, element: Element, around: _Around) -> None:
        tree, inside = self._tree, members(self._tree, element)
        # A note with no value has the staff's default or, failing that, the one before it.
        notes = read_chord(tree, element, inside, self._defaults.dur or self._dur)
        head = notes[0].note
        copy = (
            element
            if around.copy is None and inside[0].getparent() is not element and not len(element)
            else around.copy
        )
        for member, timed in zip(inside, notes, strict=True):
            timed.note.grace |= around.grace
            timed.note.tremolo = around.tremolo
            if copy is not None and copy is not member:
                timed.original, timed.span, timed.value_span = timed.span, tree.span(copy), None
            else:
                self._notes[member] = [timed]
                stating = (each for each in dict.fromkeys((element, member)) if each.get("dur.ppq"))
                timed.pulse_spans = tuple(filter(None, (tree.attribute(each, "dur.ppq") for each in stating)))
                if timed.pulse_spans and self._defaults.ppq:
                    timed.pulse = divide(QUARTER, self._defaults.ppq)
            if staff := member.get("staff") or element.get("staff"):
                layer.staves.add(staff.strip())
        if around.copy is None:
            self._notes[element] = notes
        if element.tag in CHORDS and element.get("tie"):
            layer.tied_chords.append(notes[0])
        plain = 0 if head.grace else head.value.length if head.value else None
        if self._defaults.ppq and (pulses := tree.count(element, "dur.ppq")):
            sounding = divide(pulses * QUARTER, self._defaults.ppq)
            plain = sounding if plain is None else plain
            layer.contradicted |= 0 < plain < sounding and not (around.tuplets or self._open)
        if plain is None and not head.hidden:
            layer.unknown = layer.unknown or ("this has no dur", element)
        if not (head.grace or head.hidden):
            self._dur = element.get("dur", self._dur)
            if not (self._defaults.dur or any(tree.get(each, "dur") for each in (element, *inside))):
                layer.doubt = layer.doubt or ("this has no dur", element)
        tuplets = around.tuplets + self._unbracketed(layer, element, inside, around, plain)
        length = plain or 0
        for tuplet in tuplets if plain else ():
            tuplet.values.append(plain or 0)
            length = scaled(length, tuplet.readings()[0]) if tuplet.actual else length
        # A length in pulses is the one that sounds.
        layer.chords.append(LayerChord(notes, tuplets + self._proportion if head.value else (), plain))
        layer.end += length
        check_fineness(layer.end, notes[0].span)

    def _unbracketed(
        self, layer: Layer, element: Element, inside: list[Element], around: _Around, plain: Time | None
    ) -> tuple[TupletGroup, ...]:
        """The tuplets that spans and attributes put on an event."""
        named = [element, *inside]
        marks = next(filter(None, (each.get("tuplet") for each in named)), "")
        # Beside a <tuplet>, a span or an attribute only says the same again.
        if not around.bracketed:
            starting = [span for each in dict.fromkeys(named) for span in self._spans.get(each, ())]
            self._open += [(span, stated(self._tree, span.element)) for span in starting]
            if plain and self._timed_spans:
                self._open_on_beat(layer)
        if len(self._open) > limits.MAX_DEPTH:
            raise UnreadableAt(limits.TOO_DEEP, self._tree.start_tag(element))
        tuplets = tuple(tuplet for _, tuplet in self._open)
        if tuplets:
            self._open = [each for each in self._open if not _closes(*each, layer, named, marks, plain)]
        if around.bracketed:
            return tuplets
        if element.get("num") and element.get("numbase"):
            return (*tuplets, stated(self._tree, element))
        if tuplets or not (marks or self._marked):
            return tuplets
        if self._marked is None or (marks.startswith("i") and self._marked.values):
            self._marked = TupletGroup()
        marked = self._marked
        self._marked = None if marks.startswith("t") else marked
        return (marked,)

    def _open_on_beat(self, layer: Layer) -> None:
        for span in list(self._timed_spans):
            if span.first_beat is not None and _is_on(layer, span.first_beat):
                self._timed_spans.remove(span)
                self._open.append((span, tuplet := stated(self._tree, span.element)))
                tuplet.optional = True


def _is_on(layer: Layer, beat: Time) -> bool:
    """Files round a beat, such as 2.33."""
    unit = layer.meter.beat if layer.meter else QUARTER
    return -unit < 50 * (layer.end - (beat - 1) * unit) < unit


def _same_layer(span: SpanElement) -> bool:
    """Tell whether both ends of a span are elements of one staff and layer."""
    first, last = (
        None if end is None else [holder.get("n") for holder in end.iterancestors("layer", "staff")]
        for end in (span.first, span.last)
    )
    return first is not None and first == last


def _closes(
    span: SpanElement, tuplet: TupletGroup, layer: Layer, named: list[Element], marks: str, plain: Time | None
) -> bool:
    if _same_layer(span):
        return span.last in named
    if marks:
        return "t" in marks
    if span.last_beat is not None:
        return _is_on(layer, span.last_beat)
    values = [*tuplet.values, plain] if plain else tuplet.values
    return bool(values) and sum(values) >= (tuplet.actual or 3) * min(values)
