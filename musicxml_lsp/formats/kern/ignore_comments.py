"""`!! musicxml-lsp: ignore RULE, RULE` in a Humdrum file, and what each such comment covers."""

import re
from bisect import bisect_left, bisect_right

from musicxml_lsp.source.comments import MARKER, Comment, line_start
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.formatting import line_end_of

from .spines import FIELD, LINE

_DIRECTIVE = re.compile(rf"!++\s*+{MARKER}\s*+:\s*+(ignore\b)?(.*)")


def comment_before(text: str, offset: int, rule: str) -> Edit:
    """Write the comment for the line that holds an offset."""
    start = line_start(text, offset)
    return Edit(start, start, f"!! {MARKER}: ignore {rule}{line_end_of(text)}")


def ignore_comments(text: str) -> list[Comment]:
    """Find the suppression comments. One covers the next line or, in a spine, the next token.

    Beside a barline it covers the measure, and outside the spines the file.
    """
    if MARKER not in text:
        return []
    lines = [line for line in LINE.finditer(text) if not line[0].isspace()]
    records = [line for line in lines if not line[0].startswith(("!", "*")) or line[0].startswith("**")]
    starts = [record.start() for record in records]
    barlines = [record.start() for record in records if record[0].startswith("=")] + [len(text)]

    def target(offset: int, column: int | None) -> Span | None:
        at = bisect_left(starts, offset)
        if at == 0 or (at == len(records) and text.rfind("*-", 0, offset) > starts[-1]):
            return Span(0, len(text))
        if at == len(records):
            return None
        record = records[at]
        opening = records[at - 1][0].startswith(("=", "**"))
        if record[0].startswith("=") or (opening and column is None):
            start = record.start() if record[0].startswith("=") else starts[at - 1]
            return Span(start, barlines[bisect_right(barlines, start)])
        fields = list(FIELD.finditer(text, *record.span()))
        return Span(*(record if column is None or column >= len(fields) else fields[column]).span())

    comments = []
    for line in lines:
        if line[0].startswith("!") and MARKER in line[0]:
            whole = line[0].startswith("!!")
            for column, field in enumerate([line] if whole else FIELD.finditer(text, *line.span())):
                if directive := _DIRECTIVE.fullmatch(field[0]):
                    rules = tuple(directive[2].replace(",", " ").split()) if directive[1] else ()
                    covered = target(line.start(), None if whole else column)
                    comments.append(Comment(Span(*field.span()), rules, covered))
    return comments
