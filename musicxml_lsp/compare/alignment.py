"""Pairs the parts of two scores, and then their measures."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from itertools import islice

from .facts import MeasureFacts, PartFacts
from .sequences import Pairs, best_pairs, good_pairs, landmarks

Column = Sequence[MeasureFacts]
"""One measure in each of several parts."""
# Two measures in one place belong together even if they share no pitch.
_FOR_ITS_PLACE = 0.1
_FOR_ITS_ID = 0.01
_MEASURES_SAMPLED = 16


def paired_parts(old: Sequence[PartFacts], new: Sequence[PartFacts]) -> Pairs:
    """By id and name together, else by name, else by id. The others pair in order, by the pitches that they share."""
    pairs = dict(_namesakes(old, new))
    keys: tuple[Callable[[PartFacts], Hashable], ...] = (
        lambda part: (part.id, part.name),
        lambda part: part.name,
        lambda part: part.id if len(old) == len(new) else None,
    )
    for key in keys:
        free: dict[Hashable, list[int]] = {}
        taken = set(pairs.values())
        for at in reversed(range(len(new))):
            if at not in taken and key(new[at]):
                free.setdefault(key(new[at]), []).append(at)
        for at, part in enumerate(old):
            if at not in pairs and free.get(key(part)):
                pairs[at] = free[key(part)].pop()
    ours = [at for at in range(len(old)) if at not in pairs]
    theirs = sorted(set(range(len(new))) - set(pairs.values()))
    return sorted([*pairs.items(), *_by_their_music(old, new, ours, theirs)])


def _namesakes(old: Sequence[PartFacts], new: Sequence[PartFacts]) -> Iterator[tuple[int, int]]:
    """Where one of several parts with one name comes or goes, the ids may have moved up, so the music decides."""
    by_name: dict[str, tuple[list[int], list[int]]] = {}
    for side, parts in enumerate((old, new)):
        for at, part in enumerate(parts):
            by_name.setdefault(part.name or "", ([], []))[side].append(at)
    for ours, theirs in by_name.values() if len(old) != len(new) else ():
        if len(ours) != len(theirs):
            yield from _by_their_music(old, new, ours, theirs)


def _by_their_music(
    old: Sequence[PartFacts], new: Sequence[PartFacts], ours: list[int], theirs: list[int]
) -> Pairs:
    """Pair the parts at some places, in order. Rests tell little, and between equals the id decides."""

    @cache
    def sample(is_old: bool, at: int) -> Column:
        sounding = (each for each in (old if is_old else new)[at].measures if each.music.pitches)
        return list(islice(sounding, _MEASURES_SAMPLED))

    def likeness(a: int, b: int) -> float:
        has_its_id = old[ours[a]].id == new[theirs[b]].id
        return _likeness(sample(True, ours[a]), sample(False, theirs[b])) + has_its_id * _FOR_ITS_ID

    return [(ours[a], theirs[b]) for a, b in best_pairs(range(len(ours)), range(len(theirs)), likeness)]


def aligned_together(old: Sequence[PartFacts], new: Sequence[PartFacts], parts: Pairs) -> list[Pairs]:
    """Group paired parts by their numbers of measures, so that one with many rests agrees with the others on which is new."""
    together: dict[tuple[int, int], Pairs] = {}
    for a, b in parts:
        together.setdefault((len(old[a].measures), len(new[b].measures)), []).append((a, b))
    return list(together.values())


def earlier_places(
    old: Sequence[PartFacts], new: Sequence[PartFacts]
) -> dict[tuple[int, int], tuple[int, int]]:
    """For each new measure that has one, give its old one. Both are the places of a part and of a measure in it."""
    places: dict[tuple[int, int], tuple[int, int]] = {}
    for group in aligned_together(old, new, paired_parts(old, new)):
        ours = list(zip(*(old[a].measures for a, _ in group), strict=True))
        theirs = list(zip(*(new[b].measures for _, b in group), strict=True))
        places |= {(b, now): (a, was) for was, now in paired_measures(ours, theirs) for a, b in group}
    return places


def paired_measures(old: Sequence[Column], new: Sequence[Column]) -> Pairs:
    """Measures may be lost or added, and one score may be a stretch of the other."""
    return _paired(old, new, range(len(old)), range(len(new)), [_sources, _pitches])


def _sources(column: Column) -> Hashable:
    return tuple(measure.source for measure in column)


def _pitches(column: Column) -> Hashable:
    return tuple(measure.music.pitches for measure in column)


def _paired(
    old: Sequence[Column],
    new: Sequence[Column],
    ours: range,
    theirs: range,
    keys: Sequence[Callable[[Column], Hashable]],
) -> Pairs:
    """Each key in turn gives landmarks, which cut the work into short stretches. The first needs no reading."""
    if not (ours and theirs):
        return []
    head = _equal_run(old, new, ours, theirs)
    tail = _equal_run(old, new, ours[len(head) :][::-1], theirs[len(head) :][::-1])[::-1]
    ours, theirs = (row[len(head) : len(row) - len(tail)] for row in (ours, theirs))
    if not keys:
        return head + good_pairs(ours, theirs, lambda a, b: _likeness(old[a], new[b])) + tail
    found = landmarks([keys[0](old[at]) for at in ours], [keys[0](new[at]) for at in theirs])
    pairs, a, b = head, 0, 0
    for stop_a, stop_b in (pair for pair in found if _is_no_chance(old[ours[pair[0]]], new[theirs[pair[1]]])):
        pairs += _paired(old, new, ours[a:stop_a], theirs[b:stop_b], keys[1:])
        pairs.append((ours[stop_a], theirs[stop_b]))
        a, b = stop_a + 1, stop_b + 1
    return pairs + _paired(old, new, ours[a:], theirs[b:], keys[1:]) + tail


def _is_no_chance(old: Column, new: Column) -> bool:
    """Any two measures in one key may have the same pitches. Those that belong together have most in the same places."""
    if _sources(old) == _sources(new):
        return True
    kept = sum(len(a.music.placed & b.music.placed) for a, b in zip(old, new, strict=True))
    return 4 * kept >= 3 * sum(len(each.music.placed) for each in old)


def _equal_run(old: Sequence[Column], new: Sequence[Column], ours: range, theirs: range) -> Pairs:
    pairs = []
    for a, b in zip(ours, theirs, strict=False):
        if _sources(old[a]) != _sources(new[b]):
            break
        pairs.append((a, b))
    return pairs


def _likeness(old: Column, new: Column) -> float:
    shared = every = equal = 0
    for ours, theirs in zip(old, new, strict=False):
        was, now = ours.music, theirs.music
        shared += len(was.pitches & now.pitches) + len(was.placed & now.placed)
        every += len(was.pitches | now.pitches) + len(was.placed | now.placed)
        equal += ours.holds_the_same(theirs)
    return _FOR_ITS_PLACE + (shared / every if every else bool(old) == bool(new)) + equal / max(len(old), 1)
