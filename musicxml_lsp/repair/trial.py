"""What edits would do to the findings, learnt by checking the measures that they reach."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..analysis.document import Document
from ..analysis.interpreting import disorder
from ..analysis.slots import Slot
from ..rules.base import RawFinding, Rule, Severity
from ..source.edits import Edit, apply_edits
from ..source.text import Text


class Effect(NamedTuple):
    findings: int
    """How many more errors and warnings there are."""
    hints: int
    ragged: int
    """How much more ragged the voices of its measure are."""
    spoils: bool
    """A measure that had no finding has one."""


def edited_chunks(text: Text, edits: Iterable[Edit]) -> dict[int, str]:
    by_chunk: dict[int, list[Edit]] = {}
    for edit in edits:
        chunk, within = text.locate(edit.start)
        by_chunk.setdefault(chunk, []).append(edit.shifted(within - edit.start))
    return {chunk: apply_edits(text.chunks[chunk], own) for chunk, own in by_chunk.items()}


def try_edits(document: Document, home: Slot, rule: Rule, edits: Sequence[Edit]) -> Effect | None:
    """None if they break the XML, or leave as many findings of the rule. The document is left as it was."""
    chunks, score = document.text.chunks, document.score
    edited = edited_chunks(document.text, edits)
    originals = {chunk: chunks[chunk] for chunk in edited}
    _, ragged_before = disorder(*score.latest(home))
    with score.trial() as reached:
        # The offsets of the text stay as they are: checking needs none.
        try:
            for chunk, text in edited.items():
                chunks[chunk] = text
                if slot := document.slots[chunk]:
                    score.invalidate(slot)
            score.refresh()
        finally:
            for chunk, text in originals.items():
                chunks[chunk] = text
        old = {
            slot: (result.findings if result else ()) + across
            for slot, (_, result, across) in reached.items()
        }
        before = _count((finding for findings in old.values() for finding in findings), rule)
        after = _count((finding for slot in old for finding in slot.findings), rule)
        if after[0] >= before[0] or any(document.slots[chunk] in score.broken for chunk in edited):
            return None
        ragged = disorder(*score.latest(home))[1] - ragged_before
        spoils = any(slot.findings and not findings for slot, findings in old.items())
    return Effect(after[1] - before[1], after[2] - before[2], ragged, spoils)


def _count(findings: Iterable[RawFinding], rule: Rule) -> tuple[int, int, int]:
    """Those of the rule, the errors and warnings, and the hints."""
    own = serious = hints = 0
    for finding in findings:
        own += finding.rule is rule
        hints += (hint := finding.rule.severity is Severity.INFO)
        serious += not hint
    return own, serious, hints
