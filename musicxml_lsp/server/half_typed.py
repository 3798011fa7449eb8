"""A tag that is still being typed gets no squiggle, until the cursor leaves it or the file is saved."""

import re

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.rules.xml.schema import Schema
from musicxml_lsp.rules.xml.xml_syntax import XmlSyntax
from musicxml_lsp.source.chunks import ATTRIBUTES
from musicxml_lsp.source.edits import Edit, Span

_LONGEST_TAG = 400
# A value that has lost its quote is part of the tag too.
_TAG = re.compile(rf"<(?![!?]){ATTRIBUTES}(?:(?P<end>>)|[^<>]*)")


class HalfTyped:
    def __init__(self) -> None:
        self.tag: Span | None = None
        self.follows_cursor = False
        """The editor tells where the cursor goes. Else a tag that has its `>` counts as finished."""

    def edited(self, document: Document, edit: Edit) -> None:
        """Take note of an edit that the document has already taken in."""
        tag, is_finished = _tag_at(document, edit.start + len(edit.text))
        if tag is None or (is_finished and not self.follows_cursor):
            self.tag = None
        elif (
            is_finished
            and self.tag
            and self.tag.end <= tag.start
            and _name(document, tag) == "/" + _name(document, self.tag)
        ):
            return  # The editor has renamed the other end.
        else:
            goes_on = self.tag is not None and self.tag.start == tag.start
            # To delete a `>` is not to type a tag, and no squiggle might ever come for it.
            self.tag = (
                tag if goes_on or self.follows_cursor or (edit.text and edit.start == edit.end) else None
            )

    def leaves(self, offset: int | None) -> bool:
        """Tell whether the cursor has left the tag by going to this offset, or with None to another file."""
        if self.tag is None or (offset is not None and self.tag.start < offset <= self.tag.end):
            return False
        self.tag = None
        return True

    def hides(self, document: Document, located: LocatedFinding) -> bool:
        rule, tag = located.finding.rule, self.tag
        if tag is None or located.span.end <= tag.start:
            return False
        if isinstance(rule, XmlSyntax):
            # A parser may notice the slip only further on in the measure, or in the frame.
            return located.slot is document.slots[document.text.locate(tag.start)[0]]
        return isinstance(rule, Schema) and located.span.start < tag.end


def _tag_at(document: Document, offset: int) -> tuple[Span | None, bool]:
    """Find the tag at an offset, up to its `>` or the end of the typing, and tell whether it has the `>`."""
    text = document.text
    base = max(offset - _LONGEST_TAG, 0)
    near, at = text.between(base, min(offset + _LONGEST_TAG, len(text))), offset - base
    start = near.rfind("<", 0, at)
    match = _TAG.match(near, start) if start >= 0 else None
    if match is None or match.end() - bool(match["end"]) < at:
        return None, False
    end = match.end() - 1 if match["end"] else max(at, start + len(match[0].rstrip()))
    return Span(start, end).shifted(base), bool(match["end"])


def _name(document: Document, tag: Span) -> str:
    return re.split(r"[\s>]", document.text.between(tag.start + 1, tag.end))[0]
