"""The beams that a line begins and does not end, or ends and did not begin."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

PRIMARY = "1"
_Line = tuple[tuple[tuple[str, str], ...], ...]
"""For each note, the number and the value of each beam."""


class OpenBeam(NamedTuple):
    place: int
    """Of its note, in the line."""
    nth: int
    """Among that note's beams."""
    number: str
    start: bool
    group: int
    """Equal for the beams of the notes under one primary beam."""
    enclosed: bool = False
    """Its primary beam is whole, so its other end cannot be in another group."""


class _BeamGroup(NamedTuple):
    place: int
    begun: dict[str, list[OpenBeam]]
    stray: list[OpenBeam]

    @property
    def loose(self) -> list[OpenBeam]:
        return self.stray + [beam for beams in self.begun.values() for beam in beams]


@lru_cache(maxsize=2048)
def open_beams(line: _Line) -> tuple[OpenBeam, ...]:
    """Beamed grace notes stand inside the beam of their main notes, so groups nest."""
    # The outermost is for the notes whose primary beam began before the line did.
    groups = [_BeamGroup(-1, {}, [])]
    loose: list[OpenBeam] = []
    for place, own in enumerate(line):
        if (PRIMARY, "begin") in own:
            groups.append(_BeamGroup(place, {}, []))
        group = groups[-1]
        for nth, (number, value) in enumerate(own):
            if value == "begin":
                group.begun.setdefault(number, []).append(OpenBeam(place, nth, number, True, group.place))
            elif value == "end" and group.begun.get(number):
                group.begun[number].pop()
            elif value == "end":
                group.stray.append(OpenBeam(place, nth, number, False, group.place))
        if (PRIMARY, "end") in own:
            groups.pop()
            loose += [beam._replace(enclosed=True) for beam in group.loose] if groups else group.loose
            groups = groups or [_BeamGroup(-2 - place, {}, [])]
    return _joined(line, [*loose, *(beam for group in groups for beam in group.loose)])


def _joined(line: _Line, loose: list[OpenBeam]) -> tuple[OpenBeam, ...]:
    """An end that was written as a begin, or the reverse, leaves two loose beams in what is one group."""
    primary = sorted(beam for beam in loose if beam.number == PRIMARY)
    same, taken = {}, None
    for first, second in pairwise(primary):
        if first.start != second.start:
            continue
        odd, own, step = (second, first, 1) if first.start else (first, second, -1)
        inward, outward = (
            dict(line[at]).get(PRIMARY) if 0 <= at < len(line) else None
            for at in (odd.place - step, odd.place + step)
        )
        if (inward == "continue" or odd.place - step == own.place) and outward != "continue":
            if first.place != taken:
                same[odd.group], taken = own.group, second.place
    return tuple(beam._replace(group=same.get(beam.group, beam.group)) for beam in loose)
