"""Finds where the tags and the text of XML first stop making sense, and what is open there."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from .chunks import ATTRIBUTES, DOCTYPE
from .limits import MAX_DEPTH

_OPAQUE = rf"<!--(?:[^-]++|-(?!-))*+-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|{DOCTYPE.pattern}"
_NAME = r"[^\W\d][\w.:-]*+"
_DEPTH_OF_A_NOTE = 4


def _content(depth: int) -> str:
    """Return a pattern for text and well-formed elements up to some depth, with no ampersand."""
    if not depth:
        return "[^<&]*+"
    start = rf"""<(?P<n{depth}>{_NAME})(?=[\s/>])(?:[^<>"'&]++|"[^<"&]*+"|'[^<'&]*+')*+>"""
    # An atomic group, since Python 3.11 can lose the groups within a possessive repeat.
    return rf"[^<&]*+(?>(?:{start}(?>(?<=/>)|{_content(depth - 1)}</(?P=n{depth})>)[^<&]*+)*)"


SOUND_REST = rf"(?(slash)|(?P<rest>(?<!/>){_content(_DEPTH_OF_A_NOTE - 1)}</(?P=name)>)?)"
"""This pattern follows one for a tag, which has the groups `slash` and `name`.

If the element is well-formed, as most are, the group `rest` takes everything up to its end.
"""
_TOKEN = re.compile(
    rf"(?P<opaque>{_OPAQUE})|<(?P<slash>/)?(?P<name>{_NAME}){ATTRIBUTES}>{SOUND_REST}|[<&]", re.DOTALL
)
BARE_AMPERSAND = re.compile(r"&(?!#[0-9]++;|#x[0-9a-fA-F]++;|[^\W\d][\w.-]*+;)")


class Slip(Enum):
    AMPERSAND = auto()
    LESS_THAN = auto()
    """A `<` starts no whole tag."""
    END_TAG = auto()
    """An end tag is not that of the innermost open element."""
    END_OF_TEXT = auto()


class Tag(NamedTuple):
    name: str
    start: int
    end: int


class OpenElement(NamedTuple):
    tag: Tag
    children: list[Tag]
    """These are the start tags of the children that have been read."""


class NestingFault(NamedTuple):
    slip: Slip
    at: Tag
    open: list[OpenElement]
    """The outermost element comes first."""


def first_stop(text: str) -> NestingFault | None:
    stack: list[OpenElement] = []
    for match in _TOKEN.finditer(text):
        if match["opaque"]:
            continue
        tag = Tag(match["name"] or "", match.start(), match.start("rest") if match["rest"] else match.end())
        if match[0] == "<":
            return NestingFault(Slip.LESS_THAN, tag, stack)
        if "&" in match[0]:
            for at in _ampersands(text, tag):
                return NestingFault(Slip.AMPERSAND, Tag("", at, at + 1), stack)
        if match["slash"]:
            if not stack or stack[-1].tag.name != tag.name:
                return NestingFault(Slip.END_TAG, tag, stack)
            stack.pop()
        elif tag.name:
            if stack:
                stack[-1].children.append(tag)
            if not (match["rest"] or match[0].endswith("/>")):
                stack.append(OpenElement(tag, []))
            if len(stack) > MAX_DEPTH:
                return None
    return NestingFault(Slip.END_OF_TEXT, Tag("", len(text), len(text)), stack) if stack else None


def _ampersands(text: str, token: Tag) -> Iterator[int]:
    at = token.start - 1
    while (at := text.find("&", at + 1, token.end)) >= 0:
        if BARE_AMPERSAND.match(text, at):
            yield at
