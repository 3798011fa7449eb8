"""Reads a `partitura.score.Score` or `Part` from its timeline, allowing for what its importers lose."""

import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from musicxml_lsp.formats.irregular import excuse_irregular
from musicxml_lsp.formats.timed import TimedMeasure, TimedNote, TimedPart, TimedScore, meter_of, voices_of
from musicxml_lsp.score import play_order
from musicxml_lsp.score.items import STEPS, Mark, Note, Pitch
from musicxml_lsp.score.time import QUARTER, Number, Time, divide, in_divisions, magnitude
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of
from musicxml_lsp.source.limits import Unreadable

from .importing import partitura_module

_BARLINES = ("light-light", "light-heavy", "heavy-light", "heavy-heavy")
_KERN_PART = re.compile(r"P[0-9]+")


def read_score(score: Any) -> TimedScore:
    """Read a score without changing it. Raises Unreadable, and TypeError for what is no score."""
    with partitura_module("partitura.score") as model:
        is_score = isinstance(score, model.Score | model.Part | model.PartGroup)
        parts = score.parts if isinstance(score, model.Score) else [score]
        read = [_part(part, model) for part in model.iter_parts(parts)] if is_score else []
    if not is_score:
        raise TypeError(f"Expected a partitura Score, Part or PartGroup, not {type(score).__name__}.")
    if not any(part.measures for part in read):
        raise Unreadable("The score has no measures. partitura.score.add_measures adds them to a part.")
    if len({len(part.measures) for part in read}) == 1:
        excuse_irregular(read)
    return TimedScore(read)


def _pitch(note: Any) -> Pitch | None:
    """Return a note's pitch, or None for a rest and an unpitched note."""
    step = str(getattr(note, "step", "")).upper()
    if step not in STEPS or not hasattr(note, "alter") or note.octave is None:
        return None
    return Pitch(step, _exact(note.alter or 0), int(note.octave))


def _exact(number: Any) -> Number:
    """partitura's numbers may be numpy's, or floats."""
    whole = int(number)
    return whole if whole == number else Fraction(float(number)).limit_denominator(10**6)


class _Clock:
    """Converts a part's timeline to ticks. Its divisions may change anywhere."""

    def __init__(self, part: Any) -> None:
        changes = [(_exact(at), _exact(divisions)) for at, divisions in part.quarter_durations()]
        self._starts = [at for at, _ in changes]
        self._divisions = [divisions for _, divisions in changes]
        spans = (divide((end - at) * QUARTER, divisions) for (at, divisions), (end, _) in pairwise(changes))
        self._ticks = list(accumulate(spans, initial=0))

    def _index(self, point: Any) -> int:
        return max(bisect_right(self._starts, point.t) - 1, 0)

    def divisions(self, point: Any) -> Number:
        return self._divisions[self._index(point)]

    def __call__(self, point: Any) -> Time:
        at = self._index(point)
        return self._ticks[at] + divide((_exact(point.t) - self._starts[at]) * QUARTER, self._divisions[at])


def _part(part: Any, model: Any) -> TimedPart:
    clock, originals = _Clock(part), list(part.iter_all(model.Measure))
    if not originals:
        return TimedPart(part.id or None, [])
    starts = [clock(original.start) for original in originals]
    signatures = list(part.iter_all(model.TimeSignature))
    changes = [clock(signature.start) for signature in signatures]
    measures = []
    for original, start in zip(originals, starts, strict=True):
        name = original.number if original.name is None else original.name
        measure = TimedMeasure(None if name is None else str(name), divisions=clock.divisions(original.start))
        measure.length = clock(original.end) - start if original.end else 0
        if at := bisect_right(changes, start):
            measure.meter = meter_of(_exact(signatures[at - 1].beats), _exact(signatures[at - 1].beat_type))
        # With two meters in one measure, it is not known where the barline is due.
        measure.implicit = at < len(changes) and changes[at] < start + measure.length
        measures.append(measure)

    for sign, point, at_end in _signs(part, model):
        index = bisect_right(starts, clock(point) - at_end) - 1
        measures[max(index, 0)].flow |= {sign}

    held: list[list[Any]] = [[] for _ in measures]
    for note in part.iter_all(model.GenericNote, include_subclasses=True):
        # Grace notes take no time, and the timeline does not tell a run of them from a chord.
        if note.end and note.end.t > note.start.t:
            held[max(bisect_right(starts, clock(note.start)) - 1, 0)].append(note)
    brackets = _brackets(part.iter_all(model.Tuplet))
    # Only `load_musicxml` numbers the notes of a document, and only `load_kern` names its parts so.
    summed = all(note.doc_order is None for notes in held for note in notes)
    from_kern = summed and part.part_name == "" and _KERN_PART.fullmatch(str(part.id)) is not None
    for measure, start, notes in zip(measures, starts, held, strict=True):
        timed, unit = [], divide(QUARTER, measure.divisions)
        for note in notes:
            onset = clock(note.start)
            item = _note(note, clock(note.end) - onset, measure.divisions, isinstance(note, model.Rest))
            item.brackets = brackets.get(id(note), ())
            timed.append(TimedNote(item, max(onset - start, 0), unit=unit))
            measure.fermata |= note.fermata is not None
        measure.notes = _in_voices(timed, from_kern)
        # `load_kern` drops repeat signs, so any measure may end a section.
        measure.flow |= {play_order.SECTION_END} if from_kern else set()
        # `load_mei` gives a measure of spaces no length.
        measure.resting = not (notes or measure.length)
        measure.free = summed and (
            _resumes_at_barline(measure) or any(map(_has_dots_multiplied, notes, timed))
        )
    return TimedPart(part.id or None, measures)


