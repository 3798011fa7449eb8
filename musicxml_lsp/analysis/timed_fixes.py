"""The fixes of MEI and **kern: a value or a ratio that the rest of the measure names, and a comment that silences."""

import re
from collections.abc import Iterator

from ..readers.formats.timed import Correction
from ..source.edits import Edit
from .located import LocatedFinding
from .timed_causes import remark_of
from .timed_score import KERN, TimedCheck

_NEVER = ("unreadable-file", "suppression-unused")
_LINE_END = re.compile(r"\r\n?|\n")


def corrections(located: LocatedFinding) -> Iterator[Correction]:
    if (remark := remark_of(located)) and remark.correction:
        yield remark.correction


def suppression(check: TimedCheck, text: str, located: LocatedFinding) -> Correction | None:
    """A comment before the finding's element or, in **kern, before its line."""
    name, write, at = located.finding.rule.name, check.kind.ignore_comment, located.span.start
    if write is None or name in _NEVER or not located.span.end:
        return None
    line = max(text.rfind("\n", 0, at), text.rfind("\r", 0, at)) + 1
    ending = found[0] if (found := _LINE_END.search(text)) else "\n"
    if check.kind is KERN:
        edit = Edit(line, line, write(name) + ending)
    else:
        indent = text[line:at]
        edit = Edit(at, at, write(name) + ("" if indent.strip() else ending + indent))
    return Correction(f"Ignore {name} here", (edit,))
