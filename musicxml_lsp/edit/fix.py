"""A change that is offered for a finding."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..source.edits import Edit


class Odds:
    """How many times likelier a fix is to be what was meant than that none of those offered is."""

    DECISIVE = 2000.0
    STRONG = 50.0
    """Enough to be applied unasked, unless it has a rival."""
    FAIR = 2.0
    WEAK = 0.3
    REMOTE = 0.01
    """It always works and is seldom right."""


@dataclass(slots=True)
class Fix:
    title: str
    change: Sequence[Edit] | Callable[[], Sequence[Edit]]
    """Edits. Or, for a fix that reaches far, a function that works them out when it is chosen."""
    safe: bool = False
    odds: float = Odds.STRONG
    reason: str | None = None
    """A sentence on what speaks for it."""
    sure: bool = False
    """It clears its finding and does nothing else, so it need not be tried before it is offered."""
    stand_in: Sequence[Edit] = ()
    """For a fix that reaches far, edits within the measure that are tried in its place."""
    scope: object = None
    """Equal for the fixes of several findings that are one and the same change."""

    def edits(self) -> Sequence[Edit]:
        return self.change() if callable(self.change) else self.change
