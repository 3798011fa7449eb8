"""Says how each measure of a score should look on the page, in all parts at once."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.score.items import Attributes, Break, Move, Note, Pitch
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.score.values import TYPES

_STEPS = "CDEFGAB"
_CLEF_PITCHES = {"G": Pitch("G", 0, 4), "F": Pitch("F", 0, 3), "C": Pitch("C", 0, 4)}


class Head(NamedTuple):
    """A filled notehead."""

    staff: int
    """It counts from 0, through all parts."""
    step: int
    """Step 0 is the bottom line."""
    onset: float
    """As a share of its measure."""


class WrittenMeasure(NamedTuple):
    heads: tuple[Head, ...]
    starts_system: bool = False
    is_covered: bool = False
    """A multiple rest that began earlier stands for it."""


class WrittenScore(NamedTuple):
    measures: tuple[WrittenMeasure, ...]
    staves: tuple[int, ...]
    """How many each part has."""

    def staves_of(self, part: int) -> range:
        return range(first := sum(self.staves[:part]), first + self.staves[part])


def written(score: CheckedScore) -> WrittenScore:
    """Describe a score that is up to date."""
    staves = tuple(map(_count_staves, score.parts))
    firsts = list(accumulate(staves, initial=0))
    measures = []
    for index in range(max((len(part.slots) for part in score.parts), default=0)):
        column = [(at, part.slots[index]) for at, part in enumerate(score.parts) if index < len(part.slots)]
        heads = (head for at, slot in column for head in _heads(score, slot, firsts[at], staves[at]))
        items = (item for _, slot in column for item in score.content(slot).items)
        measures.append(
            WrittenMeasure(
                tuple(heads),
                starts_system=any(isinstance(item, Break) and item.at_start for item in items),
                is_covered=all(slot.result and slot.result.start.resting for _, slot in column),
            )
        )
    return WrittenScore(tuple(measures), staves)


def _count_staves(part: Part) -> int:
    return min(max((slot.result.end.staves or 1 for slot in part.slots if slot.result), default=1), 8)


def _heads(score: CheckedScore, slot: Slot, first: int, staves: int) -> Iterator[Head]:
    """The onsets need only be rough, so the durations are added up, which is far quicker than laying the measure out."""
    clefs = dict(slot.result.start.clefs) if slot.result else {}
    found, onset, time, length = [], 0.0, 0.0, 0.0
    for item in score.content(slot).items:
        if isinstance(item, Attributes):
            clefs.update(item.clefs)
        elif isinstance(item, Move):
            time = max(time + float(item.duration or 0) * (-1 if item.backward else 1), 0)
        elif isinstance(item, Note):
            if not item.chord:
                onset, time = time, time + max(float(item.duration or 0), 0)
            is_filled = item.value and TYPES[item.value.type] <= QUARTER
            if (
                item.pitch
                and is_filled
                and not (item.rest or item.hidden or item.grace)
                and item.staff <= staves
            ):
                step = _degree(item.pitch) - _bottom_line(clefs.get(item.staff, ""))
                found.append((first + item.staff - 1, step, onset))
        length = max(length, time)
    return (Head(staff, step, onset / (length or 1)) for staff, step, onset in found)


def _degree(pitch: Pitch) -> int:
    return 7 * pitch.octave + _STEPS.index(pitch.step)


@lru_cache(maxsize=64)
def _bottom_line(clef: str) -> int:
    """Return the degree of the pitch on a staff's bottom line. With no clef that gives one, it is as in the treble."""
    sign, line, octaves, *_ = (*clef.split(), "", "", "")
    try:
        return _degree(_CLEF_PITCHES[sign]) - 2 * (int(line) - 1) + 7 * int(octaves or 0)
    except (KeyError, ValueError):
        return _degree(_CLEF_PITCHES["G"]) - 2
