"""Reads MEI. Each staff is a part, except that the staves under a brace are one."""

from musicxml_lsp.formats.irregular import excuse_irregular
from musicxml_lsp.formats.lone_voices import check_lone_voices
from musicxml_lsp.formats.size import check_size
from musicxml_lsp.formats.timed import (
    Remark,
    RemarkKind,
    TimedCorrection,
    TimedMeasure,
    TimedNote,
    TimedPart,
    TimedScore,
)
from musicxml_lsp.score import play_order
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.values import Ratio
from musicxml_lsp.source.comments import ignore_comments
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.parsing import Element

from .counting import count
from .layers import TAKING_TIME, Layer, LayerReader
from .pulses import infer_pulse
from .short_layers import check_short
from .staves import StaffDefinitions
from .ties import MeasureRow, carry_accidentals, check_ties, narrow_chord_ties
from .tree import Tree, descendants
from .tuplets import SpanElement, TupletGroup, read_span

_DOUBLE = ("dbl", "end", "dblheavy", "heavy", "rptend", "rptboth", "rptstart")
_JUMPS = {"fine": play_order.FINE, "dacapo": play_order.DA_CAPO, "dalsegno": play_order.DAL_SEGNO}
_SIGNS = {"segno": play_order.SEGNO, "coda": play_order.CODA}
_AGAINST_THE_METER = ("false", "i", "o")
_DEFINING = ("meterSig", "meterSigGrp", "clef", "keySig", "staffDef", "scoreDef")


def read_mei(text: str) -> TimedScore:
    """Read an MEI text. Raises Unreadable."""
    tree = Tree(text)
    reader = _MeiReader(tree)
    for movement in descendants(tree.root, "score", "part"):
        reader.section(movement)
        reader.mark(-1, play_order.SECTION_END, play_order.FINAL)
    if not reader.rows:
        raise Unreadable("The file has no measures. Only MEI in common notation is checked.")
    parts = reader.parts()
    excuse_irregular(parts)
    check_short(reader.layers)
    check_lone_voices(parts)
    chords = {chord for _, layers in reader.layers for layer in layers for chord in layer.tied_chords}
    for part in parts:
        narrow_chord_ties(part.measures, chords)
        carry_accidentals(part.measures)
        infer_pulse(text, part.measures)
    check_ties(tree, reader.rows, reader.notes)
    return TimedScore(parts, ignore_comments(text), "MEI")


