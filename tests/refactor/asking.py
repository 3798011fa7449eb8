"""Asks for an edit in the shorthand of `tests/scores.py`, where `‸` stands before each selected note."""

import re

from musicxml_lsp.check.document import Document
from musicxml_lsp.refactor.carrying_out import carried_out
from musicxml_lsp.refactor.catalogue import plans_named
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.source.edits import Span, apply_edits
from tests.scores import score

_MARK = "\n      <!--‸-->"


def marked(*parts):
    """The score, and the span from the first marked note to the last."""
    text = score(*(part.replace("‸", "{<!--‸-->} ") for part in parts))
    notes = [m.span(1) for m in re.finditer(r"<!--‸-->\s*(<note.*</note>|<.*>)", text)]
    start, end = (len(text[:at].replace(_MARK, "")) for at in (notes[0][0], notes[-1][1]))
    return text.replace(_MARK, ""), Span(start, end)


def selection_of(text, span, count=None, typed=""):
    document = Document(text)
    document.score.refresh()
    return Selection(document, span, count, typed)


def edited(text, span, name, count=None, choice=0, typed=""):
    """The edit's title, and the text after it."""
    selection = selection_of(text, span, count, typed)
    title = plans_named(selection, name)[choice].title
    return title, apply_edits(text, carried_out(selection, name, title).edits)


def beams(*kinds):
    return "{" + "".join(f'<beam number="{n}">{kind}</beam>' for n, kind in enumerate(kinds, 1)) + "}"


def key(fifths):
    return f"{{<attributes><key><fifths>{fifths}</fifths></key></attributes>}}"
