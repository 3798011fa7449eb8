"""Finds the right measures that a faulty one can be compared with: those in its meter, in the nearest parts and
measures.

Each search goes through all of them, and a score may need a search in every other measure. So they are compared by
their variants, and only the few that are chosen have their figures read.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from heapq import nlargest, nsmallest
from itertools import chain
from operator import attrgetter, itemgetter, ne

from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.score.figures import Figure, Melody, Rhythm
from musicxml_lsp.score.time import Time

from .melodies import Variant
from .statistics import ModelFigure, Statistics

# It bounds the cost of one search, whatever the size of the score.
_MOST_MEASURES = 2400
_MOST_MODELS = 12
_VARIANT, _NUMBER = attrgetter("variant"), attrgetter("rhythm_number")


class NearbyMeasures:
    def __init__(self, statistics: Statistics, slot: Slot, parts: Sequence[Part]) -> None:
        self._statistics, self._variants, self._slot = statistics, statistics.variants, slot
        longest = max(len(part.slots) for part in parts)
        self._reach = min(_MOST_MEASURES // 2 // len(parts), max(slot.index, longest - slot.index))
        self.models = self._nearest_first(parts)
        """The figures of those measures, the nearest first. Within one distance, they are in the order of the parts."""
        self._alike: dict[Melody, list[tuple[float, ModelFigure]]] = {}

    def _nearest_first(self, parts: Sequence[Part]) -> list[ModelFigure]:
        at, reach, result = self._slot.index, self._reach, self._slot.result
        rows = [self._statistics.models(result and result.summary.meter, part) for part in parts]
        sides = range(at - 1, at - reach - 1, -1), range(at + 1, at + reach + 1)
        apart = zip(*(map(row.get, side) for row in rows for side in sides), strict=True)
        measures = chain([row.get(at) for row in rows], chain.from_iterable(apart))
        return list(chain.from_iterable(filter(None, measures)))

    def distance(self, model: ModelFigure) -> int:
        """Return how many measures away a figure is."""
        return abs(model.slot.index - self._slot.index)

    def within(self, distance: int) -> list[ModelFigure]:
        return self.models[: bisect_right(self.models, distance, key=self.distance)]

    @cached_property
    def _variant_of_each(self) -> list[Variant]:
        return list(map(_VARIANT, self.models))

    @cached_property
    def _nearest(self) -> dict[Variant, ModelFigure]:
        return dict(zip(self._variant_of_each[::-1], self.models[::-1], strict=True))

    @cached_property
    def _distinct(self) -> list[Variant]:
        """List the variants in the order that breaks ties: a variant comes first if its farthest figure is nearer."""
        return list(reversed(self._nearest))

    def like(self, melody: Melody) -> list[tuple[float, ModelFigure]]:
        """Return the figures whose pitches are most like a melody, each with its likeness."""
        if melody not in self._alike:
            size, leeway = len(melody), 2 + len(melody) // 4
            least, most = size - leeway, size + leeway
            variants = (
                [variant for variant in self._distinct if least <= variant.size <= most] if melody else []
            )
            rated = zip(self._variants.likenesses(melody, variants), variants, strict=True)
            best = nlargest(_MOST_MODELS, rated, key=itemgetter(0))
            self._alike[melody] = [(likeness, self._nearest[variant]) for likeness, variant in best]
        return self._alike[melody]

    def with_rhythm_like(self, own: Rhythm) -> list[Figure]:
        """Return a figure for each of the few rhythms that have the same notes and rests, and the fewest other lengths."""
        shape = [length > 0 for length in own]
        last_with = dict(zip(map(_NUMBER, self._distinct), self._distinct, strict=True))
        differences = {
            variant: sum(map(ne, rhythm, own))
            for number, variant in last_with.items()
            if len(rhythm := self._variants.rhythms[number]) == len(own)
            and [length > 0 for length in rhythm] == shape
        }
        best = nsmallest(_MOST_MODELS, differences, key=differences.__getitem__)
        return [self._nearest[variant].figure for variant in best]

    @cached_property
    def _numbers_elsewhere(self) -> list[int]:
        return list(map(_NUMBER, self._variant_of_each[len(self.within(0)) :]))

    @cached_property
    def lengths_elsewhere(self) -> set[Time]:
        """Collect the lengths that occur before or after the faulty measure."""
        return set[Time]().union(*map(self._variants.rhythms.__getitem__, set(self._numbers_elsewhere)))

    def nearest_with(self, rhythm: Rhythm) -> ModelFigure | None:
        """Return the nearest figure with this rhythm, before or after the faulty measure."""
        if (number := self._variants.number(rhythm)) not in self._numbers_elsewhere:
            return None
        return self.models[len(self.within(0)) + self._numbers_elsewhere.index(number)]

    def in_voice(self, voice: str) -> dict[Rhythm, tuple[int, ModelFigure]]:
        """For each rhythm of a voice in this part, return how often it occurs and its nearest figure."""
        models = [model for model in self._nearest_first([self._slot.part]) if model.voice == voice]
        numbers = list(map(_NUMBER, map(_VARIANT, models)))
        nearest, rhythms = dict(zip(numbers[::-1], models[::-1], strict=True)), self._variants.rhythms
        return {rhythms[number]: (count, nearest[number]) for number, count in Counter(numbers).items()}
