"""What the rest of the score has to show about a faulty measure. Each view is made when first asked for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from heapq import nlargest, nsmallest
from itertools import chain, zip_longest
from operator import attrgetter, itemgetter
from typing import Any

from ..analysis.checked_score import CheckedScore
from ..analysis.slots import Part, Slot
from ..score import words
from ..score.figures import Melody
from ..score.time import Time
from .page import position
from .statistics import Model, Statistics, is_right, statistics_of

# They bound the cost of one search, whatever the size of the score.
_MOST_PARTS, _MOST_MEASURES, _MOST_PRINTED_PARTS = 12, 2400, 4
_MOST_MODELS = 12
_LONGEST_NAME = 40
_KIND = attrgetter("kind")


class Surroundings:
    def __init__(self, score: CheckedScore, slot: Slot) -> None:
        self.score, self.slot = score, slot
        self._models: dict[Melody, list[tuple[float, Model]]] = {}

    @cached_property
    def statistics(self) -> Statistics:
        return statistics_of(self.score)

    @cached_property
    def _parts(self) -> list[Part]:
        """The nearest first, and so its own."""
        parts, own = self.score.parts, self.score.parts.index(self.slot.part)
        around = range(max(own - _MOST_PARTS, 0), min(own + _MOST_PARTS, len(parts)))
        return [parts[at] for at in nsmallest(_MOST_PARTS, around, key=lambda at: abs(at - own))]

    @cached_property
    def beside(self) -> list[Slot]:
        """This measure in the nearest other parts."""
        own = self.slot
        return [part.slots[own.index] for part in self._parts[1:] if len(part.slots) == len(own.part.slots)]

    @cached_property
    def in_all_parts(self) -> list[Slot]:
        """This measure in every other part, however many."""
        own = self.slot
        parts = (
            part
            for part in self.score.parts
            if part is not own.part and len(part.slots) == len(own.part.slots)
        )
        return [part.slots[own.index] for part in parts]

    def around(self, reach: int) -> Iterator[Slot]:
        """The measures within some distance of this one, and itself."""
        for part in self._parts:
            yield from part.slots[max(self.slot.index - reach, 0) : self.slot.index + reach + 1]

    @cached_property
    def elsewhere(self) -> list[Model]:
        """The figures of the right measures in this meter, the nearest first."""
        own, reach = self.slot, _MOST_MEASURES // 2 // len(self._parts)
        models: Mapping[Any, list[Model]] = self.statistics.models(own.result and own.result.summary.meter)
        at = own.index
        sides: list[Sequence[Slot | None]] = []
        for part in self._parts:
            earlier = part.slots[max(at - reach, 0) : at][::-1]
            # A part may end before this measure.
            sides += [[*[None] * (at - len(part.slots)), *earlier], part.slots[at + 1 : at + reach + 1]]
        slots = chain(*(part.slots[at : at + 1] for part in self._parts), *zip_longest(*sides))
        return list(chain.from_iterable(filter(None, map(models.get, slots))))

    @cached_property
    def distinct(self) -> list[Model]:
        """The nearest of each kind."""
        farthest_first = self.elsewhere[::-1]
        return list(dict(zip(map(_KIND, farthest_first), farthest_first, strict=True)).values())[::-1]

    def like(self, melody: Melody) -> list[tuple[float, Model]]:
        """The figures with the most similar pitches, each with its likeness."""
        if melody not in self._models:
            size, leeway = len(melody), 2 + len(melody) // 4
            least, most = size - leeway, size + leeway
            models = [model for model in self.distinct if least <= model.kind.size <= most] if melody else []
            rated = zip(self.statistics.kinds.likenesses(melody, map(_KIND, models)), models, strict=True)
            self._models[melody] = nlargest(_MOST_MODELS, rated, key=itemgetter(0))
        return self._models[melody]

    @cached_property
    def columns(self) -> list[tuple[Time, float]]:
        """The onset and the position of each note of this measure in the nearest right parts."""
        columns = []
        printed = self.beside[:_MOST_PRINTED_PARTS] if self.score.source.has_editors else []
        for slot in filter(is_right, printed):
            site = self.score.site(slot)
            if len(site.editor.element.children) == len(site.measure.content.items):
                heads = (head for voice in site.measure.voices.values() for head in voice)
                for head in (head for head in heads if head.length and not head.note.rest):
                    if (x := position(site.editor, head.index)) is not None:
                        columns.append((head.onset, x))
        return columns

    def name(self, slot: Slot) -> str:
        """`the viola`, `measure 3` or `measure 3 of Violin II`, as seen from this measure."""
        if slot.index == self.slot.index:
            return _part_name(slot.part)
        measure = f"measure {(slot.number or str(slot.index + 1))[:_LONGEST_NAME]}"
        return measure if slot.part is self.slot.part else f"{measure} of {_part_name(slot.part)}"


def _part_name(part: Part) -> str:
    name = part.name or ""
    if name.isalpha() and name.istitle() and len(name) < _LONGEST_NAME:
        return f"the {name.lower()}"
    return name if 0 < len(name) < _LONGEST_NAME else f"part {words.quoted(part.id or '')}"
