"""An element's text, cut into its children, and the spelling by which two texts are compared."""

import re
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from musicxml_lsp.edit.xml import space_before
from musicxml_lsp.source.chunks import ATTRIBUTES
from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.formatting import formatting
from musicxml_lsp.source.outline import COMMENT, Node, outline

ATTRIBUTE = re.compile(r"""\s++([^\s=]++)\s*+=\s*+("[^"]*+"|'[^']*+')""")
POSITIONS = frozenset(
    (
        *("default-x", "default-y", "relative-x", "relative-y", "width"),
        *("bezier-x", "bezier-y", "bezier-x2", "bezier-y2", "bezier-offset", "bezier-offset2"),
    )
)
"""Notation programs work these out anew at each export, so they are never a cause of conflict."""
# These are positions too, although they are elements.
_DISTANCE = re.compile(r"(<(?:(?:left|right)-margin|(?:top-system|system|staff|measure)-distance)>)[^<]*+")
REMARK = re.compile(rf"{COMMENT.pattern}|<\?.*?\?>", re.DOTALL)
_TOKEN = re.compile(rf"{REMARK.pattern}|<!\[CDATA\[.*?\]\]>|<{ATTRIBUTES}>|[^<\s][^<]*+", re.DOTALL)
_NAME = re.compile(r"<([^\s/>]++)")
_DEPTH = "\0"


class Child(NamedTuple):
    lead: str
    """The space and the comments before it."""
    text: str
    name: str

    @property
    def said(self) -> str:
        return spelling(self.lead + self.text)

    @property
    def indent(self) -> str:
        return space_before(self.lead, len(self.lead))


class Opened(NamedTuple):
    """An element, cut into its tags and its children."""

    tag: str
    children: list[Child]
    trail: str
    """What stands after the last child. For an element with no children, that is its value."""
    end: str
    """The end tag. It is empty if the start tag closes itself."""

    @property
    def name(self) -> str:
        return name_in(self.tag)

    def joined(self) -> str:
        return enclosed(self.tag, joined(self.children) + self.trail, self.end)


def name_in(tag: str) -> str:
    return match[1] if (match := _NAME.match(tag)) else ""


def opened(text: str) -> Opened:
    return opened_node(outline(text, well_formed=True).children[0])


def opened_node(node: Node) -> Opened:
    source, children, done = node.source, [], node.inner_start
    for child in node.children:
        children.append(Child(source[done : child.start], source[child.start : child.end], child.name))
        done = child.end
    tag, end = source[node.start : node.inner_start], source[node.inner_end : node.end]
    return Opened(tag, children, source[done : node.inner_end], end)


def joined(children: list[Child]) -> str:
    return "".join(child.lead + child.text for child in children)


def enclosed(tag: str, content: str, end: str = "") -> str:
    """Put content into an element, whose start tag may have closed itself so far."""
    if tag.endswith("/>"):
        if not content:
            return tag
        tag = tag[:-2].rstrip() + ">"
    return tag + content + (end or f"</{name_in(tag)}>")


def attributes(tag: str) -> dict[str, str]:
    return {name: unescape(value[1:-1]).strip() for name, value in ATTRIBUTE.findall(tag)}


def with_attribute(tag: str, name: str, quoted: str | None) -> str:
    """Set an attribute to a value in quotation marks, or remove it."""
    if match := next((each for each in ATTRIBUTE.finditer(tag) if each[1] == name), None):
        return tag[: match.start(2 if quoted else 0)] + (quoted or "") + tag[match.end() :]
    end = len(tag[:-1].rstrip("/").rstrip())
    return f"{tag[:end]} {name}={quoted}{tag[end:]}" if quoted else tag


@lru_cache(maxsize=4096)
def spelling(text: str) -> str:
    """Equal for two texts that differ only in white space, quoting, the order of attributes, or positions."""
    return "".join(map(_spelt, _TOKEN.findall(_DISTANCE.sub(r"\1", text))))


@lru_cache(maxsize=4096)
def _spelt(token: str) -> str:
    if token.startswith("<![CDATA["):
        return token[9:-3].strip()
    if not token.startswith("<"):
        return unescape(token).strip(" \t\r\n")
    if token[1] in "!?":
        return " ".join(token.split())
    if token[1] == "/":
        return "</>"
    said = sorted(pair for pair in attributes(token).items() if pair[0] not in POSITIONS)
    return f"<{name_in(token)}{said or ''}>" + "</>" * token.endswith("/>")


def restyled(child: Child, indent: str, depth: int) -> Child:
    """Lay an element out for a text in which its siblings have this indent, so many levels below the root."""
    if child.indent == indent:
        return child
    line_end, spaces = indent.rstrip(" \t"), indent.lstrip("\r\n")
    step = spaces[: len(spaces) // depth] if line_end else ""
    text = f"<x>{child.lead}{child.text}</x>"
    edits = [
        Edit(start, end, indent + step * (new.count(_DEPTH) - 1) if line_end and _DEPTH in new else "")
        for start, end, new in formatting(text, _DEPTH)
    ]
    return opened(apply_edits(text, edits)).children[0]
