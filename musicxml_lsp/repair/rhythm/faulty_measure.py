"""Finds the faulty lines of a measure, and what each must become."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, repeat

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Draft, Line, draft_of, end_of, lines_of
from musicxml_lsp.repair.typed import meant_lengths
from musicxml_lsp.rules.base import LengthFault, RawFinding, Rule
from musicxml_lsp.rules.parts.part_length_mismatch import PartLengthMismatch
from musicxml_lsp.rules.rhythm.duration_mismatch import DurationMismatch
from musicxml_lsp.rules.rhythm.move_outside_measure import MoveOutsideMeasure
from musicxml_lsp.rules.rhythm.tuplet_length import TupletLength
from musicxml_lsp.rules.rhythm.voice_overlap import VoiceOverlap
from musicxml_lsp.score.time import Time

from .causes.chords import in_one_column
from .causes.voices.numbers import outvoted
from .causes.voices.pieces import late_piece
from .evidence.page import Page
from .evidence.rest_of_score import RestOfScore
from .faulty_line import FaultyLine, spans_of
from .lost_time import counted_end


class FaultyMeasure:
    """A measure as a draft, in which the chords that findings blame are marked with their contradictions.

    Only the findings that it is given count, so what is suppressed or switched off is left alone.
    """

    def __init__(self, score: CheckedScore, slot: Slot, findings: Sequence[RawFinding]) -> None:
        self.site = score.site(slot)
        self.measure = measure = self.site.measure
        self.rest_of_score = RestOfScore(score, slot)
        self._findings = findings
        self._full: dict[int, Time | None] = {}
        self._of_length = [each for each in findings if each.rule.length_fault is LengthFault.OTHER_LENGTH]
        self._is_past_barline = any(each.rule.length_fault is LengthFault.PAST_BARLINE for each in findings)
        items = (event.index for event in measure.events)
        self._page = Page(self.site.editor if score.source.has_editors else None, items)
        draft = draft_of(measure)
        overlaps = self._blamed(VoiceOverlap)
        self._overlapping = {event.voice for event in measure.events if event.index in overlaps}
        contradictions = self._contradictions() or self._hidden_contradictions(draft)
        for chord in outvoted(lines_of(draft), self._overlapping) if overlaps else ():
            # The search settles one contradiction in a chord, and only the voice of a stray one goes with it.
            if all(
                contradictions.get(item, Contradiction.STRAY_CHORD) is Contradiction.STRAY_CHORD
                for item in chord.items
            ):
                first = chord.tones[0].item
                contradictions[first] = contradictions.get(first, Contradiction.NONE) | Contradiction.VOICE
        self.draft = tuple(map(self._marked, draft, repeat(contradictions)))
        self.lines = lines_of(self.draft)
        self.due: Time | None = next((f.detail for f in self._of_length), None)
        """The length that a finding asks for, such as that of the other parts. It is None if no finding does."""
        self._voices = set(measure.voices)

    def _blamed(self, rule: type[Rule]) -> set[int | None]:
        return {finding.place.item for finding in self._findings if isinstance(finding.rule, rule)}

    def _contradictions(self) -> dict[int | None, Contradiction]:
        contradictions: dict[int | None, Contradiction] = {}
        wrong = {event.index for event in self.measure.disagreeing}
        forwards = {shift.index for shift in self.measure.shifts if shift.end > shift.start}
        for finding in self._findings:
            # A forward past the barline is right in itself, if a note before it is too long.
            if isinstance(finding.rule, MoveOutsideMeasure) and finding.place.item in forwards:
                continue
            if contradiction := finding.rule.contradiction:
                related = (place.item for _, place in finding.related if place.item in wrong)
                for item in (finding.place.item, *related):
                    contradictions[item] = contradictions.get(item, Contradiction.NONE) | contradiction
        return contradictions

    def _hidden_contradictions(self, draft: Draft) -> dict[int | None, Contradiction]:
        """Find the slips that have no finding of their own, and show only in the length of the measure."""
        if not (self._is_past_barline or self._blamed(PartLengthMismatch)):
            return {}
        if unjoined := in_one_column(draft, self._page):
            return dict.fromkeys(unjoined, Contradiction.COLUMN)
        bar = self.measure.limit()
        return dict.fromkeys(
            late_piece(draft, bar) if bar and self.measure.length > bar else (), Contradiction.LATE
        )

    @staticmethod
    def _marked(chord: Chord, contradictions: dict[int | None, Contradiction]) -> Chord:
        for item in chord.items if contradictions else ():
            if item in contradictions:
                chord = replace(chord, contradiction=chord.contradiction | contradictions[item])
        return chord

    def _limit(self, staff: int) -> Time | None:
        if self.due is not None and self.due < self.measure.length:
            return self.due
        measure = self.measure
        if self._is_past_barline:
            return measure.bar(staff)
        # An overflow with no finding is suppressed, or its rule is off.
        return measure.limit(staff) if measure.length <= (measure.longest_bar or 0) else None

    def full(self, staff: int = 1) -> Time | None:
        if staff not in self._full:
            self._full[staff] = self._full_length(staff)
        return self._full[staff]

    def _full_length(self, staff: int) -> Time | None:
        """Work out where a full line ends. A pickup is as long as it is in the other parts, or else in the other voices."""
        if self.due is not None:
            return self.due
        limit = self._limit(staff) or self.measure.limit(staff)
        if (
            limit
            and self.measure.length >= limit
            and not (self.measure.length == limit and self.measure.disagreeing)
        ):
            return limit
        summaries = (slot.result.summary for slot in self.rest_of_score.beside if slot.result)
        lengths = [
            s.length for s in summaries if s.reliable and s.length and s.bar == self.measure.longest_bar
        ]
        if lengths:
            return Counter(lengths).most_common(1)[0][0]
        ends = [
            end_of(line)
            for line in self.lines
            if not (any(chord.contradiction for chord in line) or self._has_wrong_bracket(line))
        ]
        return self.measure.length if self.measure.length in ends else self._complement() or limit

    def _complement(self) -> Time | None:
        """For a pickup or a last measure with a wrong duration, return the length that completes the other of the two."""
        slots, measure = self.site.slot.part.slots, self.measure
        if not measure.disagreeing or len(slots) < 3 or self.site.slot not in (slots[0], slots[-1]):
            return None
        other = (slots[0] if self.site.index else slots[-1]).result
        if (
            not (other and other.summary.reliable and (bar := other.summary.bar))
            or bar != measure.longest_bar
        ):
            return None
        lacking = bar - other.summary.length
        return lacking if lacking in (measure.length, self.site.at_durations().length) else None

    def faulty_line(self, lines: Sequence[Line], at: int) -> FaultyLine | None:
        """Describe what the line at an index must become, or return None if it has no fault."""
        line, others = lines[at], [*lines[:at], *lines[at + 1 :]]
        staff = _staff(line)
        voices = self._overlapping.intersection(chord.voice for chord in line)
        taken = spans_of(lines[:at], voices) if voices else {}
        limit, full = self._limit(staff), self.full(staff)
        faulty_line = FaultyLine(
            line,
            self.measure,
            self.measure.meter(staff),
            limit,
            full,
            others,
            taken,
            self._page,
            self.rest_of_score,
        )
        end, faulty_line.has_wrong_bracket = end_of(line), self._has_wrong_bracket(line)
        if (
            full is not None
            and (end < full or any(Contradiction.FILLER in chord.contradiction for chord in line))
            and (self._of_length or self._is_past_barline or self._blamed(DurationMismatch))
        ):
            on_staff = [end_of(other) for other in others if staff in _staves(other)]
            leads = all(other < end or (other == end and place >= at) for place, other in enumerate(on_staff))
            faulty_line.must_fill = self.due is not None and self._is_blamed_for_length(lines, at)
            faulty_line.should_fill = leads and self._may_be_short(line)
            if counted := counted_end(faulty_line, self._blamed(MoveOutsideMeasure)):
                faulty_line.full, faulty_line.is_counted_on, faulty_line.should_fill = counted, True, True
        if (
            faulty_line.is_whole(line)
            and not faulty_line.contradictions(line)
            and not (faulty_line.is_counted_on or (faulty_line.should_fill and self.measure.length != full))
        ):
            return None
        faulty_line.sound = [other for other in others if self._is_sound(other, limit, full)]
        faulty_line.typed = meant_lengths(self.site.slot, self.measure)
        faulty_line.spare_voice = self._spare_voice(line)
        return faulty_line

    def _has_wrong_bracket(self, line: Line) -> bool:
        wrong = self._blamed(TupletLength)
        return bool(wrong) and not wrong.isdisjoint(item for chord in line for item in chord.items)

    def _is_blamed_for_length(self, lines: Sequence[Line], at: int) -> bool:
        if self.due != self.measure.length:
            return at == _longest(lines)
        # The measure is full, and only one of its staves is short.
        blamed = {finding.place.item for finding in self._of_length}
        return any(item in blamed for chord in lines[at] for item in chord.items)

    def _may_be_short(self, line: Line) -> bool:
        """A voice that crosses staves, starts late or is padded need not reach the barline."""
        return len(_staves(line)) == 1 and not any(chord.is_padding and chord.length for chord in line)

    def _is_sound(self, line: Line, limit: Time | None, full: Time | None) -> bool:
        end = end_of(line)
        if any(chord.contradiction or chord.length < 0 for chord in line) or (
            limit is not None and end > limit
        ):
            return False
        return self.due is None or end == full

    def _spare_voice(self, line: Line) -> str:
        own = next((chord.voice for chord in line if chord.tones), "")
        first = int(own) if own.isascii() and own.isdigit() and len(own) < 9 else 1
        voice = next(str(number) for number in count(first + 1) if str(number) not in self._voices)
        self._voices.add(voice)
        return voice


def _staff(line: Line) -> int:
    return next((chord.note.staff for chord in line if chord.tones), 1)


def _staves(line: Line) -> set[int]:
    return {chord.note.staff for chord in line if chord.tones}


def _longest(lines: Sequence[Line]) -> int:
    return max(
        range(len(lines)), key=lambda at: (any(chord.tones for chord in lines[at]), end_of(lines[at]), -at)
    )
