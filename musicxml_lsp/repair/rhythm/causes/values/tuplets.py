"""A tuplet whose number was overlooked, or a fingering that was taken for one."""

from collections.abc import Iterator
from functools import lru_cache, partial

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of
from musicxml_lsp.repair.rhythm.causes.lines import lack, runs, valued
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time, divide
from musicxml_lsp.score.values import Ratio, Value, value_of

_LARGEST, _MOST_IN_A_TRIPLET = 24, 4
_DUPLETS = (Ratio(2, 3), Ratio(4, 3), Ratio(4, 6), Ratio(8, 6))


def lost_tuplet(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The small number over a group was lost, or was never printed.

    D5 eighth, E5 eighth, F5 eighth  →  the same, as a triplet
    """
    missing = lack(line, faulty)
    plain = {chord for chord, value in valued(line) if not value.ratio}
    for run in runs(line, plain.__contains__):
        for first in range(len(run)):
            value, is_even = run[first].value, True
            ratios = _filling_ratios(value, missing)
            for count in range(2, min(max([_MOST_IN_A_TRIPLET, *ratios]), len(run) - first) + 1):
                group = run[first : first + count]
                is_even = is_even and group[-1].value == value
                if missing < 0 and _could_be_triplet(group):
                    make, third = partial(musical.make_tuplet, group, words.TRIPLET), divide(end_of(group), 3)
                    yield Correction("lost triplet", "Make a triplet of {}", make, longer_by=-third)
                elif is_even and (ratio := ratios.get(count)):
                    cause = "lost sextuplet" if ratio == Ratio(6, 4) else "lost tuplet"
                    yield Correction(
                        cause, f"Make a {ratio} tuplet of {{}}", musical.make_tuplet(group, ratio)
                    )
    yield from _all_triplets(line, missing)


def _could_be_triplet(group: list[Chord]) -> bool:
    if len(group) > _MOST_IN_A_TRIPLET:
        return False
    unit = value_of(divide(end_of(group), 3))
    dotted = sum(bool(chord.value and chord.value.dots) for chord in group)
    return bool(unit and not unit.dots) and 2 * dotted < len(group)


@lru_cache(maxsize=512)
def _filling_ratios(value: Value | None, missing: Time) -> dict[int, Ratio]:
    """For each count of notes, give the ratio that would fill the line. Callers share the result, and must not change
    it.
    """
    return {n: ratio for n in range(2, _LARGEST + 1) if (ratio := _filling_ratio(value, n, missing))}


def _filling_ratio(value: Value | None, count: int, missing: Time) -> Ratio | None:
    """The ratio under which equal notes take the place of one value, and so fill the line."""
    if value is None or value.dots:
        return None
    normal, rest = divmod(count * value.length + missing, value.length)
    whole = value_of(normal * value.length) if normal > 0 and not rest else None
    if whole is None or whole.dots > 1 or not count / 2 < normal < 2 * count:
        return None
    ratio, is_power_of_two = Ratio(count, normal), count.bit_count() == 1
    return ratio if ratio in _DUPLETS or (normal < count and not is_power_of_two) else None


def _all_triplets(line: Line, missing: Time) -> Iterator[Correction]:
    """Editions print the number on the first triplets only."""
    for size, ratio in ((3, words.TRIPLET), (6, Ratio(6, 4))):
        edit: musical.MusicalEdit = []
        for run in runs(
            line,
            lambda chord: chord.value and not (chord.value.ratio or chord.value.dots) and chord.value.flags,
        ):
            for first in range(0, len(run) - size + 1, size):
                edit += musical.make_tuplet(run[first : first + size], ratio)
        if len(edit) > size and missing < 0:
            yield Correction(
                "lost triplets", f"Make {'triplets' if size == 3 else 'sextuplets'} of {{}}", edit
            )


def false_tuplet(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A fingering was read as a tuplet's number.

    D5, E5, F5 as an eighth triplet  →  three eighths
    """
    group: list[Chord] = []
    for chord in line:
        starts = any(end.start for end in chord.brackets)
        group = [chord] if starts else [*group, chord] if group else []
        if group and any(not end.start for end in chord.brackets):
            if all(other.value and other.value.ratio for other in group) and any(c.is_visible for c in group):
                yield Correction("false tuplet", "Dissolve the tuplet of {}", musical.set_ratio(group, None))
            group = []
