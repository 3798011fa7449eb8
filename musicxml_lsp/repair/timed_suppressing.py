"""The comment that silences a finding in MEI or **kern."""

import re

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.timed_score import KERN, TimedCheck
from musicxml_lsp.edit.fix import COMMENT_ONLY, Fix
from musicxml_lsp.source.edits import Edit

_NEVER = ("unreadable-file", "suppression-unused")
_LINE_END = re.compile(r"\r\n?|\n")


def suppression(check: TimedCheck, text: str, located: LocatedFinding) -> Fix | None:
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
    return Fix(f"Ignore {name} here", (edit,), COMMENT_ONLY)
