"""Looks in other measures for the other end of a slur, a beam or a line."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, product

from musicxml_lsp.machine.spanners import SpannerEnd, ends_in, pair
from musicxml_lsp.rules.base import Rule, Site
from musicxml_lsp.score.items import Mark

Loose = dict[tuple[tuple[str, str], bool], list[SpannerEnd]]
"""The ends that a measure leaves open, by kind and number and by whether they start, each list in time."""
LooseIn = Callable[[Site], Loose]
Found = tuple[Site, SpannerEnd | None]
"""A measure with the other end, or a broken one that may hold it."""
_Waiting = dict[tuple[str, str], list[tuple[int, SpannerEnd]]]
"""By kind and number, the ends that are still open, each with a count of those inside it."""

# In measures. They bound the search for an end that may never come.
_LONGEST = {"beam": 8, "tremolo": 2, "non-arpeggiate": 1}
LONGEST_OTHER, _LONGEST_MISNUMBERED = 200, 8


def grouped(ends: Sequence[SpannerEnd]) -> Loose:
    loose: Loose = {}
    for end in ends:
        loose.setdefault((end.key, end.start), []).append(end)
    return loose


def other_ends(site: Site, source: Rule | LooseIn) -> dict[SpannerEnd, Found]:
    """Find the other end of each loose end of a measure that has one.

    The ends are a rule's digests, or else are read anew.
    """
    loose_in = partial(_digested, source) if isinstance(source, Rule) else source
    found: dict[SpannerEnd, Found] = {}
    for start in (True, False):
        step = 1 if start else -1
        # Of several with one number, the first to start is the last to stop.
        waiting = {
            key: list(enumerate([end for end in ends[::-step] if not end.alone]))
            for (key, side), ends in loose_in(site).items()
            if side == start
        }
        if not waiting:
            continue
        everyone = [end for ends in waiting.values() for _, end in ends]
        _follow(site, source, loose_in, waiting, step, found)
        if left := [end for end in everyone if end not in found]:
            for other in site.played_after() if start else site.played_before():
                if other.index != site.index + step:
                    loose = loose_in(other)
                    for end in left:
                        if facing := loose.get((end.key, not start)):
                            found.setdefault(end, (other, facing[0]))
    return found


def _follow(
    site: Site,
    source: Rule | LooseIn,
    loose_in: LooseIn,
    waiting: _Waiting,
    step: int,
    found: dict[SpannerEnd, Found],
) -> None:
    """Search the measures on one side, for as long as an end is waiting and within its reach."""
    distance = 0
    while waiting:
        reaches = {key: _LONGEST.get(key[0], LONGEST_OTHER) for key in waiting}
        reach, keys = max(reaches.values()), set(product(waiting, (True, False)))
        # Keys only leave, and `reach` and `keys` hold until one does.
        while len(waiting) == len(reaches):
            further = range((distance + 1) * step, reach * step, step)
            if isinstance(source, Rule):
                other = site.first_with(source, keys, further)
            else:
                other = site.neighbour(further.start) if further else None
            if other is None:
                return
            distance = abs(other.index - site.index)
            for key, longest in reaches.items():
                if distance >= longest:
                    del waiting[key]
            if other.summary.broken:
                found |= {end: (other, None) for ends in waiting.values() for _, end in ends}
                return
            _meet(waiting, other, loose_in(other), step > 0, found)


def _meet(waiting: _Waiting, other: Site, loose: Loose, start: bool, found: dict[SpannerEnd, Found]) -> None:
    for key in list(waiting):
        facing, alike = loose.get((key, not start), ()), loose.get((key, start), ())
        if not (facing or alike):
            continue
        facing = [end for end in facing if not end.alone][:: 1 if start else -1]
        lines = [end.line for end in alike if not end.alone]
        # Where its number is taken anew in its own line, it cannot go on.
        taken = () if facing else set(lines)
        still = []
        for inner, end in waiting.pop(key):
            if inner < len(facing):
                found[end] = other, facing[inner]
            elif end.line not in taken:
                still.append((inner + len(lines) - len(facing), end))
        if still:
            waiting[key] = still


def _digested(rule: Rule, site: Site) -> Loose:
    return site.digest(rule) or {}


def unpaired(site: Site, rule: Rule) -> list[SpannerEnd]:
    """Return the ends in a rule's digest that have no other end, in the order of time."""
    loose = _digested(rule, site)
    if _all_end_next_door(site, loose, rule) or all(
        end.mark.optional for ends in loose.values() for end in ends
    ):
        return []
    found = other_ends(site, rule)
    left = [end for ends in loose.values() for end in ends if end not in found and not end.mark.optional]
    if not left:
        return left
    # Both ends are there, only not in order: a slur within a chord, or a wedge whose offsets cross.
    sides = {(end.key, end.start) for end in left if not end.alone}
    return sorted(end for end in left if end.alone or (end.key, not end.start) not in sides)


