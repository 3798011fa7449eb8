"""`<!-- musicxml-lsp: ignore RULE, RULE -->`, and the element that each such comment stands before."""

import re
from bisect import bisect_left
from typing import NamedTuple

from .edits import Span
from .outline import COMMENT, Node, outline

MARKER = "musicxml-lsp"

_DIRECTIVE = re.compile(rf"<!--\s*+{MARKER}\s*+:\s*+(ignore\b)?(.*)-->", re.DOTALL)


class Comment(NamedTuple):
    span: Span
    rules: tuple[str, ...]
    """Empty if it does not say `ignore`."""
    target: Span | None


def ignore_comment(*rules: str) -> str:
    return f"<!-- {MARKER}: ignore {', '.join(rules)} -->"


def may_have_comments(text: str) -> bool:
    # One character is found faster than a word, and most measures have no comment.
    return "!" in text and MARKER in text


def ignore_comments(text: str, top: Node | None = None) -> list[Comment]:
    """`top` is the text's outline, where one is at hand."""
    if not may_have_comments(text):
        return []
    top = top or outline(text)
    comments = []
    for match in COMMENT.finditer(text):
        if directive := _DIRECTIVE.fullmatch(match[0]):
            rules = tuple(directive[2].replace(",", " ").split()) if directive[1] else ()
            comments.append(Comment(Span(*match.span()), rules, _element_after(top, match.end())))
    return comments


def _element_after(parent: Node, offset: int) -> Span | None:
    """None behind the last child of an element."""
    children = parent.children_to(offset)
    at = bisect_left(children, offset, key=lambda node: node.start)
    if at and offset <= children[at - 1].inner_end:
        return _element_after(children[at - 1], offset)
    if at == len(children) or "</" in COMMENT.sub("", parent.source[offset : children[at].start]):
        return None
    return Span(children[at].start, children[at].end)
