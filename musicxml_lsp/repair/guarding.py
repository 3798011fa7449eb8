"""Compares the score before and after a fix, and refuses one that changes more than its kind permits."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.check.comparing import changes_by, changes_in, lost_words, revised_measures
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.placing import owner
from musicxml_lsp.compare.change import ScoreChange
from musicxml_lsp.compare.guard import unpermitted, upset
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.writing.exactness import has_clear_times
from musicxml_lsp.source.edits import Edit

REFUSALS = logging.getLogger(__name__)
"""Each refusal is a fault in a fix. The tests listen here, and fail on one."""


class Inspection(NamedTuple):
    changes: list[ScoreChange]
    is_refused: bool = False


def with_names_of(located: LocatedFinding, fix: Fix) -> Fix:
    """Return the fix with its finding's elements added to `Fix.on`, each note with its whole chord.

    These are the elements that the `named` part of its permit lets it change.
    """
    if located.origin is None:
        return fix
    names = list(fix.on)
    for place in (located.finding.place, *(place for _, place in located.finding.related)):
        slot = owner(located.origin, place)
        if place.item is not None and slot.content:
            names += [(slot, item) for item in slot.content.chord_at(place.item)]
    return replace(fix, on=names)


def inspect(document: Document, fix: Fix, edits: Sequence[Edit]) -> Inspection:
    """Find what the edits of a fix change. The document must be up to date, and is left as it is."""
    parts = document.score.parts
    named = {(parts.index(slot.part), slot.index, item) for slot, item in fix.on if isinstance(slot, Slot)}
    revised = revised_measures(document, edits)
    changes = changes_by(document, edits) if revised is None else changes_in(document, revised, named)
    objections = [change.message for change in unpermitted(changes, fix.kind.permit, named)]
    if lost := lost_words(document, edits, fix.kind.permit.keeping):
        objections.append(f"It loses text: {' '.join(lost[:8])}.")
    for slot, _, old, new in revised if revised and fix.safe else ():
        why = None if old.holds_the_same(new) else upset(old.music, new.music)
        if why and has_clear_times(document.score.site(slot).at_durations()):
            objections.append(f"Measure {old.number}: {why}.")
    if objections:
        REFUSALS.info('"%s" (%s) is refused. %s', fix.title, fix.kind.name, " ".join(objections[:3]))
    return Inspection(changes, bool(objections))


def guarded_edits(document: Document, fix: Fix) -> Sequence[Edit]:
    """Return the edits of a chosen fix, or none if the guard refuses them.

    Only a fix whose edits are slow to work out (`Fix.reaches_far`) is checked here. Others were checked before they
    were offered.
    """
    edits = fix.edits
    return () if fix.reaches_far and inspect(document, fix, edits).is_refused else edits