def _all_end_next_door(site: Site, loose: Loose, rule: Rule) -> bool:
    """Tell whether all the loose ends are paired in the measures next to theirs.

    That is usual, and spares the search.
    """
    for (key, start), ends in loose.items():
        other = site.neighbour(1 if start else -1)
        if (
            other is None
            or key[0] == "beam"
            or len(_digested(rule, other).get((key, not start), ())) < len(ends)
        ):
            return False
    return True


def misnumbered(
    site: Site, ends: Sequence[SpannerEnd], rule: Rule
) -> dict[SpannerEnd, tuple[Site, SpannerEnd]]:
    """Find each unpaired end of a measure that faces another of its kind and line, with no third between them."""
    rows: dict[tuple[str, str], list[SpannerEnd]] = {}
    for end in ends:
        if end.mark.kind not in ("beam", "tremolo"):
            rows.setdefault((end.mark.kind, end.line), []).append(end)
    nearest: dict[SpannerEnd, tuple[Site, SpannerEnd]] = {}
    for step in (1, -1):
        outermost = {}
        for name, row in rows.items():
            ordered = row[::step]
            for end, following in zip(ordered, [*ordered[1:], None], strict=True):
                if end.start == (step > 0) and following:
                    nearest[end] = site, following
                elif end.start == (step > 0):
                    outermost[name] = end
        for other in islice(_neighbours(site, step), _LONGEST_MISNUMBERED) if outermost else ():
            # Its ends are looked for only if one of them could be the one.
            lines = ((end.mark.kind, end.line) for ends in _digested(rule, other).values() for end in ends)
            for met in () if outermost.keys().isdisjoint(lines) else unpaired(other, rule)[::step]:
                if own := outermost.pop((met.mark.kind, met.line), None):
                    nearest[own] = other, met
            if not outermost:
                break
    return {
        end: (there, met)
        for end, (there, met) in nearest.items()
        if met.start != end.start and met.mark.number != end.mark.number
    }


def _neighbours(site: Site, step: int) -> Iterator[Site]:
    other = site.neighbour(step)
    while other:
        yield other
        other = other.neighbour(step)


def other_end(site: Site, item: int, mark: Mark) -> tuple[Site, int, Mark] | None:
    """Find a mark's other end, for an editor to go to. It reads the measures anew, since the rule may be off."""
    pairs, loose = pair(ends_in(site.measure, site.outcome.lines))
    for first, second in (*pairs, *(both[::-1] for both in pairs)):
        if (first.item, first.mark) == (item, mark):
            return site, second.item, second.mark
    own = next((end for end in loose if (end.item, end.mark) == (item, mark)), None)
    if own is None:
        return None

    def loose_in(at: Site) -> Loose:
        ends = pair(ends_in(at.measure, at.outcome.lines))[1]
        return grouped(
            [end for end in ends if end.key == own.key and (at is not site or end.start == own.start)]
        )

    there, found = other_ends(site, loose_in).get(own, (site, None))
    return (there, found.item, found.mark) if found else None
