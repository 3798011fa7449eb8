"""Learns what edits would do to the findings, by making them for a moment and checking the measures that they reach."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.rules.base import Rule, Severity
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.text import edited_chunks


class Effect(NamedTuple):
    """How the findings after a trial differ from those before it."""

    findings: int
    """How many more errors and warnings there are. It is negative if there are fewer."""
    hints: int
    cleared: frozenset[Rule]
    """The rules that have fewer findings."""
    spoils: bool
    """True if a measure that had no finding has one."""

    @property
    def does_good(self) -> bool:
        return self.findings < 0 or (self.findings == 0 and self.hints < 0)


def is_harmless(document: Document, rule: Rule, edits: Sequence[Edit]) -> bool:
    """Tell whether the edits for a finding of this rule leave the score better, and no clean measure worse."""
    effect = try_edits(document, edits)
    if effect is None or effect.spoils:
        return False
    # A rescale that leaves one measure takes the finding on the divisions there, and so does not clear it.
    return effect.findings < 0 or (effect.findings == 0 and rule in effect.cleared)


def try_edits(document: Document, edits: Sequence[Edit]) -> Effect | None:
    """Return the effect of the edits, or None if they break the XML. The document is left as it was."""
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
        if any(document.slots[chunk] in score.broken for chunk in edited):
            return None
        old = {
            slot: (result.findings if result else ()) + across
            for slot, (_, result, across) in reached.items()
        }
        more = Counter(finding.rule for slot in old for finding in slot.findings)
        more.subtract(finding.rule for findings in old.values() for finding in findings)
        spoils = any(slot.findings and not findings for slot, findings in old.items())
    hints = sum(count for rule, count in more.items() if rule.severity is Severity.INFO)
    cleared = frozenset(rule for rule, count in more.items() if count < 0)
    return Effect(more.total() - hints, hints, cleared, spoils)
