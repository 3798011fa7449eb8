"""Staves and layers that end early, in an MEI measure that another one fills.

A staff must be full. A layer need not be: some files end an inner voice with no `<space>`. So a layer
that stops at a natural place is reported only in a file that otherwise fills its layers.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.formats.timed import Remark, RemarkKind, TimedMeasure, TimedNote, pulse
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time

from .layers import Layer

# So many full layers, for each that stops, show that a file fills them.
_FULL_FOR_EACH = 3
_FULL_FOR_EACH_OF_SEVERAL = 100


class _Line(NamedTuple):
    measure: TimedMeasure
    layer: Layer
    length: Time
    """That of the measure."""
    beside: list[Layer]
    """The other layers with notes on its staff."""
    leading: bool


def check_short(measures: Sequence[tuple[TimedMeasure, list[Layer]]]) -> None:
    """Add a remark for each short layer, given each measure of each part with its layers."""
    lines = [line for measure, layers in measures for line in _lines(measure, layers)]
    full = Counter(line.leading for line in lines if line.beside and line.layer.end >= line.length)
    short = [line for line in lines if line.layer.end < line.length]
    stopping = {line.layer for line in short if _is_covered(line) and _stops_naturally(line)}
    # The first layer of a staff seldom stops, even in a file where the others do.
    stops = Counter(line.leading for line in short if line.layer in stopping)
    for line in short:
        count = stops[True] if line.leading else stops.total()
        needed = _FULL_FOR_EACH if count == 1 else _FULL_FOR_EACH_OF_SEVERAL * count
        if line.layer not in stopping or full[line.leading] >= needed:
            last = _last(line.layer)
            name = "This layer" if _is_covered(line) else f"Staff {line.layer.staff}"
            message = f"{name} lasts {words.quarters(line.layer.end)}, where the measure has {words.quarters(line.length)}."
            assert last.span
            line.measure.remarks += (Remark(RemarkKind.SHORT_VOICE, message, last.span, last),)


def _lines(measure: TimedMeasure, layers: list[Layer]) -> Iterator[_Line]:
    if len(layers) < 2 or measure.free or any(layer.unknown for layer in layers):
        return
    ends = [layer.end for layer in layers if layer.end]
    length = max(ends, default=0)
    if measure.meter and not measure.implicit:
        length = min(length, measure.meter.length)
    staves: dict[str, list[Layer]] = {}
    for layer in layers:
        for staff in {layer.staff, *layer.staves}:
            staves.setdefault(staff, []).append(layer)
    for layer in layers:
        if layer.end and not layer.fills and layer.meter == measure.meter:
            on_staff = staves[layer.staff]
            yield _Line(
                measure, layer, length, [each for each in on_staff if each is not layer], on_staff[0] is layer
            )


def _is_covered(line: _Line) -> bool:
    return any(other.fills or other.end > line.layer.end for other in line.beside)


def _stops_naturally(line: _Line) -> bool:
    """Tell whether a layer stops on a beat, or with a note of another layer that began with its last."""
    last = _last(line.layer)
    heads = (chord.notes[0] for other in line.beside for chord in other.chords)
    together = any((head.onset, head.end) == (last.onset, last.end) for head in heads)
    return (together or not last.end % pulse(line.layer.meter)) and not line.layer.contradicted


def _last(layer: Layer) -> TimedNote:
    return next(chord.notes[0] for chord in reversed(layer.chords) if chord.notes[0].note.duration)
