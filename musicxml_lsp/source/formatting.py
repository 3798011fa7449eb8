"""One element a line. Only the space between the children of an element that holds no text changes."""

import re
from dataclasses import dataclass

from .chunks import ATTRIBUTES, DOCTYPE
from .edits import Edit
from .outline import COMMENT
from .text import line_ends

_TOKEN = re.compile(
    rf"{COMMENT.pattern}|<\?.*?\?>|(?P<data><!\[CDATA\[.*?\]\]>)|{DOCTYPE.pattern}|<(?P<tag>/?){ATTRIBUTES}>",
    re.DOTALL,
)
_KEEPS_SPACE = re.compile(r"""\sxml:space\s*=\s*["']\s*preserve""")
_ENDS_LINE = re.compile(r"[ \t]*[\r\n]")
_LINE_END = re.compile(r"\r\n?|\n")


@dataclass(slots=True)
class _Level:
    first_edit: int
    is_verbatim: bool
    has_elements: bool = False


def line_end_of(text: str) -> str:
    found = _LINE_END.search(text)
    return found[0] if found else "\n"


def formatting(text: str, step: str) -> list[Edit]:
    """Return the edits that indent well-formed XML. An empty line stays, and so does a comment that ends a line."""
    edits: list[Edit] = []
    line_end, stack = line_end_of(text), [_Level(0, False)]
    done = None
    for token in _TOKEN.finditer(text):
        start, end = token.span()
        parent, closes = stack[-1], token["tag"] == "/"
        space = text[done:start] if done is not None else ""
        parent.is_verbatim |= bool(token["data"] or space.strip(" \t\r\n"))
        lines = line_ends(space)
        trails = text.startswith("<!--", start) and not lines and _ENDS_LINE.match(text, end)
        if done is not None and not trails:
            new = line_end * (1 + (lines > 1)) + step * (len(stack) - 1 - closes)
            if new != space:
                edits.append(Edit(done, start, new))
        done = end
        if closes:
            if stack.pop().is_verbatim or not parent.has_elements:
                del edits[parent.first_edit :]
        elif token["tag"] is not None:
            parent.has_elements = True
            if text[end - 2] != "/":
                stack.append(_Level(len(edits), bool(_KEEPS_SPACE.search(text, start, end))))
    return edits
