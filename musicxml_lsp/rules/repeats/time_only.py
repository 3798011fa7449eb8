"""A note or a sound whose `time-only` names only passes that are never played."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise, takewhile
from sys import maxsize

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score import play_order as order

from .posts import Fault, Post, PostsIn

_PASSES = re.compile(r"[0-9]{1,9}")
# Beyond so many repeat signs and endings, the passes are not counted.
_MOST_SIGNS = 256
_LONGEST_REPEAT = 200
# The pass may be right, and a repeat sign lost.
_SET = Kind("pass: play it on one that there is", Permit(anywhere=("time-only", "sound"))).only_offered()


def faults(site: Site, posts_in: PostsIn) -> Iterator[Fault]:
    """Report each wrong value once in a measure."""
    limited = {post.label: post for post in reversed(posts_in(site)) if post.name == order.ONLY_ON}
    if not limited or (most := _most_passes(site, posts_in)) is None:
        return
    for post in sorted(limited.values()):
        if (first := min(_numbers(post), default=0)) > most:
            times = {1: "only once", 2: "at most twice"}.get(most, f"at most {most} times")
            message = f"This waits for pass {first}, but its measure is played {times}."
            yield Fault(message, post.place, _playing, (post.label, most))


def _numbers(post: Post) -> list[int]:
    return list(map(int, _PASSES.findall(post.label or "")))


def _most_passes(site: Site, posts_in: PostsIn) -> int | None:
    """Return a number of passes that the measure cannot exceed, or None where jumps or broken XML leave that open."""
    places, index = site.order.places, site.index
    turns, endings = places(order.REPEAT_END), places(order.ENDING_START)
    if places(order.DA_CAPO) or places(order.DAL_SEGNO) or len(turns) + len(endings) > _MOST_SIGNS:
        return None
    # A measure that cannot be read may hold a repeat sign.
    if any(
        each.summary.broken for each in takewhile(bool, map(site.neighbour, range(_LONGEST_REPEAT))) if each
    ):
        return None
    most = 1
    for turn in turns[bisect_left(turns, index) :]:
        if min(site.order.after(turn), default=index + 1) <= index:
            # The sign may stand on the far side of its barline.
            signs = [*_posts(site, turn, posts_in), *_posts(site, turn + 1, posts_in)]
            most *= max([2, *(post.times for post in signs)])
    for start, following in pairwise([*endings, maxsize]):
        if most == 1 and start > index:
            break
        starts = (post for post in _posts(site, start, posts_in) if post.name == order.ENDING_START)
        if not (numbers := [number for post in starts for number in _numbers(post)]):
            return None
        turns_back = any(start <= turn < following for turn in turns)
        most = max(most, max(numbers) + turns_back)
    return most


def _posts(site: Site, index: int, posts_in: PostsIn) -> list[Post]:
    there = site.neighbour(index - site.index)
    return [post for part in there.column() for post in posts_in(part)] if there else []


def _playing(site: Site, about: tuple[str, int], posts_in: PostsIn) -> Iterator[Fix]:
    (label, most), editor = about, site.editor
    nodes = [
        editor.item(post.item).nearest(post.path)
        for post in posts_in(site)
        if (post.name, post.label) == (order.ONLY_ON, label)
    ]
    if most > 1:
        edits = [edit for node in nodes for edit in editor.set_attribute(node, "time-only", str(most))]
        yield Fix(f"Play it on pass {most}", edits, _SET)
    edits = [edit for node in nodes for edit in editor.remove_attribute(node, "time-only")]
    yield Fix("Play it on every pass", edits, _SET, share=1 / most)
