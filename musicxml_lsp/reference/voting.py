"""Weighs the readings of several references for one measure. The score itself has a vote too."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

from .collation import Reading
from .differences import Disagreement, disagreement
from .notating import voiced
from .tones import BareMeasure, sounds


class Rival(NamedTuple):
    """A reading that differs from ours."""

    reading: Reading
    found: Disagreement
    names: Sequence[str]
    """The references that have it."""
    is_pieced: bool = False
    """No one reference has it, but a majority has each of its notes."""


def rivals(bar: BareMeasure, readings: Sequence[Reading]) -> list[Rival]:
    """Return the readings that speak against a measure, the best first. There are none if ours has as many votes."""
    differing = [(each, found) for each in readings if (found := disagreement(bar, each))]
    agreeing = len(readings) - len(differing)
    found_rivals: list[Rival] = []
    # A written edition tells more than a MIDI file, and a careful one more than a recognition.
    for reading, found in sorted(differing, key=lambda pair: _doubt(pair[0])):
        for at, rival in enumerate(found_rivals):
            if _agree(rival.reading, reading):
                found_rivals[at] = rival._replace(names=(*rival.names, reading.edition.name))
                break
        else:
            found_rivals.append(Rival(reading, found, (reading.edition.name,)))
    found_rivals.sort(key=lambda rival: -len(rival.names))
    if not found_rivals or (agreeing and agreeing + 1 >= len(found_rivals[0].names)):
        return []
    is_open = len(found_rivals[0].names) == 1 and all(each.collation.is_doubtful for each in readings)
    if is_open and len(readings) > 1 and (pieced := _pieced(bar, readings)):
        found_in_pieced = disagreement(bar, pieced)
        if found_in_pieced is None:
            return []
        names = [each.edition.name for each in readings]
        found_rivals.insert(0, Rival(pieced, found_in_pieced, names, is_pieced=True))
    return found_rivals


def _doubt(reading: Reading) -> tuple[bool, bool, bool, int]:
    is_doubtful = reading.collation.is_doubtful
    # Recognition loses more notes than it adds.
    return (
        is_doubtful,
        not reading.bar.is_sound,
        reading.edition.is_played,
        -is_doubtful * len(sounds(reading.bar.tones)),
    )


def _agree(one: Reading, other: Reading) -> bool:
    if one.edition.is_played and other.edition.is_played:
        return {tone[:3:2] for tone in one.bar.tones} == {tone[:3:2] for tone in other.bar.tones}
    written, second = (other, one) if one.edition.is_played else (one, other)
    return disagreement(written.bar, second) is None


def _pieced(bar: BareMeasure, readings: Sequence[Reading]) -> Reading | None:
    """Put a measure together from the notes that a majority has, if that leaves no note undecided."""
    bars = [*(each.bar for each in readings), bar]
    said = [sounds(each.tones) for each in bars]
    votes = Counter(sound for own in said for sound in own)
    won = {sound for sound, count in votes.items() if 2 * count > len(bars)}
    if len(won) < median_low(map(len, said)) or any(not length for _, length, _ in won):
        return None
    chosen = {tone[:3]: tone for each in reversed(bars) for tone in each.tones if tone[:3] in won}
    length = median_low(each.length for each in bars)
    if any(tone.end > length for tone in chosen.values()):
        return None
    tones = voiced(list(chosen.values()), length, bar.meter, {tone.staff for tone in bar.tones})
    first = readings[0]
    return (
        None
        if tones is None
        else first._replace(bar=replace(first.bar, tones=tones, length=length, is_sound=True))
    )
