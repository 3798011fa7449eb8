"""The causes that can be a habit, each with the places where a score could show it."""

from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.rhythm.duration_mismatch import is_of_a_tuplet
from musicxml_lsp.rules.spanners.spanner_unpaired import LooseEnd
from musicxml_lsp.rules.ties.tie_ends import End
from musicxml_lsp.schema.breaches import Breach, BreachKind
from musicxml_lsp.score.items import Content, Flaw, Note
from musicxml_lsp.score.time import QUARTER

from . import chances
from .alternation import Alternation


class Cure(Enum):
    """What the habit itself says about the fix."""

    ADD_THE_END = auto()
    """The finding's own likeliest fix that takes no mark away."""
    OWN_FIX = auto()
    """The finding has only one."""
    CHORD_DURATION = auto()
    ONE_MEASURE_REST = auto()
    TIME_SIGNATURES = auto()
    UNKNOWN = auto()
    """Each finding's first fix must be confident by itself."""


class Cause(NamedTuple):
    name: str
    cure: Cure
    title: str
    """Of the fix, with `{}` for the number of findings."""
    chances: Callable[..., int] | None = None
    """Given a measure's content, its text and `of`, how often the measure could show it. None if it always does."""
    of: tuple[Any, ...] = ()
    fewest: int = 5


FEWEST = 3
_ALTERNATING = Cause(
    "lengths-alternate",
    Cure.TIME_SIGNATURES,
    "Give the alternating measures their time signatures",
    fewest=FEWEST,
)
_ROUNDED = Cause("durations-rounded", Cure.OWN_FIX, "Make all rounded durations exact, with finer divisions")
_CHORD_NOTES = Cause(
    "chord-durations", Cure.CHORD_DURATION, "Give the notes of every chord its duration", chances.chords
)
_RESTS_DOUBLED = Cause(
    "measure-rests-doubled",
    Cure.ONE_MEASURE_REST,
    "Let every measure rest last one measure",
    chances.measure_rests,
)
_RESTS_OFF = _RESTS_DOUBLED._replace(name="measure-rests-mistimed")
_TIES_HALVED = Cause("ties-incomplete", Cure.ADD_THE_END, "Complete all {} ties", chances.ties, (True,))
_OF_LENGTH = ("measure-overflow", "measure-short")
_OF_RESTS = ("measure-overflow", "duration-mismatch", "voice-overlap", "part-length-mismatch")
_OF_CHORDS = ("duration-mismatch", "chord-duration", "invalid-value")
_OF_ROUNDING = ("duration-rounded", "divisions-too-coarse")
RULES_WITH_HABITS = frozenset(
    (*_OF_LENGTH, *_OF_RESTS, *_OF_CHORDS, "spanner-unpaired", "tie-unpaired", "tie-incomplete", "schema")
) | {*_OF_ROUNDING}


class Causes:
    """Names the cause of findings, for a score as it now stands."""

    def __init__(self, alternation: Alternation, most_measures: int) -> None:
        self.alternation, self._most_measures = alternation, most_measures

    def of(self, slot: Slot, finding: RawFinding) -> Cause | None:
        """`slot` is the measure in which the finding stands."""
        rule, detail = finding.rule.name, finding.detail
        if isinstance(detail, LooseEnd):
            return _of_spanner(detail.end.mark.kind, detail.end.mark.number, detail.end.start)
        if rule in ("tie-unpaired", "tie-incomplete"):
            return _of_tie(finding)
        if rule == "schema":
            return _of_breach(detail.detail) if isinstance(detail, Flaw) else None
        if rule in _OF_ROUNDING:
            return _ROUNDED
        content, item = slot.content, finding.place.item
        if content is None or rule not in RULES_WITH_HABITS:
            return None
        note = content.items[item] if item is not None else None
        if isinstance(note, Note) and item is not None:
            if rule in _OF_RESTS and note.rest and (cause := self._of_rests(slot, content, note)):
                return cause
            if rule in _OF_CHORDS and note.chord and chances.is_mistimed_in_chord(content, item):
                return _CHORD_NOTES
            if rule == "duration-mismatch":
                return _of_duration(slot, note)
        return _ALTERNATING if rule in _OF_LENGTH and self.alternation.holds_at(slot) else None

    def _of_rests(self, slot: Slot, content: Content, rest: Note) -> Cause | None:
        # In a part that lacks measures, a long rest stands for several.
        if not slot.result or not slot.result.summary.bar or len(slot.part.slots) < self._most_measures:
            return None
        if not (rests := chances.resting_voices(content).get((rest.staff, rest.voice))):
            return None
        length = sum(each.duration or 0 for each in rests) * QUARTER
        bar = slot.result.summary.bar * (slot.result.end.divisions or 1)
        return _RESTS_DOUBLED if length == 2 * bar else _RESTS_OFF if length > bar else None


@lru_cache(maxsize=256)
def _of_spanner(kind: str, number: str, start: bool) -> Cause:
    if kind == "beam":
        name, title = ("never-ended", "End all {} beams") if start else ("never-begun", "Mend all {} beams")
        return Cause(f"beams-{name}", Cure.ADD_THE_END, title, chances.beams, (number, start))
    name = f"{kind}s-never-{'stopped' if start else 'started'}"
    if kind == "wavy-line" and start:
        return Cause(name, Cure.ADD_THE_END, "Stop all {} wavy lines", chances.spanners, (kind, start))
    return Cause(name, Cure.UNKNOWN, "Fix all {} like it", chances.spanners, (kind, start))


def _of_tie(finding: RawFinding) -> Cause | None:
    if finding.rule.name == "tie-incomplete" or (finding.related and not isinstance(finding.detail, End)):
        return _TIES_HALVED._replace(
            name=f"ties-{'incomplete' if finding.rule.name == 'tie-incomplete' else 'halved'}"
        )
    if not isinstance(finding.detail, End) or finding.related:
        return None
    start = finding.detail.mark.start
    name, title = ("stopped", "Stop all {} ties") if start else ("started", "Start all {} ties")
    return Cause(f"ties-never-{name}", Cure.ADD_THE_END, title, chances.ties, (start,))


def _of_breach(breach: Breach) -> Cause:
    if breach.kind is BreachKind.MISPLACED:
        parent = breach.names[-2]
        title = f"Put the children of every <{parent}> in order"
        return Cause(
            f"order-in-{parent}",
            Cure.OWN_FIX,
            title,
            chances.parents,
            (parent, *sorted((breach.name, breach.sibling or ""))),
        )
    name = "-".join(filter(None, (breach.kind.name.lower().replace("_", "-"), breach.name, breach.attribute)))
    return Cause(name, Cure.UNKNOWN, "Fix all {} like it", chances.elements, (breach.name, breach.attribute))


def _of_duration(slot: Slot, note: Note) -> Cause | None:
    if not (slot.result and note.value and note.written and note.duration):
        return None
    factor = Fraction(note.duration * QUARTER, note.written * (slot.result.end.divisions or 1))
    name = f"durations-times-{factor.limit_denominator(12)}"
    if is_of_a_tuplet(factor) and not note.in_tuplet and not note.value.dots:
        return Cause(name, Cure.UNKNOWN, "Fix all {} like it", chances.tuplets)
    return Cause(name, Cure.UNKNOWN, "Fix all {} like it", chances.values, (note.value,))
