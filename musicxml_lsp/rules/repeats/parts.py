"""A repeat sign that some parts lack."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.rules.base import Place, Ranks, Site
from musicxml_lsp.score import play_order as order
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from . import barlines
from .posts import Fault, PostsIn

# For each sign, where else it may be written: the step to that measure, and its name there.
_ACROSS_BARLINE = {
    order.REPEAT_START: (-1, order.REPEAT_START_NEXT),
    order.REPEAT_END: (1, order.REPEAT_END_BEFORE),
}
_DIRECTIONS = {order.REPEAT_START: "forward", order.REPEAT_END: "backward"}
_OPPOSITE = {order.REPEAT_START: order.REPEAT_END, order.REPEAT_END: order.REPEAT_START}
_NEARBY = (-1, 1, -2, 2)
# A trial checks the measure in each part that changes. With more parts than this, their majority decides alone.
_MOST_PARTS_TRIED = 24
# A barline that stood at the wrong end of its measure goes to the right one, with all that it holds.
_SIGNS = Permit(anywhere=("repeat", "bar-style", "place"))
_ADD = Kind("repeat: add it where it is lacking", _SIGNS)
_MOVE = Kind("repeat: move it to where the others have it", _SIGNS)
_REMOVE = Kind("repeat: remove it from the others", _SIGNS)
_TURN = Kind("repeat: turn it round", _SIGNS)


def faults(site: Site, posts_in: PostsIn) -> Iterator[Fault]:
    for sign in _DIRECTIONS:
        if sign not in site.repeats or not _lacks(site, sign):
            continue
        if site.poll(_vote, _first_lacking, sign, posts_in) != site.rank:
            continue
        having, more = site.poll(_vote, _having_and_further_lacking, sign, posts_in)
        if having and not _is_told_nearby(site, sign, posts_in):
            others = "Another part has" if having == 1 else f"{having} other parts have"
            lacking = f"this part and {more} more lack" if more else "this part lacks"
            message = f"{others} a {_DIRECTIONS[sign]} repeat in this measure, which {lacking}."
            yield Fault(message, Place(), _fixes, sign)


class _Vote(NamedTuple):
    lacks: bool
    draws: bool


def _vote(site: Site, sign: str, posts_in: PostsIn) -> _Vote:
    return _Vote(_lacks(site, sign), bool(_drawn(site, sign, posts_in)))


def _first_lacking(ranks: Ranks[_Vote], *_: object) -> int | None:
    return min((parts[0] for vote, parts in ranks.items() if vote.lacks), default=None)


def _having_and_further_lacking(ranks: Ranks[_Vote], *_: object) -> tuple[int, int]:
    having = sum(len(parts) for vote, parts in ranks.items() if vote.draws)
    return having, sum(len(parts) for vote, parts in ranks.items() if vote.lacks) - 1


def _support(ranks: Ranks[_Vote], *_: object) -> tuple[int, int]:
    """Return how many parts draw the sign, and the rank of the first of them, negated so that more is better."""
    drawing = [parts for vote, parts in ranks.items() if vote.draws]
    return sum(map(len, drawing)), -min((parts[0] for parts in drawing), default=0)


def _misplaced(site: Site, sign: str, posts_in: PostsIn) -> Site | None:
    """Find the measure nearby where this part has the sign that it lacks here, and the other part does not."""
    for other in filter(None, map(site.neighbour, _NEARBY)):
        if _drawn(other, sign, posts_in):
            model = other.of_rank(-site.poll(_vote, _support, sign, posts_in)[1])
            if _lacks(model, sign):
                return other
    return None


def _is_told_nearby(site: Site, sign: str, posts_in: PostsIn) -> bool:
    """Tell whether a measure nearby reports this sign. A misplaced sign is reported once, where most parts have it."""
    other = _misplaced(site, sign, posts_in)
    if other is None:
        return False
    here, there = (each.poll(_vote, _support, sign, posts_in) for each in (site, other))
    return there > here


def _lacks(site: Site, sign: str) -> bool:
    if site.summary.broken or sign in site.summary.flow:
        return False
    step, displaced = _ACROSS_BARLINE[sign]
    beside = site.neighbour(step)
    return not (beside and (beside.summary.broken or displaced in beside.summary.flow))


def _drawn(site: Site, sign: str, posts_in: PostsIn) -> list[tuple[Site, int, str]]:
    """Return the `<repeat>` elements for a sign. A `<sound>` may imply a sign that is not drawn."""
    step, displaced = _ACROSS_BARLINE[sign]
    holders = [(site, sign), (site.neighbour(step), displaced)]
    return [
        (holder, post.item, post.path)
        for holder, name in holders
        if holder and name in holder.summary.flow
        for post in posts_in(holder)
        if post.name == sign
    ]


def _elements(sites: Sequence[Site], sign: str, posts_in: PostsIn) -> list[tuple[Site, Node, Node]]:
    """Return each `<repeat>`, with its measure and its barline."""
    return [
        (holder, holder.editor.item(item), holder.editor.item(item).nearest(path))
        for site in sites
        for holder, item, path in _drawn(site, sign, posts_in)
    ]


def _lacking_and_drawing(
    column: Sequence[Site], sign: str, posts_in: PostsIn
) -> tuple[list[Site], list[Site]]:
    return [part for part in column if _lacks(part, sign)], [
        part for part in column if _drawn(part, sign, posts_in)
    ]


def _fixes(site: Site, sign: str, posts_in: PostsIn) -> Iterator[Fix]:
    column = list(site.in_parts())
    lacking, drawing = _lacking_and_drawing(column, sign, posts_in)
    name, times = f"{_DIRECTIONS[sign]} repeat", _elements(drawing[:1], sign, posts_in)[0][2].get("times")
    drawn = sum(len(_drawn(part, sign, posts_in)) for part in drawing)
    is_large = len(column) > _MOST_PARTS_TRIED

    def fix(title: str, kind: Kind, add_to: Sequence[Site] = (), remove_from: Sequence[Site] = ()) -> Fix:
        def edits() -> list[Edit]:
            forward = sign == order.REPEAT_START
            added = [edit for part in add_to for edit in barlines.add_repeat(part, forward, times)]
            elements = _elements(remove_from, sign, posts_in)
            return added + [edit for each in elements for edit in barlines.remove_sign(*each)]

        is_far = is_large and len(add_to) + len(remove_from) > 1
        return Fix(title, FarEdits(edits) if is_far else edits(), kind.untried() if is_large else kind)

    beyond = site.neighbour(_ACROSS_BARLINE[sign][0])
    if turned := _turned(site, sign, posts_in) or (beyond and _turned(beyond, _OPPOSITE[sign], posts_in)):
        yield replace(turned, kind=turned.kind.untried()) if is_large else turned
    # A sign that few parts have may be a misread barline. So may one that is in one of two.
    is_told = drawn >= len(lacking) and (drawn > 1 or _awaits(site, sign))
    is_told = is_told and not turned
    if strays := [other for part in lacking if (other := _misplaced(part, sign, posts_in))]:
        moving = _if_told(_MOVE, is_told and drawn > len(strays))
        yield fix(f"Move the {name} here from {measure_name(strays[0])}", moving, lacking, strays)
        if is_large:
            # The others would only move the finding to the strays, and no trial is there to drop them.
            return
        is_told = False
    yield fix(
        f"Add the {name} to {'this part' if len(lacking) == 1 else 'the parts that lack it'}",
        _if_told(_ADD, is_told),
        lacking,
    )
    if not (is_large and sign == order.REPEAT_END and _leads_to_next_ending(drawing[0])):
        yield fix(f"Remove the {name} from the other part{'s' * (drawn > 1)}", _REMOVE, remove_from=drawing)


def _if_told(kind: Kind, is_told: bool) -> Kind:
    """No blind slip invents a sign, as a recogniser does. So the table overrates siding with the part that has one."""
    return (
        kind.where("the score speaks for it") if is_told else kind.where("either may be right").only_offered()
    )


def _awaits(site: Site, sign: str) -> bool:
    """Tell whether the part that lacks a sign has its heavy line, its ending, or the other end of its repeat."""
    forward, flow = sign == order.REPEAT_START, site.summary.flow
    styles = [style.value for style in site.editor.element.find_all("barline/bar-style")]
    if ("heavy-light" in styles) if forward else ("light-heavy" in styles and site.neighbour(1)):
        return True
    if forward:
        return _next_repeat(site, 1) == order.REPEAT_END and _next_repeat(site.neighbour(-1), -1) != sign
    return order.ENDING_END in flow or _next_repeat(site, -1) == order.REPEAT_START


def _next_repeat(at: Site | None, step: int) -> str | None:
    """Return the first repeat sign that is met on going through a part from a measure, forwards or backwards."""
    signs = (order.REPEAT_START, order.REPEAT_END)[::step]
    while at:
        if found := next((sign for sign in signs if sign in at.summary.flow), None):
            return found
        at = at.neighbour(step)
    return None


def _turned(site: Site, sign: str, posts_in: PostsIn) -> Fix | None:
    """Turn the sign round in the few parts that have its opposite, if no other part has that."""
    opposite = _OPPOSITE[sign]
    lacking, drawing = _lacking_and_drawing(list(site.in_parts()), sign, posts_in)
    beyond = (part.neighbour(_ACROSS_BARLINE[sign][0]) for part in drawing)
    if not 0 < len(lacking) <= len(drawing) or not all(_lacks(each, opposite) for each in beyond if each):
        return None
    edits = []
    for part in lacking:
        signs = [(part.editor.item(post.item), post.path) for post in posts_in(part) if post.name == opposite]
        wrong = [
            line.nearest(path) for line, path in signs if barlines.suits(line, sign == order.REPEAT_START)
        ]
        if not wrong:
            return None
        edits += part.editor.set_attribute(wrong[0], "direction", _DIRECTIONS[sign])
    title = f"Turn the {_DIRECTIONS[opposite]} repeat of {measure_name(site)} into a {_DIRECTIONS[sign]} one"
    return Fix(title, edits, _TURN, reason="Its barline shows that.")


def _leads_to_next_ending(site: Site) -> bool:
    """Tell whether a measure leads on to another ending, so that its backward repeat is needed."""
    following = site.neighbour(1)
    return order.ENDING_END in site.summary.flow and bool(
        following and order.ENDING_START in following.summary.flow
    )
