"""Cuts a score's text into measures and the frame around them, whether or not it is well-formed.

In `score-partwise` a chunk is a `<measure>` and its container a `<part>`; in `score-timewise` it is
the other way round. A chunk owns the space and the comments before it.
"""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

ATTRIBUTES = r"""(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+"""
DOCTYPE = re.compile(
    r"""<!DOCTYPE(?:[^<>\["']++|"[^"]*+"|'[^']*+')*+"""
    r"""(?:\[(?P<subset>(?:<!--(?:[^-]++|-(?!-))*+-->|[^\]"'<]++|<|"[^"]*+"|'[^']*+')*+)\]\s*+)?>"""
)
_OPAQUE = r"!--|!\[CDATA\[|\?|!DOCTYPE"
_STRUCTURE = re.compile(rf"<(?:{_OPAQUE}|(/?)(measure|part)(?=[\s/>]){ATTRIBUTES}>)")
_ANY_START = re.compile(rf"<(?:{_OPAQUE}|([^\W\d][\w.:-]*){ATTRIBUTES}>?)")
_BLANK = re.compile(
    r"(?:[ \t\r\n]++|<!--(?:[^-]++|-(?!-))*+-->|<\?(?!xml\s)[^\W\d](?:[^?<]++|\?(?!>))*+\?>)*+"
)

CHUNK_TAGS = {"score-partwise": "measure", "score-timewise": "part"}


class ChunkKind(Enum):
    FRAME = "frame"
    MEASURE = "measure"
    UNCLOSED = "a measure with no end tag"


class Chunk(NamedTuple):
    kind: ChunkKind
    text: str


class Scanner:
    """Finds tags outside comments, CDATA, processing instructions and the DOCTYPE."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.unterminated: set[str] = set()
        """Openers with no end. They count as plain text, so that they hide nothing after them."""
        self.doctype: re.Match[str] | None = None
        """The first DOCTYPE that the scan has passed."""

    def tags(self, pattern: re.Pattern[str] = _STRUCTURE) -> Iterator[re.Match[str]]:
        at = 0
        while match := pattern.search(self.text, at):
            if match.lastindex:
                yield match
                at = match.end()
            else:
                at = self._skip(match)

    def _structure(self, tag: str) -> Iterator[re.Match[str]]:
        """Yield what `tags()` does, leaving out the tags of containers inside a whole chunk, which cut nothing."""
        text, done, is_open = self.text, 0, False
        # Stretches between cues. They are searched for containers unless they prove to lie in a whole chunk.
        unread: list[tuple[int, int]] = []
        # Searching for these is several times faster than trying a pattern at every tag.
        for cue in sorted(at for word in (tag, "!", "?") for at in occurrences(text, word)):
            start = cue - 1 - (text[cue - 1] == "/")
            if start < done or not (match := _STRUCTURE.match(text, start)):
                continue
            unread.append((done, start))
            if not match.lastindex:
                done = self._skip(match)
                continue
            for stretch in () if is_open and match[1] else unread:
                yield from _STRUCTURE.finditer(text, *stretch)
            yield match
            unread, done, is_open = [], match.end(), not (match[1] or match[0].endswith("/>"))
        for stretch in (*unread, (done, len(text))):
            yield from _STRUCTURE.finditer(text, *stretch)

    def _skip(self, opener: re.Match[str]) -> int:
        text, kind, start = self.text, opener[0], opener.end()
        if kind == "<!--":
            # XML allows no "--" inside a comment.
            if (end := text.find("--", start)) >= 0 and text.startswith("-->", end):
                return end + 3
        elif kind in self.unterminated:
            return start
        elif kind == "<!DOCTYPE":
            if doctype := DOCTYPE.match(text, opener.start()):
                self.doctype = self.doctype or doctype
                return doctype.end()
        elif (end := text.find("?>" if kind == "<?" else "]]>", start)) >= 0:
            return end + 2
        self.unterminated.add(kind)
        return start

    def root(self) -> re.Match[str] | None:
        """The first start tag. Its name is group 1."""
        return next(self.tags(_ANY_START), None)

    def chunks(self, tag: str) -> list[Chunk]:
        text = self.text
        chunks: list[Chunk] = []
        done = after_container = 0
        inside = False
        interrupted: int | None = None

        def cut(kind: ChunkKind, end: int) -> None:
            nonlocal done
            if end > done:
                chunks.append(Chunk(kind, text[done:end]))
                done = end

        for match in self._structure(tag):
            closing, name = match.groups()
            if name != tag:
                # It ends an open measure, unless that measure's own end tag is still to come.
                if inside and interrupted is None:
                    interrupted = match.start()
                after_container = match.end()
                continue
            if inside and not closing:
                cut(ChunkKind.UNCLOSED, interrupted or match.start())
                inside = False
            interrupted = None
            if not inside:
                # An end tag met here closes a measure whose start tag is broken.
                lead = max(done, after_container)
                cut(
                    ChunkKind.FRAME,
                    lead if closing or _BLANK.fullmatch(text, lead, match.start()) else match.start(),
                )
            inside = not closing and not match[0].endswith("/>")
            if not inside:
                cut(ChunkKind.MEASURE, match.end())
        if inside:
            cut(ChunkKind.UNCLOSED, interrupted or len(text))
        cut(ChunkKind.FRAME, len(text))
        return chunks


def occurrences(text: str, word: str) -> Iterator[int]:
    """Yield each offset at which a word stands directly after `<` or `</`."""
    at = 0
    while (at := text.find(word, at + 1)) >= 0:
        if text[at - 1] in "</":
            yield at
