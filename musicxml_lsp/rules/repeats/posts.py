"""What the kinds of fault share."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.rules.base import Place, Site
from musicxml_lsp.score import play_order as order


class Post(NamedTuple):
    """A signpost with the item that holds it."""

    item: int
    name: str
    path: str
    label: str | None
    times: int = 0

    @property
    def place(self) -> Place:
        return Place(self.item, self.path)


PostsIn = Callable[[Site], Sequence[Post]]


class Fault(NamedTuple):
    message: str
    place: Place
    fixes: Callable[[Site, Any, PostsIn], Iterator[Fix]]
    about: Any
    """What `fixes` is given."""


def ending_posts(site: Site, posts_in: PostsIn) -> list[Post]:
    return [post for post in posts_in(site) if post.name in (order.ENDING_START, order.ENDING_END)]


def next_ending_post(site: Site, step: int, posts_in: PostsIn) -> tuple[Site, Post | None]:
    """Return the nearest end of any ending. With none, the last measure that was looked at."""
    while other := site.neighbour(step):
        site = other
        if site.summary.broken:
            break
        if ends := ending_posts(site, posts_in):
            return site, ends[::step][0]
    return site, None
