"""Applies fixes to a document until none is left."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.located import LocatedFinding, locate
from ..analysis.slots import Slot
from ..rules.base import Rule
from ..score.metering import MeterRun
from ..source.edits import Edit, difference, differences, in_order
from .ranking import is_swamped, ranked_fixes
from .trial import edited_chunks, try_edits

_MOST_ROUNDS = 50


class Choice(NamedTuple):
    """Which fixes are applied. By default, the safe ones."""

    min_confidence: float | None = None
    """Also each first fix that is at least this confident."""
    only: str | None = None
    """Only those for the findings of this rule."""


SAFE = Choice()


class Tally(NamedTuple):
    fixed: Counter[str]
    """By rule, how many findings are gone."""
    held_back: int = 0
    """How many are left because their first fix was not confident enough."""


class Cancelled(Exception):
    """The document is left half repaired."""


def repair(
    document: Document, choice: Choice = SAFE, is_cancelled: Callable[[], bool] = lambda: False
) -> Tally:
    """Change the document. Safe fixes go first, since they can remove the need for others."""
    before, held_back = _count(document), 0
    for stage in dict.fromkeys((choice._replace(min_confidence=None), choice)):
        for _ in range(_MOST_ROUNDS):
            with document.score.holding_meters():
                changed, held_back = _round(document, stage, is_cancelled)
            document.score.refresh()
            if not changed:
                break
    return Tally(before - _count(document), held_back)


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


def _count(document: Document) -> Counter[str]:
    return Counter(located.finding.rule.name for located in locate(document))


def _urgency(located: LocatedFinding) -> tuple[bool, bool]:
    """Notes are judged by their meter, and a tie or a beam by the notes around it."""
    return not _is_of_meter(located), not located.finding.rule.about_rhythm


def _is_of_meter(located: LocatedFinding) -> bool:
    return isinstance(located.finding.detail, MeterRun)


def _round(document: Document, choice: Choice, is_cancelled: Callable[[], bool]) -> tuple[bool, int]:
    """Whether anything changed, and how many fixes were held back."""
    touched: set[Slot | None] = set()
    refused: set[object] = set()
    held_back, arrangements, has_new_meter = 0, document.score.arrangements, False
    for located in sorted(locate(document), key=_urgency):
        if is_cancelled():
            raise Cancelled
        if has_new_meter and not _is_of_meter(located):
            break
        rule, origin, slot = located.finding.rule, located.origin, located.slot
        is_outdated = slot in touched or (origin and not any(f is located.finding for f in origin.findings))
        is_wanted = choice.only in (None, rule.name) and (
            rule.has_safe_fix or choice.min_confidence is not None
        )
        if (
            is_outdated
            or not is_wanted
            or is_swamped(located)
            or not (ranked := ranked_fixes(document, located))
        ):
            continue
        fix, confidence = ranked[0]
        if not fix.safe and (choice.min_confidence is None or confidence < choice.min_confidence):
            held_back += choice.min_confidence is not None
            continue
        if fix.scope is not None and fix.scope in refused:
            continue
        edits = fix.edits()
        if not edits or (
            slot and callable(fix.change) and not fix.sure and not _is_harmless(document, rule, edits)
        ):
            refused.add(fix.scope)
            continue
        touched |= _apply(document, edits, in_frame=slot is None)
        # The findings of the frame all move with it, and so do all others when measures come or go.
        if slot is None or document.score.arrangements != arrangements:
            return True, held_back
        has_new_meter |= _is_of_meter(located)
    return bool(touched), held_back


def _apply(document: Document, edits: Sequence[Edit], in_frame: bool) -> set[Slot | None]:
    """Make the edits, and return the measures that they change."""
    text = document.text
    edited = {} if in_frame else edited_chunks(text, edits)
    touched = {document.slots[chunk] for chunk in edited}
    by_chunk = [
        difference(text.chunks[chunk], new).shifted(text.start(chunk)) for chunk, new in edited.items()
    ]
    for edit in reversed(in_order(edits if in_frame else by_chunk)):
        document.edit(edit)
    document.score.refresh()
    return touched


def _is_harmless(document: Document, rule: Rule, edits: Sequence[Edit]) -> bool:
    effect = try_edits(document, edits)
    return effect is not None and rule in effect.cleared and effect.findings <= 0 and not effect.spoils
