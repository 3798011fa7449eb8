"""Reads what surrounds the measures: the header, and the tags that group the chunks."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from musicxml_lsp.score.items import Flaw, FlawKind, IdReference
from musicxml_lsp.source.chunks import CHUNK_TAGS, ChunkKind, Scanner
from musicxml_lsp.source.comments import Comment, ignore_comments
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.encoding import Form
from musicxml_lsp.source.ids import unique_ids
from musicxml_lsp.source.outline import Node, outline
from musicxml_lsp.source.parsing import Element, Malformed, Prolog

from .marks import references_in
from .validity import validate_frame

# Stands for a run of chunks, so that the frame is a whole score by itself. A comment that is
# left open before the run breaks on the one in here, as it does on the one among the chunks.
_STAND_INS = {"measure": '<measure number="1"/><!---->', "part": '<part id="P1"/><!---->'}


class Group(NamedTuple):
    """A `<part>` of a partwise score or a `<measure>` of a timewise one, with the chunks in it."""

    tag: Node | None
    start: int
    chunks: list[int]
    stray: bool
    """It has no start tag, or starts inside the group before it."""


@dataclass(eq=False)
class Frame:
    text: str = ""
    groups: list[Group] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)
    root: Element | None = None
    form: Form | None = None
    """How the text is saved, if it is known to come from a file."""
    piece_starts: list[int] = field(default_factory=list)
    piece_chunks: list[int] = field(default_factory=list)

    @cached_property
    def outline(self) -> Node:
        return outline(self.text)

    @cached_property
    def doctype(self) -> Span | None:
        scanner = Scanner(self.text)
        scanner.root()
        return Span(*scanner.doctype.span()) if scanner.doctype else None

    @cached_property
    def comments(self) -> list[Comment]:
        return ignore_comments(self.text)

    @cached_property
    def schema_flaws(self) -> tuple[Flaw, ...]:
        return () if self.root is None else validate_frame(self.root)

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(name for name, _ in unique_ids(self.text))

    @cached_property
    def references(self) -> tuple[IdReference, ...] | None:
        """The references of the part list, with paths from the root. None while that list cannot be trusted."""
        if self.root is None or any("score-part" in flaw.detail.names for flaw in self.schema_flaws):
            return None
        entries = self.root.findall("part-list/score-part")
        return (
            tuple(each for entry in entries for each in references_in(self.root, entry)) if entries else None
        )

    @cached_property
    def nameable(self) -> frozenset[str] | None:
        """The names that a measure may refer to with no finding of its own, or None if they are not known."""
        return None if self.references is None else self.ids | {each.name for each in self.references}

    def locate(self, offset: int) -> tuple[int, int]:
        """From an offset in the frame's text to a chunk of the document and an offset in it."""
        at = max(bisect_right(self.piece_starts, offset) - 1, 0)
        return self.piece_chunks[at], offset - self.piece_starts[at]

    def offset(self, chunk: int, within: int) -> int:
        return self.piece_starts[bisect_right(self.piece_chunks, chunk) - 1] + within


def read_frame(prolog: Prolog, kinds: Sequence[ChunkKind], chunks: Sequence[str], form: Form | None) -> Frame:
    frame = Frame(form=form)
    tag = CHUNK_TAGS[prolog.root]
    pieces: list[str] = []
    size = 0
    group: Group | None = None
    for index, kind in enumerate(kinds):
        if kind is not ChunkKind.FRAME:
            if group is None:
                frame.groups.append(group := Group(None, size, [], stray=True))
            group.chunks.append(index)
            if index and kinds[index - 1] is not ChunkKind.FRAME:
                continue
        pieces.append(chunks[index] if kind is ChunkKind.FRAME else _STAND_INS[tag])
        frame.piece_starts.append(size)
        frame.piece_chunks.append(index)
        for match in Scanner(pieces[-1]).tags() if kind is ChunkKind.FRAME else ():
            stray, group = group is not None, None
            if not match[1]:
                frame.groups.append(Group(outline(match[0]).find("0"), size + match.start(), [], stray))
                group = None if match[0].endswith("/>") else frame.groups[-1]
        size += len(pieces[-1])
    frame.text = "".join(pieces)
    try:
        frame.root = prolog.parse_frame(frame.text)
    except Malformed as error:
        # What is typed or cut off with an unclosed measure breaks the frame after it, and is reported there.
        if ChunkKind.UNCLOSED not in kinds or error.span.end <= frame.offset(
            kinds.index(ChunkKind.UNCLOSED), 0
        ):
            kind_of_flaw = FlawKind.OVER_LIMIT if error.over_limit else FlawKind.MALFORMED
            frame.flaws.append(Flaw(kind_of_flaw, error.message, span=error.span))
    return frame
