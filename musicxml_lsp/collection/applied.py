"""Turns the ledger of a repair into plain data, for programs."""

from collections.abc import Callable

from musicxml_lsp.compare.change import Side
from musicxml_lsp.repair.ledger import Record, Sighting
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text

from .checking import rounded_down
from .results import AppliedFix, Change, ChangeSide, text_range


def applied_fixes(ledger: Record, repaired: Text) -> tuple[AppliedFix, ...]:
    return tuple(
        AppliedFix(
            located.finding.rule.name,
            fix.title,
            fix.safe,
            rounded_down(confidence),
            tuple(
                Change(
                    change.aspect.value,
                    change.message,
                    _side(change.old, old, ledger.original, ledger.before),
                    _side(change.new, new, repaired, ledger.after),
                )
                for change, old, new in changes
            ),
        )
        for located, (fix, confidence), changes, _ in ledger.entries
    )


def _side(
    side: Side | None,
    sighting: Sighting | None,
    text: Text,
    place: Callable[[Side, Sighting], tuple[Side, Span | None]],
) -> ChangeSide | None:
    if side is None:
        return None
    side, span = place(side, sighting) if sighting else (side, None)
    return ChangeSide(side.part_id, side.measure, side.measure_index, span and text_range(text, span))
