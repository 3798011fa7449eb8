"""Follows the spines of a Humdrum file through their splits, joins and exchanges."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from musicxml_lsp.formats.size import check_size
from musicxml_lsp.formats.timed import UnreadableAt
from musicxml_lsp.source.edits import Span

LINE = re.compile(r"[^\r\n\ufeff][^\r\n]*")
FIELD = re.compile(r"[^\t]+")
_MOST_LAYOUT_COMMENTS = 32


@dataclass(slots=True, eq=False)
class Spine:
    track: int
    """Counts the spines that were started, from 1. The two halves of a split share it."""
    kind: str
    parent: "Spine | None" = None
    """The spine from which it was split."""
    heir: "Spine | None" = None
    """The spine into which it was joined."""
    layout: tuple[str, ...] = ()
    """The layout comments on ties, such as `!LO:T:lv`, that wait for its next note."""


class Token(NamedTuple):
    spine: Spine
    text: str
    span: Span


def records(text: str) -> Iterator[list[Token]]:
    """The tokens of each line that is no comment. Raises Unreadable."""
    spines: list[Spine] = []
    tracks = count(1)
    for line in LINE.finditer(text):
        if line[0].startswith("!") or line[0].isspace():
            if "!LO:T:" in line[0] and not line[0].startswith("!!"):
                for spine, comment in zip(spines, FIELD.finditer(line[0]), strict=False):
                    spine.layout = (*spine.layout[-_MOST_LAYOUT_COMMENTS:], comment[0].rstrip())
            continue
        fields = []
        for field in FIELD.finditer(text, *line.span()):
            fields.append(field)
            check_size(len(fields), 0)
        if not spines:
            if not all(field[0].startswith("**") for field in fields):
                message = "This is not Humdrum: a line such as **kern must start the spines."
                raise UnreadableAt(message, Span(*line.span()))
            spines = [Spine(next(tracks), "") for _ in fields]
        if len(fields) != len(spines):
            message = f"This line has {_many(len(fields), 'token')} for {_many(len(spines), 'spine')}."
            raise UnreadableAt(message, Span(*line.span()))
        tokens = [Token(s, f[0].rstrip(), Span(*f.span())) for s, f in zip(spines, fields, strict=True)]
        if line[0].startswith("*"):
            spines = _rearranged(tokens, tracks)
        yield tokens


def _many(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _rearranged(tokens: list[Token], tracks: Iterator[int]) -> list[Spine]:
    spines: list[Spine] = []
    exchanged = []
    before = ""
    for spine, text, _ in tokens:
        if text.startswith("**"):
            spine.kind = text
        if text == before == "*v":
            spine.heir = spines[-1]
        elif text != "*-":
            spines.append(spine)
        if text == "*^":
            spines.append(Spine(spine.track, spine.kind, spine))
        elif text == "*+":
            spines.append(Spine(next(tracks), ""))
        elif text == "*x":
            exchanged.append(len(spines) - 1)
        before = text
    for left, right in zip(exchanged[::2], exchanged[1::2], strict=False):
        spines[left], spines[right] = spines[right], spines[left]
    return spines
