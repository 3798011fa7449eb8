"""The marks of an unfinished merge in a text: the comments that `merge` writes, and git's own markers.

`merge` leaves our version in force between two comments, and keeps theirs inside the second. The stretches of one
conflict, such as a measure in each part, share a number.
"""

import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from .comments import MARKER
from .edits import Span
from .outline import COMMENT

_OPENING, _GIT_OPENING = f"<!-- {MARKER} conflict ", "<" * 7
_OWN = re.compile(
    rf"{_OPENING}(?P<number>[0-9]+), (?:start\.(?P<reason>.*)|"
    r"theirs(?: \(divisions (?P<divisions>[0-9.]+)\))?:(?P<theirs>.*))-->",
    re.DOTALL,
)
_GIT = re.compile(r"(?<![^\r\n])(?P<marker>(?P<sign>[<|=>])(?P=sign){6,}+(?: [^\r\n]*+)?)(?:\r\n?|\n|\Z)")
_INDENT = re.compile(r"[ \t]*+(?:\n\r|\n|\r)?")
_LONGEST_INDENT = 200


class Disputed(NamedTuple):
    """A stretch of the text that has two versions."""

    whole: Span
    """Both versions with their markers."""
    marker: Span
    """The first marker."""
    ours: Span
    theirs: str | None
    """None if a marker has been deleted, so that it is unknown what their version would replace."""
    divisions: str | None = None
    """The divisions that were in force after our version when the conflict was written."""


class Conflict(NamedTuple):
    reason: str
    stretches: list[Disputed]
    is_from_git: bool = False


def as_conflict(number: int, reason: str, ours: str, theirs: str, indent: str, divisions: str | None) -> str:
    """Write one stretch of a conflict. Each version starts with the space before its first element."""
    unit = f" (divisions {divisions})" if divisions and theirs else ""
    return (
        f"{indent}{_OPENING}{number}, start. {_hidden(reason)} -->{ours}"
        f"{indent}{_OPENING}{number}, theirs{unit}:{_hidden(theirs)}{indent or ' '}-->"
    )


def _hidden(text: str) -> str:
    """A comment may not hold two hyphens in a row, so a backslash goes between them."""
    return re.sub(r"-(\\*+)(?=-)", r"-\\\1", text)


def _shown(text: str) -> str:
    return re.sub(r"-\\(\\*+)(?=-)", r"-\1", text)


def may_have_conflicts(text: str) -> bool:
    return _OPENING in text or _GIT_OPENING in text


def conflicts_in(text: str) -> list[Conflict]:
    own = _written_by_merge(text) if _OPENING in text else []
    return own + (list(_written_by_git(text)) if _GIT_OPENING in text else [])


def _written_by_merge(text: str) -> list[Conflict]:
    conflicts: dict[str, Conflict] = {}
    for comment in COMMENT.finditer(text):
        if not (match := _OWN.fullmatch(comment[0])):
            continue
        reason = " ".join(_shown(match["reason"] or "").split())
        # A file whose encoding lacks a sign, such as a sharp, has its number instead.
        reason = re.sub(r"&#[0-9]{1,7};", lambda number: unescape(number[0]), reason)
        stretches = conflicts.setdefault(match["number"], Conflict(reason, [])).stretches
        start, end = comment.span()
        start -= _indent_before(text, start)
        last = stretches[-1] if stretches else None
        if (
            match["theirs"] is not None
            and last
            and text.find(", start.", *last.marker) >= 0
            and last.theirs is None
        ):
            theirs = _shown(match["theirs"]).rstrip()
            ours = Span(last.marker.end, start)
            stretches[-1] = Disputed(
                Span(last.whole.start, end), last.marker, ours, theirs, match["divisions"]
            )
        else:
            stretches.append(Disputed(Span(start, end), Span(*comment.span()), Span(end, end), None))
    return list(conflicts.values())


def _indent_before(text: str, offset: int) -> int:
    indent = _INDENT.match(text[max(offset - _LONGEST_INDENT, 0) : offset][::-1])
    return indent.end() if indent else 0


def _written_by_git(text: str) -> Iterator[Conflict]:
    """With the style `diff3`, the base stands between the two versions."""
    runs: list[list[re.Match[str]]] = []
    for line in _GIT.finditer(text):
        if line["sign"] == "<":
            runs.append([line])
        elif runs and runs[-1][-1]["sign"] != ">":
            runs[-1].append(line)
    for first, *others in runs:
        marker = Span(*first.span("marker"))
        if "".join(line["sign"] for line in others) in ("=>", "|=>"):
            whole, ours = Span(first.start(), others[-1].end()), Span(first.end(), others[0].start())
            stretch = Disputed(whole, marker, ours, text[others[-2].end() : others[-1].start()])
        else:
            stretch = Disputed(Span(*first.span()), marker, Span(first.end(), first.end()), None)
        yield Conflict("", [stretch], is_from_git=True)
