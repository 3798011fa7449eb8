"""Judges the findings and fixes that references give, by exact onsets, lengths and pitches against a corrected score."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.notes import Measure, align, parse, read_measure, read_parts
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.settings_file import RuleSelection
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.reference.proof import FalseMeasure, LostMeasures, WrongMeter, WrongSigns
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.source.edits import apply_edits
from musicxml_lsp.source.text import edited_chunks

Sounds = frozenset[tuple[object, ...]]


def sounds(measure: Measure) -> Sounds:
    return frozenset(note[:3] for note in measure.notes if note.pitch and note.length)


def settings_with(references: Sequence[Path]) -> Settings:
    return RuleSelection().against(references).applied(Settings())


def partners(ours: list[list[Measure]], right: list[list[Measure]]) -> dict[int, int]:
    """A garbled measure between two that are paired takes the place that is left."""
    found = align(ours, right)
    for (a, b), (next_a, next_b) in pairwise(
        [(-1, -1), *sorted(found.items()), (len(ours[0]), len(right[0]))]
    ):
        if next_a - a == next_b - b:
            found |= {a + step: b + step for step in range(1, next_a - a)}
    return found


class Case:
    """A score with its references, beside its correction."""

    def __init__(self, text: str, right: str, references: Sequence[Path]) -> None:
        self.text, self.settings = text, settings_with(references)
        self.ours, self.right = read_parts(parse(text)), read_parts(parse(right))
        self.partners = partners(self.ours, self.right)
        self.document = Document(text, self.settings)
        self.found = [each for each in locate(self.document) if each.finding.rule.has_outside_witness]
        self.places = {
            slot: (at, slot.index) for at, part in enumerate(self.document.score.parts) for slot in part.slots
        }
        self.wrong = {
            (part, row)
            for part, measures in enumerate(self.ours)
            for row, at in self.partners.items()
            if sounds(measures[row]) != sounds(self.right[part][at])
        }

    def reached(self, located: LocatedFinding) -> set[tuple[int, int]]:
        """The measure of a finding. That of a wrong key or clef stands for all the measures that it explains."""
        fault = located.finding.detail and located.finding.detail.fault
        runs = fault.runs if isinstance(fault, WrongSigns) else ()
        return {self.places[located.slot], *((part, row) for part, run in runs for row in run.explained)}

    def is_on_a_fault(self, located: LocatedFinding) -> bool:
        fault, (part, row) = located.finding.detail.fault, self.places[located.slot]
        if isinstance(fault, LostMeasures):
            before = -1 if fault.is_before else self.partners.get(row)
            after = self.partners.get(row + (not fault.is_before), len(self.right[0]))
            return before is not None and after - before - 1 == len(fault.readings)
        if isinstance(fault, FalseMeasure):
            return self._is_false(row)
        if isinstance(fault, WrongMeter):
            lengths = Counter(
                self.right[0][self.partners[at]].length for at in fault.rows if at in self.partners
            )
            return bool(lengths) and lengths.most_common(1)[0][0] * QUARTER == fault.meter.length
        if row not in self.partners:
            return True
        is_too_long = self.ours[part][row].length != self.right[part][self.partners[row]].length
        return is_too_long or bool(self.reached(located) & self.wrong)

    def _is_false(self, row: int) -> bool:
        """Of two equal measures in a row, either may be called the false one."""
        twins = [
            at
            for at in (row - 1, row, row + 1)
            if all(part[at : at + 1] == part[row : row + 1] for part in self.ours)
        ]
        return any(at not in self.partners for at in twins)

    def first_fixes(self) -> Iterator[tuple[LocatedFinding, Fix, set[tuple[int, int]], bool]]:
        """Yield each finding's fixes in order, with the measures that the first restores, and whether each is right."""
        finder = FixFinder(self.document)
        for located in self.found:
            for rank, (fix, _) in enumerate(finder.own_fixes(located) if located.finding.detail else ()):
                if isinstance(located.finding.detail.fault, LostMeasures | FalseMeasure | WrongMeter):
                    yield located, fix, set(), self.is_on_a_fault(located)
                    continue
                if located.slot.index not in self.partners:
                    continue
                restored, better, worse = self._outcome(fix)
                is_right = self.places[located.slot] in restored
                if not isinstance(located.finding.detail.fault, list):
                    is_right = better > 4 * worse
                yield located, fix, set() if rank else restored & self.wrong, is_right

    def _outcome(self, fix: Fix) -> tuple[set[tuple[int, int]], int, int]:
        """Return the measures that are right after a fix, and how many it brings nearer and further."""
        restored, better, worse = set(), 0, 0
        whole = read_parts(parse(apply_edits(self.text, fix.edits))) if fix.reaches_far else None
        for chunk, text in edited_chunks(self.document.text, fix.edits).items():
            slot = self.document.slots[chunk]
            part, row = self.places[slot]
            if row in self.partners:
                new = (
                    whole[part][row]
                    if whole
                    else read_measure(parse(text), slot.result.start.divisions or 1)[0]
                )
                right = sounds(self.right[part][self.partners[row]])
                was, now = (len(sounds(each) ^ right) for each in (self.ours[part][row], new))
                restored |= set() if now else {(part, row)}
                better, worse = better + (now < was), worse + (now > was)
        return restored, better, worse

    def after(self, text: str) -> tuple[int, int, int]:
        """Count the wrong measures that a repaired text has restored, those that it has changed, and the right ones of these."""
        new = read_parts(parse(text))
        places = {at: row for row, at in partners(new, self.right).items()}
        rows = {at: row for row, at in self.partners.items()}
        restored = changed = right = 0
        for part, measures in enumerate(self.right):
            for at, measure in enumerate(measures):
                was = sounds(self.ours[part][rows[at]]) if at in rows else None
                now = sounds(new[part][places[at]]) if at in places else None
                changed += was != now
                right += was != now == sounds(measure)
                restored += was is not None and was != now == sounds(measure)
        return restored, changed, right
