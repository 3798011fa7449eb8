"""Remembers what was read from an element. A score repeats itself, and a fix leaves most of a measure as it was."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from lxml import etree

from musicxml_lsp.source.parsing import Element

P = ParamSpec("P")
T = TypeVar("T")
_MOST_KEPT = 4096


def by_its_text(read: Callable[Concatenate[Element, P], T]) -> Callable[Concatenate[Element, P], T]:
    """Cache a function by the text of its element, and by its other arguments. It must not look outside the element."""
    known: dict[Hashable, T] = {}

    @wraps(read)
    def remembered(element: Element, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = etree.tostring(element, with_tail=False), *args, *kwargs.items()
        if (result := known.get(key)) is None:
            if len(known) >= _MOST_KEPT:
                known.clear()
            known[key] = result = read(element, *args, **kwargs)
        return result

    return remembered
