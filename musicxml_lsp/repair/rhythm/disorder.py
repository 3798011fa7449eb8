"""Looks for signs that a line is too garbled to restore, or that its fault is not in its notes."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, islice

from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.drafts.draft import end_of
from musicxml_lsp.rules.base import Rule, Severity
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import magnitude

from .correction import Features
from .faulty_line import FaultyLine

_NEAR = 6


def disorder(faulty: FaultyLine) -> Features:
    """Return the features that lower the chance of all candidates of a line alike."""
    own = faulty.rest_of_score.slot
    near = [slot for slot in faulty.rest_of_score.around(_NEAR) if slot is not own]
    in_part = [slot for slot in near if slot.part is own.part]
    # A fault that most measures have is the exporter's, and says nothing about this one.
    counts = Counter(rule for slot in near for rule in _other_faults(slot))
    usual = {rule for rule, count in counts.items() if 2 * count > len(near)}
    is_melody = faulty.measure.end.staves == 1 and 3 * sum(map(_has_several_voices, in_part)) <= len(in_part)
    contradictions = faulty.contradictions(faulty.line)
    off_by = float(magnitude(end_of(faulty.line) - faulty.full) / faulty.full) if faulty.full else 0
    return {
        "disorder: other faults nearby": sum(not _other_faults(slot) <= usual for slot in near)
        / (len(near) + _NEAR),
        "disorder: other faults in the measure": float(not _other_faults(own) <= usual),
        "disorder: other parts as long": _share_as_long(faulty, faulty.rest_of_score.beside),
        "disorder: next measures as long": _share_as_long(
            faulty, [s for s in in_part if abs(s.index - own.index) == 1]
        ),
        "disorder: far from full": min(off_by, 1),
        "disorder: too short": float(faulty.must_fill),
        "disorder: overlap in a melody": float(
            is_melody and any(not chord.contradiction for chord in contradictions)
        ),
        "disorder: several voices in a melody": float(is_melody and _has_several_voices(own)),
        "disorder: silent line": float(
            bool(contradictions) and not any(chord.sounds for chord in faulty.line)
        ),
    }


def _other_faults(slot: Slot) -> set[Rule]:
    rules = {finding.rule for finding in slot.findings}
    return {rule for rule in rules if not rule.about_rhythm and rule.severity is not Severity.INFO}


def _has_several_voices(slot: Slot) -> bool:
    items = slot.content.items if slot.content else ()
    runs = groupby(item.voice for item in items if isinstance(item, Note) and not item.chord)
    return len(list(islice(runs, 2))) > 1


def _share_as_long(faulty: FaultyLine, slots: Sequence[Slot]) -> float:
    """Return the share of some measures that have the same wrong length as the faulty one."""
    length = faulty.measure.length
    equal = sum(bool(slot.result and slot.result.summary.length == length) for slot in slots)
    return equal / len(slots) if slots and length != faulty.measure.longest_bar else 0
