"""`<!-- musicxml-lsp: ignore RULE, RULE -->`, and the element that each such comment stands before."""

import re
from bisect import bisect_left
from typing import NamedTuple

from .edits import Edit, Span
from .formatting import line_end_of
from .outline import COMMENT, Node, outline

MARKER = "musicxml-lsp"

_DIRECTIVE = re.compile(rf"<!--\s*+{MARKER}\s*+:\s*+(ignore\b)?(.*)-->", re.DOTALL)
_TAG_ONLY = "(this tag only)"


class Comment(NamedTuple):
    span: Span
    rules: tuple[str, ...]
    """There are none if the comment does not say `ignore`."""
    target: Span | None
    tag_only: bool = False
    """The target is the next element's start tag, without what lies inside the element."""


def ignore_comment(*rules: str, tag_only: bool = False) -> str:
    reach = f" {_TAG_ONLY}" if tag_only else ""
    return f"<!-- {MARKER}: ignore {', '.join(rules)}{reach} -->"


def comment_before(text: str, offset: int, rule: str) -> Edit:
    """Write the comment for the element that starts at an offset. If that starts its line, so does the comment."""
    indent = text[line_start(text, offset) : offset]
    return Edit(offset, offset, ignore_comment(rule) + ("" if indent.strip() else line_end_of(text) + indent))


def line_start(text: str, offset: int) -> int:
    return max(text.rfind("\n", 0, offset), text.rfind("\r", 0, offset)) + 1


def may_have_comments(text: str) -> bool:
    # One character is found faster than a word, and most measures have no comment.
    return "!" in text and MARKER in text


def ignore_comments(text: str, top: Node | None = None) -> list[Comment]:
    """Find the comments that are addressed to this tool. `top` is the text's outline, if one is at hand."""
    if not may_have_comments(text):
        return []
    top = top or outline(text)
    comments = []
    for match in COMMENT.finditer(text):
        if directive := _DIRECTIVE.fullmatch(match[0]):
            words = " ".join(directive[2].replace(",", " ").split()) if directive[1] else ""
            rules, tag_only = tuple(words.removesuffix(_TAG_ONLY).split()), words.endswith(_TAG_ONLY)
            node = _element_after(top, match.end())
            target = Span(node.start, node.inner_start if tag_only else node.end) if node else None
            comments.append(Comment(Span(*match.span()), rules, target, tag_only))
    return comments


def _element_after(parent: Node, offset: int) -> Node | None:
    """Return the element that comes next after an offset, or None if an end tag comes first."""
    children = parent.children_to(offset)
    at = bisect_left(children, offset, key=lambda node: node.start)
    if at and offset <= children[at - 1].inner_end:
        return _element_after(children[at - 1], offset)
    if at == len(children) or "</" in COMMENT.sub("", parent.source[offset : children[at].start]):
        return None
    return children[at]