def _has_dots_multiplied(original: Any, timed: TimedNote) -> bool:
    """`load_mei` lengthens a note by half for each dot, so a double-dotted half lasts 4½ quarters."""
    value = _value(original)
    if value is None or value.dots < 2:
        return False
    return timed.end - timed.onset == value._replace(dots=0).length * Fraction(3, 2) ** value.dots


def _resumes_at_barline(measure: TimedMeasure) -> bool:
    """`load_mei` takes a `<space>` with no length for all the rest of its measure, and goes on from there."""
    bar = measure.meter.length if measure.meter else None
    return any(
        timed.onset == bar and (not at or voice[at - 1].end < timed.onset)
        for voice in voices_of(measure)
        for at, timed in enumerate(voice)
    )


def _signs(part: Any, model: Any) -> Iterable[tuple[str, Any, bool]]:
    """Each with its time point, and whether it belongs to the measure that ends there."""
    for kind, opening, closing in (
        (model.Repeat, play_order.REPEAT_START, play_order.REPEAT_END),
        (model.Ending, play_order.ENDING_START, play_order.ENDING_END),
    ):
        yield from ((opening, sign.start, False) for sign in part.iter_all(kind))
        yield from ((closing, sign.end, True) for sign in part.iter_all(kind, mode="ending"))
    for kind, name in (
        (model.Fine, play_order.FINE),
        (model.DaCapo, play_order.DA_CAPO),
        (model.DalSegno, play_order.DAL_SEGNO),
    ):
        yield from ((name, sign.start, True) for sign in part.iter_all(kind))
    for barline in part.iter_all(model.Barline):
        if barline.style in _BARLINES:
            yield play_order.SECTION_END, barline.start, True


def _brackets(tuplets: Iterable[Any]) -> dict[int, tuple[Mark, ...]]:
    """Return the marks of brackets by each note's identity. A bracket must have both ends in one voice."""
    marks: dict[int, tuple[Mark, ...]] = {}
    for number, tuplet in enumerate(tuplets):
        first, last = tuplet.start_note, tuplet.end_note
        if first and last and first.duration and last.duration and first.voice == last.voice:
            shown = int(tuplet.actual_notes) if tuplet.actual_notes else None
            for note, start in ((first, True), (last, False)):
                mark = Mark("tuplet", start, str(number), "", actual=shown)
                marks[id(note)] = (*marks.get(id(note), ()), mark)
    return marks


def _note(original: Any, length: Time, divisions: Number, rest: bool) -> Note:
    note = Note(duration=in_divisions(length, divisions), rest=rest, staff=int(original.staff or 1))
    note.voice = None if original.voice is None else str(original.voice)
    note.pitch = _pitch(original)
    note.height = note.pitch.height if note.pitch else None
    # One voice number may serve two staves, and a unison between those is no doubled note.
    note.player = f"staff {note.staff}"
    # The timeline is what programs use, so a written value counts only where it explains rounding.
    value = _value(original)
    if value is None or magnitude(value.length - length) * divisions >= QUARTER:
        value = value_of(length)
    if value:
        note.value, note.written, note.in_tuplet = value, value.length, value.ratio is not None
    return note


def _value(note: Any) -> Value | None:
    # Where no value was set, partitura guesses one from the note's times. With no times it only warns.
    untimed = copy(note)
    untimed.start = None
    with warnings.catch_warnings(action="ignore"):
        written = getattr(untimed, "symbolic_duration", None)
    if not isinstance(written, dict) or written.get("type") not in TYPES:
        return None
    actual, normal = written.get("actual_notes"), written.get("normal_notes")
    ratio = Ratio(int(actual), int(normal)) if actual and normal else None
    return Value(written["type"], int(written.get("dots") or 0), ratio)


def _in_voices(notes: list[TimedNote], from_kern: bool) -> list[TimedNote]:
    """The timeline has no chords: they are the notes of a voice that start together."""
    voices: dict[str | None, list[list[TimedNote]]] = {}
    starting: dict[tuple[str | None, Time], list[list[TimedNote]]] = {}
    # `load_kern` may give one voice to several halves of a split spine, but never the first.
    shared = {timed.note.voice for timed in notes if from_kern and timed.note.voice != "1"}
    for timed in sorted(notes, key=lambda timed: (timed.onset, timed.note.staff)):
        together = starting.setdefault((timed.note.voice, timed.onset), [])
        joins = _fits if timed.note.voice in shared else _joins
        if chord := next((chord for chord in together if joins(timed.note, chord)), None):
            timed.note.chord = True
            chord.append(timed)
        else:
            together.append([timed])
            voices.setdefault(timed.note.voice, []).append(together[-1])
    for name, chords in voices.items():
        if name is None or name in shared:
            _name_lines(chords, name)
    return [timed for chords in voices.values() for chord in chords for timed in chord]


def _fits(note: Note, chord: list[TimedNote]) -> bool:
    """It would make a chord with no fault."""
    alike = all(note.duration == other.note.duration and note.height != other.note.height for other in chord)
    return alike and _joins(note, chord)


def _joins(note: Note, chord: list[TimedNote]) -> bool:
    head = chord[0].note
    if note.rest or head.rest:
        return False
    return note.duration == head.duration or (note.voice is not None and note.staff == head.staff)


def _name_lines(chords: list[list[TimedNote]], voice: str | None) -> None:
    """Notes with no voice, as from a performance, may overlap freely. Each takes the first free line."""
    ends: list[Time] = []
    for chord in chords:
        head = chord[0]
        line = next((line for line, end in enumerate(ends) if end <= head.onset), len(ends))
        ends[line : line + 1] = [head.end]
        for timed in chord:
            timed.note.voice = voice if voice and not line else f"<{voice or ''} {line + 1}>"
