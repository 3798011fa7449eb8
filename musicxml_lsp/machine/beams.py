"""The beams that a line begins and does not end, or ends and did not begin."""

from functools import lru_cache
from typing import NamedTuple

PRIMARY = "1"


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


class _Group(NamedTuple):
    place: int
    begun: dict[str, list[OpenBeam]]
    stray: list[OpenBeam]

    @property
    def loose(self) -> list[OpenBeam]:
        return self.stray + [beam for beams in self.begun.values() for beam in beams]


@lru_cache(maxsize=2048)
def open_beams(line: tuple[tuple[tuple[str, str], ...], ...]) -> tuple[OpenBeam, ...]:
    """Beamed grace notes stand inside the beam of their main notes, so groups nest."""
    # The outermost is for the notes whose primary beam began before the line did.
    groups = [_Group(-1, {}, [])]
    loose: list[OpenBeam] = []
    for place, own in enumerate(line):
        if (PRIMARY, "begin") in own:
            groups.append(_Group(place, {}, []))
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
            groups = groups or [_Group(-2 - place, {}, [])]
    return (*loose, *(beam for group in groups for beam in group.loose))
