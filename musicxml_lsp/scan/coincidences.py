"""Finds the measures that only seem to be in a scan.

Some measures of any piece look like some of any other, and a reprise looks like the passage that it repeats. So each
run of measures that follow each other on the page has to show that it belongs there.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set

from .ink import Numbers
from .likeness import ALIKE
from .written import WrittenMeasure

_LONGEST_STEP = 3
# A run needs this many measures to prove anything, or else half of a short score.
_SHORTEST, _SHORTEST_OF_ALL = 6, 3
_BEYOND_CHANCE = 40
# At most this share of a scan may look more like a measure than its own place does.
_RIVALS = 0.002
# Music repeats itself, so a run is allowed one more such rival for so many of its measures.
_MEASURES_A_RIVAL = 12
_NEARLY_ALL = 0.8


def coincidences(
    places: Mapping[int, int], measures: Sequence[WrittenMeasure], alike: Numbers, pinned: Set[int]
) -> Iterator[int]:
    """Yield the measures whose places should not be believed. `places` are columns of `alike`, by measure."""
    # Where the score and the scan account for each other, the count of barlines is proof enough.
    is_whole = len(places) >= _NEARLY_ALL * len(measures) and (
        len(set(places.values())) >= _NEARLY_ALL * alike.shape[1]
    )
    shortest = max(min(_SHORTEST, len(measures) / 2), 0 if is_whole else _SHORTEST_OF_ALL)
    owners: dict[int, WrittenMeasure] = {}
    for run in sorted(
        _runs(places),
        key=lambda run: (pinned.isdisjoint(run), -sum(alike[at, place] for at, place in run.items())),
    ):
        length = len(set(run.values()))
        is_proven = length >= _BEYOND_CHANCE or (
            length >= shortest and (is_whole or _stands_out(run, measures, alike))
        )
        if not pinned.isdisjoint(run) or (is_proven and not _is_taken(run, measures, owners)):
            owners = {place: measures[at] for at, place in run.items()} | owners
        else:
            yield from run


def _runs(places: Mapping[int, int]) -> list[dict[int, int]]:
    runs: list[dict[int, int]] = []
    for at, place in places.items():
        if at - 1 not in places or not 0 <= place - places[at - 1] <= _LONGEST_STEP:
            runs.append({})
        runs[-1][at] = place
    return runs


def _stands_out(run: Mapping[int, int], measures: Sequence[WrittenMeasure], alike: Numbers) -> bool:
    """Tell whether most measures of a run have a place to themselves, look like it, and look like hardly any other."""
    printed = {at: place for at, place in run.items() if not measures[at].is_covered}
    uses, most_rivals = (
        Counter(printed.values()),
        _RIVALS * alike.shape[1] + len(printed) // _MEASURES_A_RIVAL,
    )
    witnesses = sum(
        uses[place] == 1
        and alike[at, place] >= ALIKE
        and int((alike[at] > alike[at, place]).sum()) <= most_rivals
        for at, place in printed.items()
    )
    return bool(witnesses > len(printed) / 2)


def _is_taken(
    run: Mapping[int, int], measures: Sequence[WrittenMeasure], owners: Mapping[int, WrittenMeasure]
) -> bool:
    """Tell whether a stronger run has most of the same places. A repeat that is written out may share them."""
    shared = [measures[at].heads == owners[place].heads for at, place in run.items() if place in owners]
    return len(shared) > len(run) / 2 and sum(shared) < _NEARLY_ALL * len(shared)
