"""Which time signature a measure of some length is likely to have."""

from collections.abc import Iterable, Sequence

from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Time

# Roughly how many pieces in a hundred have each.
_COMMON = {
    "4/4": 30.0,
    "3/4": 25.0,
    "2/4": 18.0,
    "6/8": 12.0,
    "2/2": 6.0,
    "3/8": 4.0,
    "9/8": 2.0,
    "12/8": 2.0,
    "6/4": 1.5,
    "3/2": 1.0,
    "4/8": 0.5,
    "4/2": 0.5,
    "5/4": 0.5,
    "7/4": 0.2,
    "1/4": 0.2,
    "9/4": 0.2,
}
_RARE, _SAME_UNIT, _KNOWN, _EACH_VOTE, _MOST_VOTES = 0.05, 3.0, 12.0, 3.0, 8
_UNITS = (1, 2, 4, 8, 16)
_MOST_BEATS, _MOST_16THS = 24, 15


def likely_meters(
    length: Time, stated: Meter | None, known: Sequence[Meter] = (), measures: Sequence[Measure] = ()
) -> list[tuple[Meter, float]]:
    """Each with its chance, the likeliest first. The beams and long notes of `measures` tell 6/8 from 3/4."""
    beats = {unit: 4 * QUARTER // unit for unit in _UNITS}
    plain = [
        Meter(length, beat, f"{length // beat}/{unit}")
        for unit, beat in beats.items()
        if not length % beat and length // beat <= (_MOST_BEATS if beat >= QUARTER // 2 else _MOST_16THS)
    ]
    weights = {}
    for meter in dict.fromkeys((*plain, *known)):
        weight = _COMMON.get(meter.label, _RARE) * (_KNOWN if meter in known else 1)
        weights[meter] = weight * (_SAME_UNIT if stated and meter.beat == stated.beat else 1)
    if not all(map(is_compound, weights)):
        for meter in filter(is_compound, weights):
            votes = sum(_vote(onset, meter) for measure in measures for onset in _accents(measure, meter))
            weights[meter] *= _EACH_VOTE ** max(-_MOST_VOTES, min(votes, _MOST_VOTES))
    total = sum(weights.values())
    return sorted(((meter, weight / total) for meter, weight in weights.items()), key=lambda pair: -pair[1])


def is_compound(meter: Meter) -> bool:
    return meter.length > 3 * meter.beat and not meter.length % (3 * meter.beat)


def feel(meter: Meter) -> Time | None:
    """Equal for the meters of one length that group their notes alike, as 4/4 and 2/2 do."""
    return meter.beat if is_compound(meter) else None


def _accents(measure: Measure, compound: Meter) -> Iterable[Time]:
    """Where a beam starts, or a note or rest that is longer than the compound meter's unit."""
    return {
        head.onset
        for heads in measure.voices.values()
        for head in heads
        if head.length > compound.beat or (compound.beat < QUARTER and ("1", "begin") in head.note.beams)
    }


def _vote(onset: Time, compound: Meter) -> int:
    """For units in threes, or against them."""
    if compound.beat >= QUARTER and onset % compound.beat:
        return -1
    return (not onset % (3 * compound.beat)) - (not onset % (2 * compound.beat))
