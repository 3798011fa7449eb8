"""Puts the members of three versions of a row into one order."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Three(NamedTuple, Generic[T]):
    """One thing in each of the three versions."""

    base: T
    ours: T
    theirs: T


Places = Three[int | None]
"""Where one member stands in each version. None where that version lacks it."""


def changed_one(base: T, ours: T, theirs: T) -> T:
    """Return the version that differs from the base, and ours if both do."""
    return theirs if ours == base else ours


def pair_by(
    pairs: dict[int, int],
    first: Iterable[int],
    second: Iterable[int],
    keys: tuple[Callable[[int], Hashable], Callable[[int], Hashable]],
) -> None:
    """Pair in order the members that are still free and have equal keys. A key of None pairs with nothing."""
    taken = set(pairs.values())
    free: dict[Hashable, list[int]] = {}
    for at in second:
        if at not in taken and (key := keys[1](at)) is not None:
            free.setdefault(key, []).append(at)
    for at in first:
        if at not in pairs and (alike := free.get(keys[0](at))):
            pairs[at] = alike.pop(0)


def is_reordered(pairs: Mapping[int, int]) -> bool:
    places = [pairs[at] for at in sorted(pairs)]
    return places != sorted(places)


def woven(
    sizes: tuple[int, int],
    from_base: Sequence[Mapping[int, int]],
    twins: Mapping[int, int],
    follows_theirs: bool,
) -> list[Places]:
    """Keep the order of one side. Each member that only the other has comes after the one that it follows there.

    `sizes` and `from_base` are of ours and of theirs. `twins` pairs what both have added, from ours to theirs.
    """
    if follows_theirs:
        swapped = woven(sizes[::-1], from_base[::-1], {b: a for a, b in twins.items()}, False)
        return [Three(base, ours, theirs) for base, theirs, ours in swapped]
    our_base, their_base = ({at: base for base, at in pairs.items()} for pairs in from_base)
    kept: list[Places] = [
        Three(base := our_base.get(at), at, twins.get(at) if base is None else from_base[1].get(base))
        for at in range(sizes[0])
    ]
    placed = {each.theirs for each in kept}
    after: dict[int, list[Places]] = {}
    anchor = -1
    for at in range(sizes[1]):
        if at in placed:
            anchor = at
        else:
            after.setdefault(anchor, []).append(Three(their_base.get(at), None, at))
    order = after.get(-1, [])
    for each in kept:
        order += [each, *(() if each.theirs is None else after.get(each.theirs, ()))]
    return order
