"""The habit of measures whose lengths go round in a pattern, under one time signature.

3/4, then measures of 3, 2, 3, 2, 3, 2 quarters  →  3/4 and 2/4 in turn
"""

from collections.abc import Iterator
from itertools import count, takewhile

from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.rules.base import Cure, HabitCause, Ranks, RawFinding, Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.meter.signatures import likely_meters
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit

from .meter_choice import SETS_METERS
from .time_signatures import set_meters

_PERIODS, _FEWEST_ROUNDS = (2, 3, 4), 3
_MEASURES_ASKED = 16
_SET_METERS = Kind("meter: give alternating measures theirs", SETS_METERS, is_tried=False)


def alternation_habit(site: Site) -> HabitCause | None:
    return _ALTERNATING if _alternates(site) else None


def _alternates(site: Site) -> bool:
    """Tell whether a measure departs from its meter in all parts alike, and as part of a pattern."""
    stated, held = site.metering[:2]
    if not (stated and held) or held == stated.length:
        return False
    return any(_repeats(site, period) for period in _PERIODS) and site.poll(_length_played, _are_equal)


def _length_played(site: Site) -> tuple[Time | None, ...]:
    """Vote with the measure's length. A part that rests has no say, which the empty tuple stands for."""
    return () if site.metering.rests else (site.metering.held,)


def _are_equal(ranks: Ranks[tuple[Time | None, ...]]) -> bool:
    return sum(map(len, ranks)) <= 1


def _repeats(site: Site, period: int) -> bool:
    """Tell whether the lengths around a measure vary, and come again after so many measures."""

    def held(measures_on: int) -> Time | None:
        other = site.neighbour(measures_on)
        return other.metering.held if other else None

    def matches(measures_on: int) -> bool:
        length = held(measures_on)
        return length is not None and length == held(measures_on + period)

    own = site.metering.held
    if own not in (held(-period), held(period)):
        return False
    # A longer pattern says less, so it must go round more often.
    needed = period * (_FEWEST_ROUNDS + (period > 2) * period) - period
    for start in (0, -period):
        later = len(list(takewhile(matches, range(start, start + needed))))
        earlier = len(list(takewhile(matches, range(start - 1, start - needed, -1))))
        if later and later + earlier >= needed:
            return any(held(start + step) != own for step in range(period))
    return False


def _cure(finding: RawFinding, site: Site) -> Iterator[Fix]:
    first = site.neighbour(-site.index) or site
    edits = FarEdits(lambda: _signatures(first), scope=first.key)
    yield Fix("Add the time signatures of this part", edits, _SET_METERS)


def _signatures(first: Site) -> list[Edit]:
    """Give all the alternating measures of a part their time signatures. Parts with the same lengths get the same."""
    sites = list(filter(None, takewhile(bool, map(first.neighbour, count()))))
    odd = {each: each.metering for each in sites if _alternates(each)}
    # A last measure that is as short as the one before it needs no time signature of its own.
    if len(sites) > 1 and sites[-2] in odd and sites[-1].metering[:2] == odd[sites[-2]][:2]:
        odd[sites[-1]] = sites[-1].metering
    samples: dict[Time, list[Measure]] = {}
    for each, metering in odd.items():
        if metering.held and len(sample := samples.setdefault(metering.held, [])) < _MEASURES_ASKED:
            sample.append(each.of_rank(0).measure)
    meters: dict[tuple[Meter | None, Time | None], Meter] = {
        (stated, held): choices[0][0]
        for stated, held in {metering[:2] for metering in odd.values()}
        if held and (choices := likely_meters(held, stated, (), samples[held]))
    }
    return set_meters(sites[0], [meters.get(odd[each][:2]) if each in odd else None for each in sites])


_ALTERNATING = HabitCause(
    "lengths-alternate",
    "Give the alternating measures their time signatures",
    cure=Cure("time signatures", _cure),
    fewest=3,
)
