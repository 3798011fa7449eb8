"""Filters out the findings that suppression comments silence, at the end of a check in any format."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence, Set

from musicxml_lsp.rules.base import Place, RawFinding
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.suppression_unused import unused
from musicxml_lsp.rules.xml.xml_declaration import XmlDeclaration
from musicxml_lsp.source.comments import Comment
from musicxml_lsp.source.edits import Span

from .document import Document
from .measures.slots import Slot
from .placing import owner, span_of

_NOTHING = Span(0, 0)


class CommentFilter:
    """Tells which findings some comments silence, and remembers which comments have silenced one."""

    def __init__(self, comments: Sequence[tuple[Comment, Span | None]]) -> None:
        """Each comment comes with the text that it covers. Two such spans are either nested or apart."""
        self._comments = [(comment, span or _NOTHING) for comment, span in comments]
        self._used: set[tuple[Span, str]] = set()
        self._rules: dict[Span, set[str]] = {}
        for comment, span in self._comments:
            self._rules.setdefault(span, set()).update(comment.rules)
        self._spans = sorted(self._rules, key=lambda span: (span.start, -span.end))
        self._outer: dict[Span, Span | None] = {}
        outer = None
        for span in self._spans:
            while outer and outer.end <= span.start:
                outer = self._outer[outer]
            self._outer[span], outer = outer, span

    def silences(self, rules: Set[str], offset: int | None) -> bool:
        """Tell whether a comment names one of the rules at an offset. With no offset, any comment will do."""
        spans = self._spans if offset is None else self._around(offset)
        used = {(span, name) for span in spans for name in rules & self._rules[span]}
        self._used |= used
        return bool(used)

    def _around(self, offset: int) -> Iterator[Span]:
        before = bisect_right(self._spans, offset, key=lambda span: span.start)
        span = self._spans[before - 1] if before else None
        while span:
            if offset < span.end:
                yield span
            span = self._outer[span]

    def idle(self, enabled: Set[str]) -> Iterator[tuple[Comment, RawFinding]]:
        """Report each comment that names a rule in vain. Call it after every finding has been through the filter."""
        for comment, span in self._comments:
            # A rule that is switched off has no findings, so a comment for it may still be needed.
            names = [
                n for n in comment.rules if (span, n) not in self._used and (n in enabled or n not in RULES)
            ]
            if names or not comment.rules:
                yield comment, unused(RULES, comment, names)


class Suppressions:
    """Finds the comments of a MusicXML document as it now stands, with a filter for the frame and for each measure."""

    def __init__(self, document: Document, only: Slot | None = None) -> None:
        """With `only`, it serves the findings that stand in that measure."""
        self._document = document
        self._filters: dict[Slot | None, CommentFilter] = {}
        self.rules: set[str] = set()
        for slot in (None, only) if only else (None, *document.commented):
            if comments := document.comments(slot) if slot else document.frame.comments:
                self._filters[slot] = CommentFilter(
                    [
                        (each, each.target and span_of(document, slot, Place(span=each.target)))
                        for each in comments
                    ]
                )
                self.rules.update(name for comment in comments for name in comment.rules)

    def __bool__(self) -> bool:
        return bool(self._filters)

    def silence(self, origin: Slot | None, finding: RawFinding) -> bool:
        names = self.rules.intersection((finding.rule.name, finding.alias))
        if not names:
            return False
        document, slot = self._document, owner(origin, finding.place) if origin else None
        filters = [self._filters[each] for each in {slot, None} if each in self._filters]
        if isinstance(finding.rule, XmlDeclaration):
            # No comment can stand before the declaration, so one anywhere in the file counts.
            filters, offset = list(self._filters.values()), None
        elif slot and slot not in self._filters:
            # A comment in the frame covers whole measures, so the measure's start tells as much as a span.
            offset = document.text.start(slot.chunk)
        else:
            offset = span_of(document, origin, finding.place).start
        # Every filter is asked, since each notes which of its comments are in use.
        answers = [each.silences(names, offset) for each in filters]
        if finding.rival_place and (of_frame := self._filters.get(None)):
            answers.append(of_frame.silences(names, span_of(document, None, finding.rival_place).start))
        return any(answers)

    def idle(self) -> Iterator[tuple[Slot | None, RawFinding]]:
        """Report each comment that names a rule in vain, except where broken XML may hide its finding."""
        document, broken = self._document, self._document.score.broken
        for slot, each in self._filters.items():
            if not (slot in broken if slot else broken or document.frame.flaws):
                yield from ((slot, finding) for _, finding in each.idle(document.settings.enabled))
