"""Gives the notes of an MEI measure their lengths and onsets.

What the file leaves open, a tuplet's ratio or the length of a space, is read so that the layer fills its
measure. Where no reading does, the usual one stands, and the rules say what is wrong.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice, product

from musicxml_lsp.score.time import Time, divide
from musicxml_lsp.score.values import Ratio, value_of

from . import tuplets
from .layers import Layer, LayerChord
from .tuplets import TupletGroup

_MOST_READINGS = 32

_Ratios = dict[TupletGroup, Ratio | None]


def count(layers: Sequence[Layer], implicit: bool) -> None:
    """Set the lengths and onsets in all layers of one measure."""
    tuplets = {
        layer: dict.fromkeys(each for chord in layer.chords for each in chord.tuplets) for layer in layers
    }
    readings = {layer: {tuplet: tuplet.readings() for tuplet in own} for layer, own in tuplets.items()}
    open_layers = []
    played: Time = 0
    for layer, own in readings.items():
        if any(len(each) > 1 for each in own.values()) or any(c.plain is None for c in layer.chords):
            open_layers.append(layer)
        else:
            _place(layer, _righted(layer, {tuplet: each[0] for tuplet, each in own.items()}), 0)
            played = max(played, layer.end)
    for layer in open_layers:
        bar = layer.meter.length if layer.meter else played
        ratios = _best(layer, readings[layer], (bar, played))
        known = _length(layer, ratios)
        # In a pickup, the other layers tell how long the measure is.
        target = played if known < played and (implicit or played < bar) else bar
        _place(layer, ratios, max(target - known, 0))
    for layer in layers:
        if layer.doubt and layer.meter and layer.end != layer.meter.length:
            if not any(other.end == layer.end for other in layers if not other.doubt):
                layer.unknown = layer.unknown or layer.doubt


def _righted(layer: Layer, stated: _Ratios) -> _Ratios:
    """Converters put a note value into `numbase`, as in 3:8 for a triplet of eighths."""
    if not (stated and layer.meter) or _length(layer, stated) == layer.meter.length:
        return stated
    usual = {
        t: TupletGroup(t.actual).readings()[0] if t.element is not None else ratio
        for t, ratio in stated.items()
    }
    if _length(layer, usual) != layer.meter.length:
        return stated
    layer.misstated = [
        (tuplet, ratio) for tuplet, ratio in usual.items() if ratio and ratio != stated[tuplet]
    ]
    return usual


def _best(
    layer: Layer, readings: dict[TupletGroup, tuple[Ratio | None, ...]], lengths: tuple[Time, ...]
) -> _Ratios:
    """Tuplets that look alike are read alike."""
    kinds = list(dict.fromkeys(readings.values()))
    usual = {tuplet: each[0] for tuplet, each in readings.items()}
    if any(chord.plain is None for chord in layer.chords):
        return usual
    for choice in islice(product(*kinds), _MOST_READINGS):
        chosen = dict(zip(kinds, choice, strict=True))
        ratios = {tuplet: chosen[each] for tuplet, each in readings.items()}
        if _length(layer, ratios) in lengths:
            return ratios
    # Two or four notes with no number can take any time, so a measure of them takes the measure's.
    for tuplet, ratio in usual.items():
        if ratio and not tuplet.normal and ratio.actual % 2 == 0 and lengths[0]:
            if all(chord.tuplets == (tuplet,) for chord in layer.chords):
                return {tuplet: Ratio(*Fraction(sum(tuplet.values), lengths[0]).as_integer_ratio())}
    return usual


def _ratio(chord: LayerChord, ratios: _Ratios) -> Ratio | None:
    ratio = None
    for tuplet in chord.tuplets:
        ratio = tuplets.product(ratio, ratios[tuplet])
    return ratio


def _length(layer: Layer, ratios: _Ratios) -> Time:
    return sum(tuplets.scaled(chord.plain or 0, _ratio(chord, ratios)) for chord in layer.chords)


def _place(layer: Layer, ratios: _Ratios, spare: Time) -> None:
    """Spaces with no length share the spare time. If the share is no written value, the first takes it all."""
    spaces = sum(chord.plain is None and chord.notes[0].note.hidden for chord in layer.chords)
    share = divide(spare, spaces) if spaces and value_of(divide(spare, spaces)) else spare
    cursor: Time = 0
    for chord in layer.chords:
        ratio, head = _ratio(chord, ratios), chord.notes[0].note
        for timed in chord.notes:
            note, timed.onset = timed.note, cursor
            if note.value and ratio:
                note.value, note.in_tuplet = (
                    note.value._replace(ratio=tuplets.product(note.value.ratio, ratio)),
                    True,
                )
            if note.grace:
                note.duration = note.written = 0
            elif note.value:
                note.duration = note.written = note.value.length
            else:
                note.duration = chord.plain
        if head.duration is None and head.hidden:
            head.duration, spare = min(share, spare), max(spare - share, 0)
        cursor += head.duration or 0
    layer.end = cursor
