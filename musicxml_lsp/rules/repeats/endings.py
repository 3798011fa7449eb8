"""An ending with one end, and endings with no repeat between them."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.rules.base import Ranks, Site
from musicxml_lsp.score import play_order as order
from musicxml_lsp.source.edits import Edit

from . import barlines, passes
from .posts import Fault, Post, PostsIn, ending_posts, next_ending_post

_WAYS_OUT = order.JUMPS | {order.REPEAT_END}
_Written = tuple[tuple[str, str | None], ...]
_ADDS = Permit(anywhere=((Verb.ADDED, "ending"),))
_TOLD = Kind("ending: add the other end", _ADDS, "where it meets a repeat or another ending")
_GUESSED = _TOLD._replace(case="in its own measure").only_offered()
_REMOVE = Kind("ending: remove the end", Permit(anywhere=((Verb.REMOVED, "ending"),)))
_REPEAT = Kind("ending: add the repeat sign", Permit(anywhere=((Verb.ADDED, "repeat"), "bar-style")))


class _NewEnd(NamedTuple):
    """The end that an ending lacks, and the measure that would get it."""

    site: Site
    type: str
    title: str
    kind: Kind
    reason: str | None = None


def faults(site: Site, posts_in: PostsIn) -> Iterator[Fault]:
    """Find the faults in a measure's endings.

    Where several parts have the same endings and the same fault, the first speaks for all.
    """
    if not (own := list(_own_faults(site, posts_in))):
        return
    first = site.of_rank(site.poll(_written, _first_with, posts_in, _written(site, posts_in)))
    told = [] if first.key == site.key else [fault.message for fault in _own_faults(first, posts_in)]
    for fault in own:
        if fault.message not in told:
            yield fault


def _written(site: Site, posts_in: PostsIn, *_: object) -> _Written:
    return tuple((post.name, post.label) for post in ending_posts(site, posts_in))


def _first_with(ranks: Ranks[_Written], _: PostsIn, written: _Written) -> int:
    return ranks[written][0] if written in ranks else 0


def _pairing(site: Site, post: Post, posts_in: PostsIn) -> Iterator[Fix]:
    """Add the other end or remove this one, in each part that has the same endings and the same loose end."""
    loose = [(site, post)] + [
        (part, fault.about)
        for part in site.column()[1:]
        if not part.summary.broken and _written(part, posts_in) == _written(site, posts_in)
        for fault in _own_faults(part, posts_in)
        if fault.fixes is _pairing and (fault.about.name, fault.about.label) == (post.name, post.label)
    ]
    starts = post.name == order.ENDING_START
    ends = [(_new_stop if starts else _new_start)(part, each, posts_in) for part, each in loose]
    if own := ends[0]:
        alike = (end for end in ends if end and (end.site.index, end.type) == (own.site.index, own.type))
        edits = [edit for end in alike for edit in barlines.add_ending(end.site, end.type, post.label or "")]
        yield Fix(own.title, edits, own.kind, reason=own.reason)
    edits = [edit for part, each in loose for edit in _removal(part, each)]
    yield Fix(f"Remove this {'start' if starts else 'stop'} of an ending", edits, _REMOVE)


def _own_faults(site: Site, posts_in: PostsIn) -> Iterator[Fault]:
    own = ending_posts(site, posts_in)
    for at, post in enumerate(own):
        starts = post.name == order.ENDING_START
        beside = own[at + 1 : at + 2] if starts else own[max(at - 1, 0) : at]
        there, met = (site, beside[0]) if beside else next_ending_post(site, 1 if starts else -1, posts_in)
        if there.summary.broken:
            continue
        if met is None or met.name == post.name:
            if starts:
                yield Fault("This ending starts, but never stops.", post.place, _pairing, post)
            else:
                yield Fault("This ending stops, but never started.", post.place, _pairing, post)
        elif post is own[-1] and not starts and _lacks_repeat(there, site, met, posts_in):
            message = "Another ending follows this one, but no repeat sign leads back to reach it."
            yield Fault(message, post.place, _repeating, post)
        elif starts:
            yield from passes.faults(site, post, posts_in)


def _passes(post: Post) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]{1,3}", post.label or "")]


def _lacks_repeat(first: Site, last: Site, start: Post, posts_in: PostsIn) -> bool:
    after = last.neighbour(1)
    following = ending_posts(after, posts_in)[:1] if after and not after.summary.broken else []
    if after is None or not following or following[0].name != order.ENDING_START:
        return False
    own, later = _passes(start), _passes(following[0])
    if not own or not later or min(later) <= min(own):
        return False
    # A jump anywhere can lead back to a third ending.
    if min(own) > 1 and (last.order.places(order.DA_CAPO) or last.order.places(order.DAL_SEGNO)):
        return False
    # Within a longer repeat, each time through may have a passage of its own.
    ends, starts = (last.order.places(sign) for sign in (order.REPEAT_END, order.REPEAT_START))
    end, next_start = (places[bisect_right(places, last.index) :][:1] for places in (ends, starts))
    if end and not (next_start and next_start <= end) and not _closes(after, end[0], posts_in):
        return False
    return all(_WAYS_OUT.isdisjoint(last.order.signs(at)) for at in range(first.index, last.index + 1))


def _closes(start: Site, index: int, posts_in: PostsIn) -> bool:
    """Tell whether the ending that starts in a measure stops in the one with this index."""
    last = start if len(ending_posts(start, posts_in)) > 1 else next_ending_post(start, 1, posts_in)[0]
    return last.index == index


def _new_stop(site: Site, post: Post, posts_in: PostsIn) -> _NewEnd | None:
    if ending_posts(site, posts_in)[-1] != post:
        return None
    last = site
    while order.REPEAT_END not in site.order.signs(last.index):
        other = last.neighbour(1)
        if (
            other is None
            or ending_posts(other, posts_in)
            or order.REPEAT_START in site.order.signs(other.index)
        ):
            break
        last = other
    after = last.neighbour(1)
    is_followed = bool(
        after
        and ending_posts(after, posts_in)
        and min(_passes(ending_posts(after, posts_in)[0]), default=1) > 1
    )
    is_first = min(_passes(post), default=1) == 1
    if is_followed or (is_first and order.REPEAT_END in site.order.signs(last.index)):
        title = f"Stop the ending at the end of {measure_name(last)}"
        return _NewEnd(last, "stop", title, _TOLD, "The music turns back there.")
    return _NewEnd(
        site, "discontinue", f"Let the ending run out at the end of {measure_name(site)}", _GUESSED
    )


def _new_start(site: Site, post: Post, posts_in: PostsIn) -> _NewEnd | None:
    if ending_posts(site, posts_in)[0] != post:
        return None
    before, met = next_ending_post(site, -1, posts_in)
    # A later ending starts where the one before it has stopped. A first one may start anywhere.
    is_later = met is not None and min(_passes(met), default=0) < min(_passes(post), default=0)
    first = (before.neighbour(1) if is_later else None) or site
    return _NewEnd(
        first, "start", f"Start the ending at {measure_name(first)}", _TOLD if is_later else _GUESSED
    )


def _removal(site: Site, post: Post) -> list[Edit]:
    barline = site.editor.item(post.item)
    return barlines.remove_sign(site, barline, barline.nearest(post.path))


def _repeating(site: Site, post: Post, posts_in: PostsIn) -> Iterator[Fix]:
    whole = [part for part in site.in_parts() if not part.summary.broken]
    edits = [edit for part in whole for edit in barlines.add_repeat(part, forward=False)]
    yield Fix(f"Add a backward repeat at the end of {measure_name(site)}", edits, _REPEAT)
