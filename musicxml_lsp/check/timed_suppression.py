"""The filter that suppression comments make in a text that is checked as a whole."""

from bisect import bisect_left
from collections.abc import Sequence

from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.suppression_unused import unused
from musicxml_lsp.source.comments import Comment
from musicxml_lsp.source.edits import Span

from .located import LocatedFinding
from .settings import Settings


def unsuppressed(
    found: list[LocatedFinding], comments: Sequence[Comment], settings: Settings
) -> list[LocatedFinding]:
    """The findings that no comment silences, and one for each comment that names a rule in vain."""
    used: set[tuple[Comment, str]] = set()
    kept = _filtered(found, comments, used)
    idle = []
    for comment in comments if "suppression-unused" in settings.enabled else ():
        names = [
            n for n in comment.rules if (comment, n) not in used and (n in settings.enabled or n not in RULES)
        ]
        if names or not comment.rules:
            finding = unused(RULES, comment, names)
            idle.append(LocatedFinding(finding, settings.severity(finding.rule), comment.span))
    return kept + _filtered(idle, comments, used)


def _filtered(
    found: list[LocatedFinding], comments: Sequence[Comment], used: set[tuple[Comment, str]]
) -> list[LocatedFinding]:
    """Notes in `used` each rule of a comment that silences something."""
    starts: dict[str, list[int]] = {}
    for located in sorted(found, key=lambda located: located.span.start) if comments else ():
        starts.setdefault(located.finding.rule.name, []).append(located.span.start)
    silenced: set[tuple[str, int]] = set()
    covered: set[tuple[str, Span]] = set()
    for comment in comments:
        for name in comment.rules:
            if comment.target and (offsets := starts.get(name)):
                first, stop = (bisect_left(offsets, edge) for edge in comment.target)
                if first < stop:
                    used.add((comment, name))
                if (name, comment.target) not in covered:
                    covered.add((name, comment.target))
                    silenced.update((name, offset) for offset in offsets[first:stop])
    return [located for located in found if (located.finding.rule.name, located.span.start) not in silenced]
