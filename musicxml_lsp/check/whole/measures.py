"""Gives the checker the measures of a score that was read as a whole, and places its findings in the text."""

from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.check.placing import owner
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.timed import Remark, RemarkKind, TimedMeasure, TimedNote, TimedScore, content_of
from musicxml_lsp.rules.base import Place, RawFinding, Rule
from musicxml_lsp.rules.meter.measure_overflow import MeasureOverflow
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.rules.parts.part_length_mismatch import PartLengthMismatch
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.rhythm.duration_mismatch import DurationMismatch
from musicxml_lsp.rules.rhythm.tuplet_length import TupletLength
from musicxml_lsp.rules.ties.tie_unpaired import TieUnpaired
from musicxml_lsp.rules.xml.measure_unchecked import MeasureUnchecked
from musicxml_lsp.score.instruments import is_string_instrument
from musicxml_lsp.score.items import Attributes, Content
from musicxml_lsp.source.edits import Span

NOWHERE = Span(0, 0)
_RULE_OF: dict[RemarkKind, type[Rule]] = {
    RemarkKind.PAST_BARLINE: MeasureOverflow,
    RemarkKind.OUT_OF_STEP: PartLengthMismatch,
    RemarkKind.LINE_APART: DurationMismatch,
    RemarkKind.SHORT_VOICE: MeasureShort,
    RemarkKind.WRONG_RATIO: TupletLength,
    RemarkKind.LOOSE_TIE: TieUnpaired,
    RemarkKind.UNCOUNTED: MeasureUnchecked,
}


class TimedMeasures:
    """This is the `sites.Source` of such a score. A slot's chunk counts the measures of all parts."""

    has_editors = False

    def __init__(self, score: TimedScore) -> None:
        self._timed = [measure for part in score.parts for measure in part.measures]
        self._sources: dict[Slot, list[TimedNote | None]] = {}
        chunks = iter(range(len(self._timed)))
        self.parts = [
            Part(part.id, [Slot(next(chunks)) for _ in part.measures], part.instrument)
            for part in score.parts
        ]
        for part in self.parts:
            part.start = part.start._replace(strings=is_string_instrument(part.instrument, ()))

    def content(self, slot: Slot) -> Content:
        content, self._sources[slot] = content_of(self.timed(slot))
        meter, attributes = self.timed(slot).meter, content.items[0]
        # Every timed measure names its meter, but only a change stands for a time signature.
        if slot.index and meter and meter == self._timed[slot.chunk - 1].meter:
            assert isinstance(attributes, Attributes)
            attributes.meters = ()
        return content

    def editor(self, slot: Slot) -> Editor:
        raise TypeError("Only MusicXML has an editor.")

    def measure_tag(self, slot: Slot) -> None:
        return None

    def ignored_rules(self, slot: Slot, item: int) -> set[str]:
        raise TypeError("Only MusicXML is rescaled.")

    def timed(self, slot: Slot) -> TimedMeasure:
        return self._timed[slot.chunk]

    def note(self, origin: Slot, place: Place) -> TimedNote | None:
        return None if place.item is None else self._sources[owner(origin, place)][place.item]

    def span(self, origin: Slot, place: Place) -> Span:
        note = self.note(origin, place)
        return (note and note.span) or self.timed(owner(origin, place)).span or NOWHERE

    def raw(self, slot: Slot, remark: Remark) -> RawFinding:
        """Turn a remark of the reader into a finding, whose detail is the remark."""
        items, note = slot.content.items if slot.content else (), remark.note.note if remark.note else None
        item = items.index(note) if note and note in items else None
        return RawFinding(
            RULES[_RULE_OF[remark.kind].name],
            remark.message,
            Place(item),
            note.voice if note else None,
            (),
            remark,
        )
