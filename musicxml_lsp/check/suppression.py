"""The one filter that suppression comments make, at the end of a check."""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.rules.base import Place, RawFinding
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.suppression_unused import unused
from musicxml_lsp.rules.xml.xml_declaration import XmlDeclaration
from musicxml_lsp.source.comments import Comment
from musicxml_lsp.source.edits import Span

from .document import Document
from .measures.slots import Slot
from .placing import owner, span_of


class _Scope(NamedTuple):
    comment: Comment
    slot: Slot | None
    span: Span


class Suppressions:
    """Those of a document as it now stands. It notes which of them have silenced something."""

    def __init__(self, document: Document, only: Slot | None = None) -> None:
        """With `only`, it serves the findings that stand in that measure."""
        self._document = document
        self._used: set[tuple[_Scope, str]] = set()
        self._scopes: dict[Slot | None, list[_Scope]] = {}
        self.rules: set[str] = set()
        for slot in (None, only) if only else (None, *document.commented):
            for comment in document.comments(slot) if slot else document.frame.comments:
                span = span_of(document, slot, Place(span=comment.target)) if comment.target else Span(0, 0)
                self._scopes.setdefault(slot, []).append(_Scope(comment, slot, span))
                self.rules.update(comment.rules)

    def __bool__(self) -> bool:
        return bool(self._scopes)

    def silence(self, origin: Slot | None, finding: RawFinding) -> bool:
        names = self.rules.intersection((finding.rule.name, finding.alias))
        if not names:
            return False
        used = {
            (scope, n) for scope in self._around(origin, finding) for n in names if n in scope.comment.rules
        }
        self._used |= used
        return bool(used)

    def _around(self, origin: Slot | None, finding: RawFinding) -> list[_Scope]:
        # No comment can stand before the declaration.
        if isinstance(finding.rule, XmlDeclaration):
            return [scope for scopes in self._scopes.values() for scope in scopes]
        slot = owner(origin, finding.place) if origin else None
        own = self._scopes.get(slot, []) if slot else []
        # A comment in the frame takes in whole measures, so a measure's start tells as much as a span.
        document = self._document
        at = (
            document.text.start(slot.chunk)
            if slot and not own
            else span_of(document, origin, finding.place).start
        )
        return [
            scope for scope in own + self._scopes.get(None, []) if scope.span.start <= at < scope.span.end
        ]

    def idle(self) -> Iterator[tuple[Slot | None, RawFinding]]:
        """A finding for each comment that names a rule in vain. Every finding must have been offered."""
        enabled, broken = self._document.settings.enabled, self._document.score.broken
        for slot, scopes in self._scopes.items():
            # Broken XML hides findings, and a rule that is switched off has none.
            for scope in (
                scopes if not (slot in broken if slot else broken or self._document.frame.flaws) else ()
            ):
                rules = scope.comment.rules
                names = [
                    n for n in rules if (scope, n) not in self._used and (n in enabled or n not in RULES)
                ]
                if names or not rules:
                    yield slot, unused(RULES, scope.comment, names)
