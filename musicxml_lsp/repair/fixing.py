"""Applies fixes to a document until none is left."""

from collections import Counter
from collections.abc import Sequence

from ..analysis.document import Document
from ..analysis.located import LocatedFinding, locate
from ..analysis.slots import Slot
from ..edit.fix import Fix
from ..source.edits import Edit, difference, differences, in_order
from .ranking import clear_choice, is_swamped, ranked_fixes
from .trial import edited_chunks, try_edits

_MOST_ROUNDS = 50


def repair(document: Document, unsafe: bool = False, only: str | None = None) -> Counter[str]:
    """Change the document, and return by rule how many findings are gone.

    Safe fixes go first. With `unsafe`, so does a first fix that is clearly ahead of the second.
    With `only`, the first fix of each finding of that rule is applied, unless the evidence is against it.
    """
    before = _tally(document)
    for allowed in (False, True)[: 1 + (unsafe or only is not None)]:
        for _ in range(_MOST_ROUNDS):
            if not _round(document, allowed, only):
                break
    return before - _tally(document)


def net_edits(old: Sequence[str], new: Sequence[str]) -> list[Edit]:
    """From the chunks of a text before and after a repair, the edits that it made."""
    if len(old) != len(new):
        return [difference("".join(old), "".join(new))]
    edits, offset = [], 0
    for was, now in zip(old, new, strict=True):
        if was != now:
            edits += [edit.shifted(offset) for edit in differences(was, now)]
        offset += len(was)
    return edits


def _tally(document: Document) -> Counter[str]:
    return Counter(located.finding.rule.name for located in locate(document))


def _round(document: Document, unsafe: bool, only: str | None) -> bool:
    touched: set[Slot | None] = set()
    refused: set[object] = set()
    for located in locate(document):
        rule, origin, slot = located.finding.rule, located.origin, located.slot
        outdated = slot in touched or (origin and not any(f is located.finding for f in origin.findings))
        if outdated or only not in (None, rule.name) or not (unsafe or rule.has_safe_fix):
            continue
        fix = _choose(document, located, unsafe, only)
        if fix is None or (fix.scope is not None and fix.scope in refused):
            continue
        edits = fix.edits()
        if not edits or (slot and callable(fix.change) and not _is_harmless(document, slot, located, edits)):
            refused.add(fix.scope)
            continue
        if slot is None:
            # The frame's findings all move with it, so they are taken one in a round.
            for edit in reversed(in_order(edits)):
                document.edit(edit)
            document.score.refresh()
            return True
        for chunk, text in edited_chunks(document.text, edits).items():
            touched.add(document.slots[chunk])
            document.edit(difference(document.text.chunks[chunk], text).shifted(document.text.start(chunk)))
        document.score.refresh()
    return bool(touched)


def _choose(document: Document, located: LocatedFinding, unsafe: bool, only: str | None) -> Fix | None:
    ranked = [] if is_swamped(located) else ranked_fixes(document, located)
    if ranked and (ranked[0].fix.safe or (unsafe and only and ranked[0].fix.evidence >= 0)):
        return ranked[0].fix
    return clear_choice(ranked) if unsafe else None


def _is_harmless(document: Document, slot: Slot, located: LocatedFinding, edits: Sequence[Edit]) -> bool:
    effect = try_edits(document, slot, located.finding.rule, edits)
    return effect is not None and effect.findings <= 0 and not effect.spoils
