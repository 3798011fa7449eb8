"""Proofreading: a review that goes by how likely each measure is misread, or through all measures in order."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import prod

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.server.session import Buffer
from musicxml_lsp.source.edits import difference

from .landmarks import Landmark
from .topics import is_about_notes, measure_key, topics

SUSPECT, ALL = "suspect", "all"

_SUSPICIONS = frozenset(name for name, rule in RULES.items() if rule.is_a_suspicion)
# These only order the measures. Recognised measures with such a finding have wrong notes about this often.
_OF_NOTES, _OF_A_TRACE, _OF_ANOTHER = 0.9, 0.35, 0.1
# There is one review at a time, so this holds at most one copy.
_copies: dict[str, Buffer] = {}


def with_suspicions(buffer: Buffer) -> Buffer:
    """Return a copy of a score that also has the findings which are off by default because they are only suspicions.

    It is a copy so that the editor's diagnostics stay as the settings say. It follows the score edit by edit, and may
    still have to be checked. A reference is the better witness, so a score that has one needs no suspicions.
    """
    document = buffer.document
    settings = replace(document.settings, enabled=document.settings.enabled | _SUSPICIONS)
    if settings == document.settings or settings.references or not document.settings.enabled:
        return buffer
    copy = _copies.get(buffer.uri)
    if copy is None or copy.document.settings != settings:
        _copies.clear()
        copy = _copies[buffer.uri] = Buffer(buffer.uri, 0, document.afresh(settings))
    elif copy.document.text.chunks != document.text.chunks:
        copy.document.edit(difference(str(copy.document.text), str(document.text)))
    return copy


def measures(document: Document) -> dict[str, Slot]:
    """Return all measures by their keys, in the order of reading: each in all parts before the next."""
    slots = (slot for part in document.score.parts for slot in part.slots)
    return {
        measure_key(slot.part.id, slot.index, slot.number): slot
        for slot in sorted(slots, key=lambda slot: slot.index)
    }


def approved_keys(document: Document, approvals: Iterable[object]) -> set[str]:
    """Return the measures that a person has found to be right, and whose notes have not changed since."""
    slots = (mark.unchanged(document) for mark in map(Landmark.parse, approvals) if mark)
    return {measure_key(slot.part.id, slot.index, slot.number) for slot in slots if slot}


def agenda(document: Document, order: str, approvals: Iterable[object]) -> dict[str, float]:
    """Return the topics, each with a number that is higher the sooner it is due. Approved measures are left out.

    What is about no single measure comes last.
    """
    found, every, approved = topics(document), measures(document), approved_keys(document, approvals)
    due = {key: slot for key, slot in every.items() if key not in approved}
    if order == ALL:
        ranked = {key: 1 - at / len(due) for at, key in enumerate(due)}
    else:
        ranked = {key: _chance(document, slot, found[key]) for key, slot in due.items() if key in found}
    return ranked | {key: 0 for key in found if key not in every}


def _chance(document: Document, slot: Slot, findings: Sequence[LocatedFinding]) -> float:
    """Estimate the chance that a measure has wrong notes. Each rule speaks once, however many findings it has there."""
    by_rule = {}
    for located in findings:
        rule = located.finding.rule
        usual = _OF_NOTES if is_about_notes(rule) else _OF_A_TRACE if rule.may_be_a_trace else _OF_ANOTHER
        by_rule[rule] = rule.chance_of_misreading(located.finding, document.score.site(slot)) or usual
    return 1 - prod(1 - chance for chance in by_rule.values())
