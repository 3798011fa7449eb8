"""Where each element of a text stands. lxml knows no columns, and no lines past 65,535.

The outline is built only for a measure that has a finding or the cursor. It tolerates broken XML.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import unescape
from math import inf

from .chunks import ATTRIBUTES, Scanner, occurrences
from .edits import Span
from .limits import MAX_DEPTH
from .nesting import SOUND_REST

_TAG = re.compile(
    rf"<(?:!--|!\[CDATA\[|\?|!DOCTYPE|(?P<slash>/)?(?P<name>[^\s<>/!?]++){ATTRIBUTES}>{SOUND_REST})"
)
_ATTRIBUTE = re.compile(r"""(?<=\s)([^\s=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
COMMENT = re.compile(r"<!--(?:[^-]++|-(?!-))*+-->")
_LEAD = re.compile(rf"(?:\s++|{COMMENT.pattern})*+")
_START_TAG = re.compile(rf"<([^\s<>/!]++){ATTRIBUTES}>")
_PLAIN_COMMENT = re.compile(r"<!--[^<]*?-->")
_LONG_LINES, _LONG_CHARACTERS = 3, 300


@dataclass(slots=True, eq=False)
class Node:
    source: str
    name: str
    start: int
    inner_start: int
    inner_end: int
    end: int
    known_children: list["Node"]
    unread: int | None = None
    """Where to go on looking for children, if there may be more. From there on the text is plain and well-formed."""

    @property
    def children(self) -> list["Node"]:
        if self.unread is not None:
            _read_children(self, inf)
        return self.known_children

    def child(self, index: int) -> "Node | None":
        """Return the child at an index. The children after it stay unread."""
        if self.unread is not None:
            _read_children(self, index + 1)
        return self.known_children[index] if index < len(self.known_children) else None

    def each_child(self) -> Iterator["Node"]:
        """Yield the children, reading each only when its turn comes."""
        index = 0
        while child := self.child(index):
            yield child
            index += 1

    def children_to(self, offset: int) -> list["Node"]:
        """Return the children at least as far as the first one that ends past an offset."""
        if self.unread is not None:
            _read_children(self, inf, offset)
        return self.known_children

    def find(self, path: str) -> "Node | None":
        """The first descendant at a path.

        A step is a name, a number that counts children from 0, or both: `beam[1]` is the second `<beam>`.
        """
        if "/" in path or "[" in path or not path:
            return next(self.find_all(path), None)
        if path.isdigit():
            return self.child(int(path))
        for child in self.children:
            if child.name == path:
                return child
        return None

    def find_all(self, path: str) -> Iterator["Node"]:
        if not path:
            yield self
            return
        step, _, rest = path.partition("/")
        if step.isdigit():
            matches = list(filter(None, [self.child(int(step))]))
        else:
            name, _, nth = step.removesuffix("]").partition("[")
            matches = [child for child in self.children if child.name == name]
            matches = matches[int(nth) : int(nth) + 1] if nth else matches
        for child in matches:
            yield from child.find_all(rest)

    def nearest(self, path: str) -> "Node":
        """The node at a path, or its closest ancestor that exists."""
        return self.find(path) or self.nearest(path.rpartition("/")[0])

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def around(self, offset: int) -> list["Node"]:
        """The descendants that hold an offset, outermost first."""
        for child in self.children_to(offset):
            if child.start <= offset < child.end:
                return [child, *child.around(offset)]
        return []

    @property
    def value(self) -> str:
        inner = COMMENT.sub("", self.source[self.inner_start : self.inner_end])
        return unescape(inner.replace("<![CDATA[", "").replace("]]>", "")).strip()

    def attribute_span(self, name: str) -> Span | None:
        """Where an attribute's value stands, inside its quotes."""
        for match in _ATTRIBUTE.finditer(self.source, self.start, self.inner_start):
            if match[1] == name:
                return Span(*match.span(2 if match[2] is not None else 3))
        return None

    def get(self, name: str) -> str | None:
        span = self.attribute_span(name)
        return unescape(self.source[span.start : span.end]).strip() if span else None

    @property
    def squiggle(self) -> Span:
        """The whole element, or its start tag where the element is long."""
        long = (
            self.end - self.start > _LONG_CHARACTERS
            or len(re.findall(r"\r\n?|\n", self.source[self.start : self.end])) >= _LONG_LINES
        )
        return Span(self.start, self.inner_start if long else self.end)


def outline(text: str, well_formed: bool = False) -> Node:
    """A nameless node whose children are the top elements of the text.

    In what is well-formed, where nothing else looks like a tag, children are found only when they are asked for.
    """
    size = len(text)
    if well_formed and (lead := _LEAD.match(text)) and not _may_hide_tags(text, lead.end()):
        return Node(text, "", 0, lead.end(), size, size, [], lead.end())
    stack = [Node(text, "", 0, 0, size, size, [])]
    for match in Scanner(text).tags(_TAG):
        name, (start, end) = match["name"], match.span()
        if match["rest"]:
            inner = match.start("rest")
            stack[-1].children.append(Node(text, name, start, inner, end - len(name) - 3, end, [], inner))
        elif not match["slash"]:
            node = Node(text, name, start, end, end, end, [])
            stack[-1].children.append(node)
            if text[end - 2] != "/" and len(stack) <= MAX_DEPTH + 1:
                node.inner_end = node.end = size
                stack.append(node)
        elif stack[-1].name == name or any(node.name == name for node in stack):
            while (node := stack.pop()).name != name:
                node.inner_end = node.end = start
            node.inner_end, node.end = start, end
    return stack[0]


def _may_hide_tags(text: str, start: int) -> bool:
    # One character is found faster than two.
    if "!" not in text and "?" not in text:
        return False
    openers = (
        at - 1 for sign in "!?" for at in occurrences(text, sign) if at > start and text[at - 1] == "<"
    )
    return not all(_PLAIN_COMMENT.match(text, at) for at in openers)


def _read_children(parent: Node, most: float, until: float = inf) -> None:
    """Read more children, until there are `most`, or one has been read that ends past the offset `until`."""
    text, at, stop, children = parent.source, parent.unread or 0, parent.inner_end, parent.known_children
    name = opening = closing = ""
    while len(children) < most and (at <= until or not children):
        if not (match := _START_TAG.search(text, at, stop)):
            parent.unread = None
            return
        if match[1] != name:
            name = match[1]
            opening, closing = f"<{name}", f"</{name}>"
        start, inner_start = match.span()
        inner_end = at = inner_start
        if text[inner_start - 2] != "/":
            inner_end = text.find(closing, inner_start, stop)
            at = inner_end + len(closing)
            # Nearly always no such element starts before that. Else the depth has to be counted.
            if inner_end < 0 or text.find(opening, inner_start, inner_end) >= 0:
                inner_end, at = _end_tag(text, name, inner_start)
        children.append(Node(text, name, start, inner_start, inner_end, at, [], inner_start))
    parent.unread = at


def _end_tag(text: str, name: str, inner_start: int) -> tuple[int, int]:
    depth = 0
    for match in re.compile(rf"<(/?){re.escape(name)}(?=[\s/>]){ATTRIBUTES}>").finditer(text, inner_start):
        if match[1] and not depth:
            return match.span()
        depth += -1 if match[1] else not match[0].endswith("/>")
    raise ValueError(f"<{name}> has no end tag")
