"""Keeps a completion's edits valid while more letters are typed into its open list.

An editor moves the end of the main edit along with the typing, but applies the further edits at the lines and
columns that it was given. So none of those may stand on the cursor's line after the cursor, or at that line's end.
"""

from collections.abc import Iterable
from typing import NamedTuple

from musicxml_lsp.source.edits import Edit, apply_edits, in_order
from musicxml_lsp.source.text import Text


class Steady(NamedTuple):
    end: int
    """Where the main edit must end."""
    tail: str
    """What it must write after the completion's own text."""
    edits: list[Edit]


def steady(text: Text, word_end: int, edits: Iterable[Edit]) -> Steady:
    """Give the main edit all that changes on the rest of its line. The other edits stay further ones."""
    line = text.position(word_end)[0]
    line_end = text.line_end(line)
    own, further = [], []
    for edit in _joined(edits, word_end):
        if not word_end <= edit.start <= line_end:
            further.append(edit)
        elif edit.end <= line_end:
            own.append(edit)
        else:
            own.append(edit._replace(end=line_end))
            further.append(Edit(text.line_start(line + 1), _with_blank_end(text, edit.end), ""))
    end = own[-1].end if own else word_end
    tail = apply_edits(text.between(word_end, end), (edit.shifted(-word_end) for edit in own))
    return Steady(end, tail, further)


def _joined(edits: Iterable[Edit], cursor: int) -> list[Edit]:
    """Edits that touch become one, but not those on either side of the cursor."""
    joined: list[Edit] = []
    for edit in in_order(edits):
        if joined and joined[-1].end == edit.start and not joined[-1].start < cursor == edit.start:
            joined[-1] = Edit(joined[-1].start, edit.end, joined[-1].text + edit.text)
        else:
            joined.append(edit)
    return joined


def _with_blank_end(text: Text, offset: int) -> int:
    """The cursor's line keeps its line end, so a cut takes its own last one, unless more stands on that line."""
    line = text.position(offset)[0]
    return offset if text.between(offset, text.line_end(line)).strip() else text.line_start(line + 1)
