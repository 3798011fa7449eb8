"""What the kinds of fault share."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.rules.base import Place, Site


class Post(NamedTuple):
    """A signpost with the item that holds it."""

    item: int
    name: str
    path: str
    label: str | None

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
