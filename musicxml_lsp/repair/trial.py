"""Learns what edits would do to the findings, by making them for a moment and checking the measures that they reach."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.rules.base import Rule, Severity
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.text import edited_chunks


class Effect(NamedTuple):
    """How the findings after a trial differ from those before it."""

    findings: int
    """How many more errors and warnings there are, without those about other programs. It is negative if there are fewer."""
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
    edited = edited_chunks(document.text, edits)
    slots = [slot for chunk in edited if (slot := document.slots[chunk])]
    difference = document.score.try_out(slots, partial(_replaced, document.text.chunks, edited))
    if difference is None:
        return None
    more, spoils = difference
    hints = sum(count for rule, count in more.items() if rule.severity is Severity.INFO)
    cleared = frozenset(rule for rule, count in more.items() if count < 0)
    faults = sum(count for rule, count in more.items() if not rule.about_programs)
    return Effect(faults - hints, hints, cleared, spoils)


@contextmanager
def _replaced(chunks: list[str], edited: Mapping[int, str]) -> Iterator[None]:
    """Put edited chunks in the place of the real ones. The text's offsets stay as they are, since checking needs none."""
    originals = {chunk: chunks[chunk] for chunk in edited}
    try:
        for chunk, text in edited.items():
            chunks[chunk] = text
        yield
    finally:
        for chunk, text in originals.items():
            chunks[chunk] = text
