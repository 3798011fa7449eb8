"""What is being typed, and inside which elements. The text around it need not be well-formed."""

import re
from dataclasses import dataclass

from musicxml_lsp.check.document import Document
from musicxml_lsp.source.chunks import ATTRIBUTES, CHUNK_TAGS, ChunkKind
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import Node, outline

from .triggers import Typing

_OPAQUE = re.compile(r"<!--.*?(?:-->|(\Z))|<!\[CDATA\[.*?(?:\]\]>|(\Z))|<\?.*?(?:\?>|(\Z))", re.DOTALL)
_NAME = re.compile(r"[\w.:-]*+")
_TAG_NAME = re.compile(r"<(/?)([\w.:-]*+)")
_IN_TAG = re.compile(
    r"""<(?P<element>[\w.:-]++)(?:\s++[\w.:-]++\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+'))*+"""
    r"""\s++(?P<name>[\w.:-]*+)(?:\s*+=\s*+(?:"(?P<double>[^"<]*+)|'(?P<single>[^'<]*+)))?"""
)
_REST_OF_TAG = re.compile(rf"{ATTRIBUTES}>")
_REST_OF_VALUE = re.compile(r"""([^"'<>=\r\n]*+)(["'](?=[\s/>]|\Z))?""")
_GIVEN = re.compile(r"""\s([\w.:-]++)\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+')""")
_REST_OF_WORD = re.compile(r"[^\s<]*+")


@dataclass(slots=True)
class Cursor:
    typing: Typing
    word: Span
    """What a completion replaces, in the document."""
    chunk: int
    outer: tuple[str, ...]
    """The names of the elements around the chunk."""
    nodes: list[Node]
    """A nameless node for the chunk or the frame, and then the open elements, outermost first."""
    at: int
    """The cursor in the source of these nodes, from which the tag under the cursor is left out."""
    finished: bool = False
    """What ends the word is there already: the tag's `>`, the `=`, the quote, or an end tag."""
    element: str = ""
    attribute: str = ""
    given: frozenset[str] = frozenset()
    """The other attributes of the tag."""
    quote: str = '"'

    @property
    def path(self) -> tuple[str, ...]:
        return (*self.outer, *(node.name for node in self.nodes[1:]))

    @property
    def parent(self) -> Node:
        return self.nodes[-1]

    @property
    def before(self) -> list[Node]:
        return [child for child in self.parent.children if child.start < self.at]

    @property
    def after(self) -> list[Node]:
        return [child for child in self.parent.children if child.start >= self.at]


def is_unclosed(node: Node) -> bool:
    return bool(node.name) and node.inner_end == node.end and not _is_empty_tag(node)


def _is_empty_tag(node: Node) -> bool:
    return node.source.endswith("/>", 0, node.inner_start)


def cursor_at(document: Document, offset: int) -> Cursor | None:
    """Say what is being typed at an offset. Return None in a comment, or wherever nothing can be completed."""
    chunk, within = document.text.locate(max(offset - 1, 0))
    within += offset > 0
    outer: tuple[str, ...] = ()
    if document.kinds[chunk] is ChunkKind.FRAME:
        text, at = document.frame.text, document.frame.offset(chunk, within)
    else:
        text, at, root = document.text.chunks[chunk], within, document.root or ""
        outer = root, "part" if CHUNK_TAGS[root] == "measure" else "measure"
    if any(match.lastindex for match in _OPAQUE.finditer(text, 0, at)):
        return None

    def cursor(typing: Typing, start: int, end: int, left_out: Span) -> Cursor:
        nodes = [outline(text[: left_out.start] + text[left_out.end :])]
        while inner := _open_child(nodes[-1], left_out.start):
            nodes.append(inner)
        return Cursor(typing, Span(start, end).shifted(offset - at), chunk, outer, nodes, left_out.start)

    opening = text.rfind("<", 0, at)
    if name := _TAG_NAME.fullmatch(text, max(opening, 0), at):
        end = _end(_NAME, text, at)
        rest = _REST_OF_TAG.match(text, end)
        typing = Typing.END_TAG if name[1] else Typing.START_TAG
        found = cursor(typing, name.start(2), end, Span(opening, rest.end() if rest else end))
        found.finished = rest is not None
    elif tag := _IN_TAG.fullmatch(text, max(opening, 0), at):
        if tag.lastgroup == "name":
            end = _end(_NAME, text, at)
            found = cursor(Typing.ATTRIBUTE, tag.start("name"), end, Span(opening, len(text)))
            found.finished = text.startswith("=", end)
        else:
            start, value = tag.start(tag.lastgroup or 0), _REST_OF_VALUE.match(text, at)
            closed = value is not None and value[2] == text[start - 1]
            end = value.end(1) if value and closed else at
            found = cursor(Typing.ATTRIBUTE_VALUE, start, end, Span(opening, len(text)))
            found.finished, found.quote = closed, text[start - 1]
        found.element, found.attribute = tag["element"], tag["name"]
        given = _GIVEN.finditer(text, opening, _end(_REST_OF_TAG, text, end))
        found.given = frozenset(match[1] for match in given if match.start(1) != tag.start("name"))
    elif (closing := text.rfind(">", 0, at)) >= opening:
        start = at - len(text[closing + 1 : at].lstrip())
        end = _end(_REST_OF_WORD, text, at)
        found = cursor(Typing.CONTENT, start, end, Span(start, end))
        found.finished = not is_unclosed(found.parent) or text.startswith(f"</{found.parent.name[:1]}", end)
    else:
        return None
    return found


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _open_child(parent: Node, at: int) -> Node | None:
    inside = (child for child in parent.children if child.inner_start <= at <= child.inner_end)
    return next((child for child in inside if not _is_empty_tag(child)), None)
