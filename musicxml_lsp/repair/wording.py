"""What reports and hovers say beside a first fix."""

from math import floor

_UNDECIDED_BELOW = 0.5


def percent(confidence: float) -> str:
    """Rounded down, so that no fix seems to reach a bar that it misses."""
    return f"{floor(confidence * 100 + 1e-9)}%" if confidence >= 0.01 else "under 1%"


def grounds(confidence: float, reason: str | None) -> str | None:
    if confidence >= _UNDECIDED_BELOW:
        return reason
    return f"{reason} But nothing decides." if reason else "Nothing decides."
