"""One finding for each cause, where the rules and a format's reader have both spoken."""

from collections.abc import Callable, Iterator
from itertools import groupby

from musicxml_lsp.formats.timed import Remark, RemarkKind, TimedMeasure

from .located import LocatedFinding
from .measures.slots import Slot

_OF_LENGTH = ("measure-overflow", "part-length-mismatch", "measure-short")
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
    """Where it is the reader that spoke."""
    return detail if isinstance(detail := located.finding.detail, Remark) else None


def _slot(located: LocatedFinding) -> Slot:
    assert located.slot
    return located.slot


def _is_excused(located: LocatedFinding, measure: TimedMeasure) -> bool:
    return (
        (measure.free or measure.resting)
        and located.finding.rule.name in _OF_LENGTH
        and not remark_of(located)
    )


def _unexplained(column: list[LocatedFinding]) -> Iterator[LocatedFinding]:
    """The findings on one measure of all parts, without those that follow from another."""
    remarks = [remark for remark in map(remark_of, column) if remark]
    parted = any(remark.kind in _OF_LINES for remark in remarks)
    blamed = {remark.note.span for remark in remarks if remark.note and remark.correction}
    loose = {remark.note.span for remark in remarks if remark.note and remark.kind is RemarkKind.LOOSE_TIE}
    voices: dict[str, set[object]] = {}
    for each in column:
        voices.setdefault(each.finding.rule.name, set()).add((each.slot, each.finding.voice))
    for each in column:
        name, voice = each.finding.rule.name, (each.slot, each.finding.voice)
        if name == "measure-short":
            follows = parted or voice in voices.get("tuplet-length", ())
        elif name == "tuplet-length":
            follows = voice in voices.get("part-length-mismatch", ()) and not remark_of(each)
        elif remark_of(each):
            follows = False
        elif name == "chord-duration":
            follows = any(span in blamed for _, span in each.related)
        elif name == "tie-unpaired":
            follows = each.span in loose or any(span in loose for _, span in each.related)
        else:
            follows = parted and name in _OF_LENGTH
        if not follows:
            yield each


def _merged(column: list[LocatedFinding]) -> list[LocatedFinding]:
    alike: dict[object, list[LocatedFinding]] = {}
    for place, each in enumerate(column):
        name, result = each.finding.rule.name, _slot(each).result
        shared = result and name in ("measure-overflow", "measure-short") and not remark_of(each)
        key = (name, result.summary.length, result.summary.bar) if shared and result else place
        alike.setdefault(key, []).append(each)
    kept = []
    for first, *others in alike.values():
        elsewhere = tuple((f"Also in {_slot(o).part.id}", o.span) for o in others if o.slot is not first.slot)
        kept += [
            first._replace(related=first.related + elsewhere),
            *(o for o in others if o.slot is first.slot),
        ]
    return kept
