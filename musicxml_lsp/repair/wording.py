"""What reports and hovers say beside a first fix."""

from math import floor

from musicxml_lsp.edit.fix import Basis, Fix

from .measured import is_measured

_UNDECIDED_BELOW = 0.5


def sureness(fix: Fix, confidence: float) -> str:
    """Word how sure a fix is: `safe`, `97%` or `not measured`."""
    named = {Basis.SAFE: "safe", Basis.SAME: "same music", Basis.ASKED: "as asked"}
    return named.get(fix.kind.basis) or percent(confidence, is_measured(fix.kind))


def percent(confidence: float, is_measured: bool) -> str:
    """Rounded down, so that no fix seems to reach a bar that it misses."""
    if not is_measured:
        return "not measured"
    return f"{floor(confidence * 100 + 1e-9)}%" if confidence >= 0.01 else "under 1%"


def grounds(confidence: float, reason: str | None) -> str | None:
    if confidence >= _UNDECIDED_BELOW:
        return reason
    return f"{reason} But nothing decides." if reason else "Nothing decides."