class _MeiReader:
    def __init__(self, tree: Tree) -> None:
        self.rows: list[MeasureRow] = []
        self.layers: list[tuple[TimedMeasure, list[Layer]]] = []
        self.notes: dict[Element, list[TimedNote]] = {}
        self._tree = tree
        self._staves = StaffDefinitions(tree)
        self._flows: dict[int, set[str]] = {}
        self._readers: dict[tuple[str, str], LayerReader] = {}
        self._closing: list[tuple[str, list[Element]]] = []
        """These signs end a layer of the measure that is being read, and so hold from the next one."""
        self._spans: dict[Element, list[SpanElement]] = {}
        """This holds the tuplet spans by their first element."""
        self._timed_spans: dict[Element | None, list[SpanElement]] = {}
        """This holds those with no first element, by their measure."""
        for element in tree.root.iter("tupletSpan"):
            span = read_span(tree, element)
            if span.first is None:
                self._timed_spans.setdefault(next(element.iterancestors("measure"), None), []).append(span)
            else:
                self._spans.setdefault(span.first, []).append(span)

    def mark(self, offset: int, *signs: str) -> None:
        """Signs of the play order, for the next measure or, at -1, the last one."""
        self._flows.setdefault(len(self.rows) + offset, set()).update(signs)

    def section(self, section: Element) -> None:
        for element in descendants(section, "scoreDef", "staffDef", "measure", "ending"):
            if element.tag == "measure":
                self._measure(element)
            elif element.tag == "ending":
                self.mark(0, play_order.ENDING_START)
                self.section(element)
                self.mark(-1, play_order.ENDING_END)
            else:
                self._staves.define(element)

    def _barline(self, style: str | None) -> None:
        if style in _DOUBLE:
            self.mark(-1, play_order.SECTION_END)
        if style in ("rptend", "rptboth"):
            self.mark(-1, play_order.REPEAT_END)
        if style in ("rptstart", "rptboth"):
            self.mark(0, play_order.REPEAT_START)

    def _measure(self, element: Element) -> None:
        tree = self._tree
        source = tree.original(element)
        self._barline(element.get("left"))
        self.rows.append(row := MeasureRow(element, {}, {}))
        self._barline(element.get("right"))
        for mark in element.iterchildren("dir", "repeatMark"):
            if (name := (mark.get("func") or mark.get("type") or "").lower()) in _JUMPS | _SIGNS:
                self.mark(-1, (_JUMPS | _SIGNS)[name])
        for definition in descendants(element, "staffDef", "layer") if _holds(element, "staffDef") else ():
            if definition.tag == "staffDef":
                self._staves.define(definition)
        implicit = tree.get(element, "metcon") == "false"
        layers: dict[TimedMeasure, list[Layer]] = {}
        for place, staff in enumerate(descendants(source, "staff"), 1):
            name = staff.get("n", str(place)).strip()
            part = self._staves.part(name)
            check_size(len(self._staves), len(self.rows))
            if part not in row.parts:
                row.parts[part] = self._empty(element, part)
                row.parts[part].implicit = implicit
                row.parts[part].fermata = element.find("fermata") is not None
            measure = row.parts[part]
            own = self._staff(staff, name, measure, source, None if source is element else element)
            layers.setdefault(measure, []).extend(own)
            notes = (timed for layer in own for chord in layer.chords for timed in chord.notes)
            row.staves[name] = list({timed.note.pitch: timed for timed in notes}.values())
        while self._closing:
            self._take(*self._closing.pop(0))
        count([layer for own in layers.values() for layer in own], implicit)
        for measure, own in layers.items():
            self._settle(measure, own)
        # A cadenza that says so need not be matched by the parts that wait for it.
        if any(_is_long(measure, own) for measure, own in layers.items() if measure.implicit):
            for measure in layers:
                measure.free = True
        self.layers += layers.items()

    def _empty(self, element: Element, part: str) -> TimedMeasure:
        staves = self._staves
        clefs = tuple(enumerate(map(staves.clef, staves.of_part[part]), 1))
        return TimedMeasure(
            element.get("n"), span=self._tree.start_tag(element), key=staves.key(part), clefs=clefs
        )

    def _staff(
        self, staff: Element, name: str, measure: TimedMeasure, holder: Element, copy: Element | None
    ) -> list[Layer]:
        tree, staves = self._tree, self._staves
        if (source := tree.original(staff)) is not staff and copy is None:
            copy = staff
        opening, inner, closing = _signs_in(source)
        self._take(name, opening)
        defaults, part = staves.defaults(name), staves.part(name)
        self._take(name, inner)
        # With two meters in one measure, it is not known where the barline is due.
        measure.implicit |= bool(inner) and staves.defaults(name).meter != defaults.meter
        self._closing += [(name, closing)] if closing else []
        if (meter := defaults.meter) and (measure.meter is None or meter.length > measure.meter.length):
            measure.meter = meter
        measure.implicit |= staff.get("metcon") in _AGAINST_THE_METER
        layers, seen = [], set()
        for place, element in enumerate(descendants(source, "layer"), 1):
            number = element.get("n", str(place)).strip()
            # Two layers with one number are still two lines.
            number = f"{number} ({place})" if number in seen else number
            seen.add(number)
            if (name, number) not in self._readers:
                self._readers[name, number] = LayerReader(tree, self._spans, self.notes)
            spans = [
                span
                for span in self._timed_spans.get(holder, ())
                if name in span.element.get("staff", name).split()
                and number in span.element.get("layer", number).split()
            ]
            layers.append(layer := Layer(element, name, meter))
            self._readers[name, number].read(layer, defaults, spans, copy)
            for span in spans:
                if span.first_beat is None and layer.chords:
                    layer.doubt = "this tuplet names neither its notes nor a beat", span.element
            voice, height = (
                number if part == name else f"{number} of staff {name}",
                staves.of_part[part].index(name),
            )
            for chord in layer.chords:
                for timed in chord.notes:
                    timed.note.voice, timed.note.staff = voice, height + 1
            measure.implicit |= element.get("metcon") in _AGAINST_THE_METER
        return layers

    def _take(self, staff: str, signs: list[Element]) -> None:
        for sign in signs:
            if sign.tag in ("staffDef", "scoreDef"):
                self._staves.define(sign)
            else:
                self._staves.take(staff, sign)

    def _settle(self, measure: TimedMeasure, layers: list[Layer]) -> None:
        """Hands the counted layers to their measure."""
        for layer in layers:
            measure.notes += [timed for chord in layer.chords for timed in chord.notes]
            measure.remarks += tuple(self._wrong_ratio(*each) for each in layer.misstated)
            if layer.unknown and not any(each.kind is RemarkKind.UNCOUNTED for each in measure.remarks):
                reason, element = layer.unknown
                message = f"The lengths of this measure are not checked: {reason}."
                measure.remarks += (Remark(RemarkKind.UNCOUNTED, message, self._tree.span(element)),)
                # A rest of unknown length tells the machine that the onsets are guesses.
                measure.notes.append(TimedNote(Note(voice="<unknown>", rest=True, hidden=True)))

    def _wrong_ratio(self, tuplet: TupletGroup, ratio: Ratio) -> Remark:
        assert tuplet.element is not None
        message = f"This tuplet says {tuplet.actual}:{tuplet.normal}, but its measure adds up with {ratio}."
        base = self._tree.attribute(tuplet.element, "numbase")
        outcome = f"the tuplet now says {ratio}, not {tuplet.actual}:{tuplet.normal}"
        fix = (
            TimedCorrection(
                f"Set numbase to {ratio.normal}", (Edit(*base, str(ratio.normal)),), outcome=outcome
            )
            if base
            else None
        )
        return Remark(RemarkKind.WRONG_RATIO, message, self._tree.start_tag(tuplet.element), correction=fix)

    def parts(self) -> list[TimedPart]:
        staves = self._staves
        names = dict.fromkeys(name for row in self.rows for name in row.parts)
        check_size(len(names), len(self.rows))
        parts = [
            TimedPart(f"staff {name}", [], (staves.labels[name],) if name in staves.labels else ())
            for name in names
        ]
        for index, row in enumerate(self.rows):
            flow = frozenset(self._flows.get(index, ()))
            for name, part in zip(names, parts, strict=True):
                # A staff that is left out, as while it rests, has no meter to be measured by.
                measure = row.parts.get(name) or self._empty(row.element, name)
                measure.flow, measure.resting = flow, not measure.notes
                part.measures.append(measure)
        return parts


def _signs_in(staff: Element) -> tuple[list[Element], list[Element], list[Element]]:
    """Sort a staff's meters, keys and clefs into those before, among and after the notes of their layer."""
    opening: list[Element] = []
    inner: list[Element] = []
    closing: list[Element] = []
    for child in descendants(staff, "layer", *_DEFINING) if _holds(staff, *_DEFINING) else ():
        row = list(descendants(child, *_DEFINING, *TAKING_TIME)) if child.tag == "layer" else [child]
        timed = [at for at, each in enumerate(row) if each.tag in TAKING_TIME and not each.get("grace")]
        for at, each in enumerate(row):
            if each.tag in _DEFINING:
                (opening if not timed or at < timed[0] else inner if at < timed[-1] else closing).append(each)
    return opening, inner, closing


def _holds(element: Element, *tags: str) -> bool:
    """A quick look, which spares most measures a walk through their notes."""
    return next(element.iter(*tags), None) is not None


def _is_long(measure: TimedMeasure, layers: list[Layer]) -> bool:
    return measure.meter is not None and any(layer.end > measure.meter.length for layer in layers)
