"""The filter that suppression comments make in a text that is checked as a whole."""

from collections.abc import Sequence

from ..rules.registry import RULES
from ..rules.suppression_unused import unused
from ..source.comments import Comment
from .located import LocatedFinding
from .settings import Settings


def unsuppressed(
    found: list[LocatedFinding], comments: Sequence[Comment], settings: Settings
) -> list[LocatedFinding]:
    """The findings that no comment silences, and one for each comment that names a rule in vain."""
    by_rule: dict[str, list[Comment]] = {}
    for comment in comments:
        for name in comment.rules:
            by_rule.setdefault(name, []).append(comment)
    used: set[tuple[Comment, str]] = set()

    def is_silenced(located: LocatedFinding) -> bool:
        name, at = located.finding.rule.name, located.span.start
        covering = [c for c in by_rule.get(name, ()) if c.target and c.target.start <= at < c.target.end]
        used.update((comment, name) for comment in covering)
        return bool(covering)

    kept = [located for located in found if not is_silenced(located)]
    idle = []
    for comment in comments if "suppression-unused" in settings.enabled else ():
        names = [
            n for n in comment.rules if (comment, n) not in used and (n in settings.enabled or n not in RULES)
        ]
        if names or not comment.rules:
            finding = unused(RULES, comment, names)
            idle.append(LocatedFinding(finding, settings.severity(finding.rule), comment.span))
    return kept + [located for located in idle if not is_silenced(located)]
