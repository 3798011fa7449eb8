"""Tells a pickup that only one side fills up with rests from a measure that has lost notes, and moves its notes."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from musicxml_lsp.score.time import Number, Time

from .notating import rests_for
from .tones import BareMeasure, length_of, sounds

_Parts = Sequence[Sequence[BareMeasure]]


def pickup_offset(ours: _Parts, row: int, theirs: _Parts, at: int, shifts: Collection[Number]) -> Time:
    """Return how much later the notes of our measure stand than those of theirs, or 0 if they are no such pickup."""
    meter, length, other = ours[0][row].meter, length_of(ours, row), length_of(theirs, at)
    if not (meter and 0 < min(length, other) < max(length, other) == meter.length):
        return 0
    by, own, others = length - other, _attacks(ours, row), _attacks(theirs, at)
    if any(onset < by for onset, _ in own) or any(onset < -by for onset, _ in others):
        return 0
    # A measure that has lost its last notes is short too, but its other notes stand in their places.
    in_place, shifted = (
        len(own & {(onset + time, height + shift) for onset, height in others for shift in shifts})
        for time in (0, by)
    )
    return by if shifted >= in_place else 0


def _attacks(parts: _Parts, at: int) -> set[tuple[Time, Number]]:
    return {sound[::2] for part in parts for bar in part[at : at + 1] for sound in sounds(bar.tones)}


def moved(bar: BareMeasure, by: Time, length: Time, with_rests: bool) -> BareMeasure:
    """Move the notes of a pickup in time. The rests before them go, or are added to the first voice of each staff."""
    tones = [tone._replace(onset=tone.onset + by) for tone in bar.tones]
    tones = [tone for tone in tones if tone.height is not None or 0 <= tone.onset <= tone.end <= length]
    voices = {tone.staff: tone.voice for tone in reversed(tones) if by > 0 and with_rests}
    rests = [
        rest._replace(voice=voice)
        for staff, voice in sorted(voices.items())
        for rest in rests_for(0, by, staff, length, bar.meter)
    ]
    return replace(bar, tones=rests + tones, length=length, meter=None)
