"""Keeps one finding for each cause, where both the rules and a format's reader have reported it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.formats.timed import Remark, RemarkKind, TimedMeasure
from musicxml_lsp.rules.meter.measure_overflow import MeasureOverflow
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.rules.parts.part_length_mismatch import PartLengthMismatch
from musicxml_lsp.rules.rhythm.chord_duration import ChordDuration
from musicxml_lsp.rules.rhythm.tuplet_length import TupletLength
from musicxml_lsp.rules.ties.tie_unpaired import TieUnpaired

_OF_LENGTH = (MeasureOverflow, PartLengthMismatch, MeasureShort)
_OF_LINES = (RemarkKind.PAST_BARLINE, RemarkKind.OUT_OF_STEP, RemarkKind.LINE_APART)


def by_cause(
    found: list[LocatedFinding], timed: Callable[[Slot], TimedMeasure], merge_parts: bool
) -> list[LocatedFinding]:
    """With `merge_parts`, a length that several parts share is one finding."""
    kept: list[LocatedFinding] = []
    for _, group in groupby(
        sorted(found, key=lambda each: _slot(each).index), lambda each: _slot(each).index
    ):
        column = [each for each in group if not _is_excused(each, timed(_slot(each)))]
        column = list(_unexplained(column))
        kept += _merged(column) if merge_parts else column
    return sorted(kept, key=lambda each: _slot(each).chunk)


def remark_of(located: LocatedFinding) -> Remark | None:
    """Return the reader's remark, if the finding comes from the reader and not from a rule."""
    return detail if isinstance(detail := located.finding.detail, Remark) else None


def _slot(located: LocatedFinding) -> Slot:
    assert located.slot
    return located.slot


def _is_excused(located: LocatedFinding, measure: TimedMeasure) -> bool:
    return (
        (measure.free or measure.resting)
        and isinstance(located.finding.rule, _OF_LENGTH)
        and not remark_of(located)
    )


def _unexplained(column: list[LocatedFinding]) -> Iterator[LocatedFinding]:
    """The findings on one measure of all parts, without those that follow from another."""
    remarks = [remark for remark in map(remark_of, column) if remark]
    parted = any(remark.kind in _OF_LINES for remark in remarks)
    blamed = {remark.note.span for remark in remarks if remark.note and remark.correction}
    loose = {remark.note.span for remark in remarks if remark.note and remark.kind is RemarkKind.LOOSE_TIE}
    voices: dict[type, set[object]] = {}
    for each in column:
        voices.setdefault(type(each.finding.rule), set()).add((each.slot, each.finding.voice))
    for each in column:
        rule, voice = type(each.finding.rule), (each.slot, each.finding.voice)
        if rule is MeasureShort:
            follows = parted or voice in voices.get(TupletLength, ())
        elif rule is TupletLength:
            follows = voice in voices.get(PartLengthMismatch, ()) and not remark_of(each)
        elif remark_of(each):
            follows = False
        elif rule is ChordDuration:
            follows = any(span in blamed for _, span in each.related)
        elif rule is TieUnpaired:
            follows = each.span in loose or any(span in loose for _, span in each.related)
        else:
            follows = parted and rule in _OF_LENGTH
        if not follows:
            yield each


def _merged(column: list[LocatedFinding]) -> list[LocatedFinding]:
    alike: dict[object, list[LocatedFinding]] = {}
    for place, each in enumerate(column):
        rule, result = type(each.finding.rule), _slot(each).result
        shared = result and rule in (MeasureOverflow, MeasureShort) and not remark_of(each)
        key = (rule, result.summary.length, result.summary.bar) if shared and result else place
        alike.setdefault(key, []).append(each)
    kept = []
    for first, *others in alike.values():
        elsewhere = tuple((f"Also in {_slot(o).part.id}", o.span) for o in others if o.slot is not first.slot)
        kept += [
            replace(first, related=first.related + elsewhere),
            *(o for o in others if o.slot is first.slot),
        ]
    return kept
