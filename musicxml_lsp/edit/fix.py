"""A change that is offered for a finding."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..source.edits import Edit

LAST_RESORT = -20
"""The evidence of a fix that always works and is seldom right. It is listed last."""


@dataclass(slots=True)
class Fix:
    title: str
    change: Sequence[Edit] | Callable[[], Sequence[Edit]]
    """Edits. Or, for a sure fix that reaches far, a function that works them out when it is chosen."""
    safe: bool = False
    evidence: int = 0
    """What speaks for it beyond the findings that it clears. Below 0, it is never chosen unasked."""
    sure: bool = False
    """It clears its finding and does nothing else, so it need not be tried before it is offered."""
    scope: object = None
    """Equal for the fixes of several findings that are one and the same change."""

    def edits(self) -> Sequence[Edit]:
        return self.change() if callable(self.change) else self.change
