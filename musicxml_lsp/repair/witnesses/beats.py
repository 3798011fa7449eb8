"""Whether the values sit on the beats as music is usually written. It needs no other measure."""

from collections import Counter
from itertools import pairwise
from math import log1p

from ...edit.draft import end_of
from ...score.items import Meter
from ...score.time import QUARTER, Time, magnitude
from ...score.values import TYPES
from ..case import Case
from ..figures import Figure, figure_of, onsets
from ..suspicion import Candidate, Features
from .base import Testimony

_AGAINST_THE_BEAT = ("far off its grid", "dotted off its grid", "across a beat", "broken tuplet")


def pulse(meter: Meter | None) -> Time:
    """The beat that is felt: three eighths in 6/8."""
    if meter is None:
        return QUARTER
    is_compound = meter.length % (3 * meter.beat) == 0 and (
        meter.length > 3 * meter.beat or meter.beat < QUARTER
    )
    return 3 * meter.beat if is_compound else min(meter.beat, 2 * QUARTER)


class Beats:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._beat = case.meter.beat if case.meter else QUARTER
        self._pulse = pulse(case.meter)

    def _oddities(self, figure: Figure) -> Counter[str]:
        seen: Counter[str] = Counter()
        in_tuplet = False
        for (onset, signed), value in zip(onsets(figure.rhythm), figure.values, strict=True):
            end = onset + magnitude(signed)
            if value is None:
                seen["gap off the grid"] += bool(end % TYPES["32nd"] and end % (TYPES["32nd"] // 3))
                continue
            base = TYPES[value.type]
            grid = min(base, self._beat)
            if value.ratio:
                seen["broken tuplet"] += not in_tuplet and bool(onset % min(2 * base, self._beat))
            elif in_tuplet and onset % TYPES["64th"]:
                seen["broken tuplet"] += 1
            elif value.dots:
                group = self._pulse if end - onset >= self._pulse else 2 * base
                seen["dotted off its grid"] += bool(onset % group and end % group and onset % self._pulse)
                seen["dotted on a weak part"] += bool(onset % group)
                seen["dotted rest" if signed < 0 else "dotted note"] += bool((end - onset) % self._pulse)
                seen["double dot"] += value.dots > 1
            elif onset % grid:
                seen[
                    "far off its grid"
                    if 2 * onset % grid
                    else "syncopated rest"
                    if signed < 0
                    else "syncopated note"
                ] += 1
            if onset % self._pulse and onset // self._pulse < (end - 1) // self._pulse:
                seen["across a beat"] += 1
            elif end - onset > self._pulse and onset % (end - onset):
                seen["long on a weak beat"] += 1
            in_tuplet = bool(value.ratio)
        for (onset, first), (_, second) in pairwise(onsets(figure.rhythm)):
            seen["change of value"] += magnitude(first) != magnitude(second)
            seen["rests that could be one"] += first == second < 0 and not onset % (2 * first)
            seen["short before long in a beat"] += (
                0 < first < second < self._pulse and not onset % self._pulse
            )
        return seen

    def weigh(self, candidate: Candidate) -> Features:
        seen: Counter[str] = Counter()
        for figure in candidate.figures:
            seen.update(self._oddities(figure))
        rhythm, full = candidate.figures[-1].rhythm, self._case.full
        half = len(rhythm) // 2
        is_short = full is not None and full not in map(end_of, candidate.lines)
        return {f"beats: {name}": log1p(count) for name, count in seen.items() if count} | {
            "beats: different values": len({magnitude(length) for length in rhythm}),
            "beats: all alike": float(len(rhythm) > 2 and len(set(rhythm)) == 1),
            "beats: halves alike": float(half > 1 and rhythm[:half] == rhythm[half:]),
            "beats: starts with a rest": float(bool(rhythm) and rhythm[0] < 0),
            "beats: ends with a rest": float(bool(rhythm) and rhythm[-1] < 0),
            "beats: ends early": float(is_short),
        }

    def says(self, candidate: Candidate) -> Testimony | None:
        was, now = self._oddities(figure_of(self._case.line)), self._oddities(candidate.figures[-1])
        rhythm = candidate.figures[-1].rhythm
        if any(was[name] for name in _AGAINST_THE_BEAT) and not any(now[name] for name in _AGAINST_THE_BEAT):
            return Testimony("the notes", "then keep to the beats")
        if len(rhythm) > 3 and len(set(rhythm)) == 1 and was["change of value"]:
            return Testimony("all other notes", "have this value")
        return None
