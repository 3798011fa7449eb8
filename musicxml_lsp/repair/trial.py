"""What edits would do to the findings, learnt by checking the measures that they reach."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, cast

from ..analysis.document import Document
from ..analysis.slots import Result, Slot
from ..rules.base import Rule, Severity
from ..score.items import Content
from ..source.edits import Edit
from ..source.text import edited_chunks

_FEW_MEASURES = 8


class Effect(NamedTuple):
    findings: int
    """How many more errors and warnings there are."""
    hints: int
    cleared: frozenset[Rule]
    """The rules that have fewer findings."""
    spoils: bool
    """A measure that had no finding has one."""

    @property
    def does_good(self) -> bool:
        return self.findings < 0 or (self.findings == 0 and self.hints < 0)


class Rehearsal(NamedTuple):
    """What a trial has checked. It spares that work if its edits are then made."""

    edits: tuple[Edit, ...]
    edited: dict[int, str]
    checked: dict[Slot, tuple[Content, Result]]

    def lend_to(self, document: Document) -> None:
        """Behind the edits, which must have left the measures where they were."""
        if all(document.text.chunks[chunk] == text for chunk, text in self.edited.items()):
            for slot, (content, result) in self.checked.items():
                slot.content = content
                document.score.lend(slot, result)


def try_edits(document: Document, edits: Sequence[Edit]) -> Effect | None:
    """None if they break the XML. The document is left as it was."""
    if known := document.tried.get(key := tuple(edits)):
        return cast(Effect, known)
    chunks, score = document.text.chunks, document.score
    edited = edited_chunks(document.text, edits)
    originals = {chunk: chunks[chunk] for chunk in edited}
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
        if any(document.slots[chunk] in score.broken for chunk in edited):
            return None
        checked = {
            slot: (slot.content, slot.result)
            for slot, (_, result, _) in reached.items()
            if slot.content and slot.result and slot.result is not result
        }
        document.rehearsals.append(Rehearsal(key, edited, checked))
        more = Counter(finding.rule for slot in old for finding in slot.findings)
        more.subtract(finding.rule for findings in old.values() for finding in findings)
        spoils = any(slot.findings and not findings for slot, findings in old.items())
    hints = sum(count for rule, count in more.items() if rule.severity is Severity.INFO)
    cleared = frozenset(rule for rule, count in more.items() if count < 0)
    effect = Effect(more.total() - hints, hints, cleared, spoils)
    # One change at the start of a part may be offered for a finding in each of its measures.
    if len(old) > _FEW_MEASURES:
        document.tried[key] = effect
    return effect
