"""Finds changes to the meter, the key and other lasting attributes that the other side's changes know nothing of.

Such an attribute stands in one measure and holds for all that follow, so merging measure by measure cannot see this.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from musicxml_lsp.compare.elements import key_name

from .doubts import Doubt
from .markup.weaving import Three
from .parts import MergedPart
from .rows import SIDE_NAMES, PartBlock
from .score_text import Cell

_NOUNS = {
    "time": "time signature",
    "key": "key",
    "clef": "clef",
    "transpose": "transposition",
    "for-part": "transposition of the part",
    "staves": "number of staves",
    "staff-details": "staff's details",
    "part-symbol": "part symbol",
    "instruments": "number of instruments",
}
# Notes sound the same whichever of these they stand under. A fret under another tuning gets a finding of its own.
_ONLY_DRAWN = ("clef", "part-symbol", "staff-details", "instruments")
_OF_RESTS_TOO = ("time", "staves")
_Attribute = tuple[str, int | None]
"""The name of its element, and for a clef its staff."""
_Values = dict[_Attribute, frozenset[str]]
_DEFAULTS: _Values = {("key", None): frozenset([key_name(0)]), ("staves", None): frozenset(['staves "1"'])}
_SIDES = ((1, 2), (2, 1))


def under_other_attributes(parts: Sequence[MergedPart]) -> Iterator[Doubt]:
    for row in (part.entries for part in parts if all(part.versions)):
        before = Three(_DEFAULTS, _DEFAULTS, _DEFAULTS)
        for at, entry in enumerate(row):
            for side, other in _SIDES:
                if found := _before_a_new_attribute(row[at - 1], entry, side, other, at == 1) if at else None:
                    yield _doubt(entry, other, found, side, "a new measure stands before it")
                for subject, what in _unaware(entry, before, side, other):
                    yield _doubt(entry, other, subject, side, what)
            before = Three(
                *(was | _declared(cells) for was, cells in zip(before, entry.sources, strict=True))
            )


def _doubt(entry: PartBlock, other: int, subject: str, side: int, what: str) -> Doubt:
    return Doubt(
        entry, f"{SIDE_NAMES[other]}: a change of the {_NOUNS[subject]}. {SIDE_NAMES[side]}: {what}."
    )


def _declared(cells: Sequence[Cell], only_at_the_start: bool = False) -> _Values:
    """Give the last value that these measures declare for each attribute."""
    values: _Values = {}
    for cell in cells[:1] if only_at_the_start else cells:
        by_time: dict[tuple[object, _Attribute], set[str]] = {}
        signs = cell.facts.music.signs if "<attributes" in cell.body else ()
        for sign in sorted(signs, key=lambda sign: sign.time):
            if sign.fact.subject in _NOUNS and not (only_at_the_start and sign.time):
                by_time.setdefault((sign.time, (sign.fact.subject, sign.staff)), set()).add(sign.fact.name)
        values |= {attribute: frozenset(names) for (_, attribute), names in by_time.items()}
    return values


def _before_a_new_attribute(
    previous: PartBlock, entry: PartBlock, side: int, other: int, opens_the_part: bool
) -> str | None:
    """One side's new measures now open the part or a section, and the other has changed how the old start opens."""
    if previous.sources.base or not previous.sources[side] or previous.sources[other]:
        return None
    base, own, others = (_declared(entry.sources[each], only_at_the_start=True) for each in (0, side, other))
    opening = _declared(previous.sources[side], only_at_the_start=True)
    if not (opens_the_part or (base.keys() - own.keys()) & opening.keys()):
        return None
    changed = (each for each in base | others if others.get(each) not in (base.get(each), opening.get(each)))
    return next((subject for subject, _ in changed), None)


def _unaware(entry: PartBlock, before: Three[_Values], side: int, other: int) -> Iterator[tuple[str, str]]:
    """Say what a side has done here under the old value of an attribute that the other has changed further up."""
    base, own, others = (entry.sources[each] for each in (0, side, other))
    for attribute in before.base | before[other]:
        old, new, subject = before.base.get(attribute), before[other].get(attribute), attribute[0]
        if new in (old, before[side].get(attribute)):
            continue
        is_restated = old is not None and _declared(own).get(attribute) == old
        if is_restated and attribute not in _declared(base) | _declared(others):
            yield subject, "the old one is stated again here"
        if subject in _ONLY_DRAWN or any(attribute in _declared(each, True) for each in (own, others)):
            continue
        if entry.is_reshaped:
            if len(own) != len(others) and _has_new_music(base, own, subject in _OF_RESTS_TOO):
                yield subject, "a new measure was added under the old one"
        elif subject == "time":
            was, now, theirs = (cells[0].facts.music for cells in (base, own, others))
            if theirs.meter and now.length not in (was.length, theirs.length, theirs.meter.length):
                yield subject, "the measure has a new length, which does not fit it"


def _has_new_music(old: Sequence[Cell], new: Sequence[Cell], counts_rests: bool) -> bool:
    was, now = (
        Counter(note.pitch for cell in cells for note in cell.facts.music.notes if note.pitch)
        for cells in (old, new)
    )
    return bool(now - was) or (counts_rests and len(new) > len(old))
