"""Holds the parts of a score against all its references, and keeps the outcome up to date without aligning anew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from musicxml_lsp.score.items import Meter

from .alignment import OUTSIDE
from .collation import Collation, Reading
from .reading.midi import Recording
from .signs import SignEffect, SignRun, WrongSign, other_signs, sign_runs
from .tones import BareMeasure, Edition
from .voting import Rival, rivals

_LEAST_OVERFULL = 0.02

Cell = tuple[int, int]
"""A part and one of its measures."""


class WrongSigns(NamedTuple):
    """A wrong clef, or a wrong key in all the parts that have it from one measure on."""

    runs: Sequence[tuple[int, SignRun]]
    reading: Reading


class WrongMeter(NamedTuple):
    rows: range
    meter: Meter
    reading: Reading


class LostMeasures(NamedTuple):
    readings: Sequence[Sequence[Reading | None]]
    """By measure and part."""
    is_before: bool
    """They belong before the measure that has the finding, which is the first."""
    collations: Sequence[Collation]


class FalseMeasure(NamedTuple):
    collations: Sequence[Collation]


Fault = WrongSigns | WrongMeter | LostMeasures | FalseMeasure


class Proof:
    """The parts must line up. `change` takes the new notes of a measure, which keeps its partners."""

    def __init__(self, bars: list[list[BareMeasure]], references: Sequence[Edition | Recording]) -> None:
        self.bars = bars
        self.collations = [Collation(bars, reference) for reference in references]
        rows = range(len(bars[0]))
        self._readings: dict[Cell, list[Reading]] = {}
        self._rivals: dict[Cell, list[Rival]] = {}
        self._signs = [[dict[WrongSign, SignEffect]() for _ in rows] for _ in bars]
        self._leading: list[list[Reading | None]] = [[None for _ in rows] for _ in bars]
        self._is_shared = any(each.sharing(part) for each in self.collations for part in range(len(bars)))
        for part in range(len(bars)):
            for row in rows:
                self._judge(part, row)
        self._runs = [self._runs_of(part) for part in range(len(bars))]
        self._of_measures = dict(self._lost_and_false())
        self._faults: dict[Cell, list[Fault]] = {}
        self._explained: set[Cell] = set()
        self._gather()

    def _judge(self, part: int, row: int) -> None:
        bar, column = self.bars[part][row], [bars[row] for bars in self.bars]
        found = (each.reading(part, each.partners[row], column) for each in self.collations)
        readings = self._readings[part, row] = [each for each in found if each] if bar.is_comparable else []
        if row and any(each.edition.is_played for each in readings):
            readings[:] = [_without_strays(each, self.bars[part][row - 1]) for each in readings]
        against = self._rivals[part, row] = rivals(bar, readings)
        leading = self._leading[part][row] = against[0].reading if against else next(iter(readings), None)
        self._signs[part][row] = other_signs(bar, leading)

    def _runs_of(self, part: int) -> list[SignRun]:
        runs = sign_runs(self._leading[part], self._signs[part])
        return [run for run in runs if any(self._rivals[part, row] for row in run.explained)]

    def change(self, changed: dict[Cell, BareMeasure]) -> set[Cell]:
        """Take the new state of some measures, and return those whose findings may have changed."""
        cells, parts, has_new_meter = set(changed), set(), False
        for (part, row), bar in changed.items():
            old = self.bars[part][row]
            has_new_meter |= (bar.meter, bar.assumed) != (old.meter, old.assumed)
            self.bars[part][row] = bar
            cells |= {(other, row) for other in range(len(self.bars)) if self._is_shared}
        for part, row in cells:
            had_other_signs = bool(self._signs[part][row])
            self._judge(part, row)
            if had_other_signs or self._signs[part][row]:
                parts.add(part)
        old_runs = list(self._runs)
        for part in parts:
            self._runs[part] = self._runs_of(part)
        if self._runs != old_runs or has_new_meter:
            faults, explained = self._faults, self._explained
            self._gather()
            cells |= {*faults, *self._faults, *(explained ^ self._explained)}
        return cells

    def _gather(self) -> None:
        self._faults, self._explained = {}, set()
        alike: dict[object, list[tuple[int, SignRun]]] = {}
        for part, runs in enumerate(self._runs):
            for run in runs:
                alike.setdefault((run.rows.start, run.sign.staff and (part, run.sign.staff)), []).append(
                    (part, run)
                )
                self._explained |= {(part, row) for row in run.explained}
        for group in alike.values():
            part, run = group[0]
            if reading := self._leading[part][run.explained[0]]:
                self._faults.setdefault((part, run.rows.start), []).append(WrongSigns(group, reading))
        for fault in self._wrong_meters():
            self._faults.setdefault((0, fault.rows.start), []).append(fault)
        for (row, _), other in self._of_measures.items():
            self._faults.setdefault((0, row), []).append(other)

    def _wrong_meters(self) -> Iterator[WrongMeter]:
        """Only the length of a measure counts, since 4/4 against 2/2 changes no note."""
        part = next((at for at, own in enumerate(self._leading) if any(own)), 0)
        bars = self.bars[part]

        def their_meter(row: int) -> Meter | None:
            own = [each.length for each in (bars[row].meter, bars[row].assumed) if each]
            meters = [each.bar.meter for each in self._readings[part, row]]
            others = [each for each in meters if own and each and each.length not in own]
            return others[0] if 2 * len(others) > len(meters) + (len(others) < len(meters)) else None

        known = [row for row in range(len(bars)) if any(each.bar.meter for each in self._readings[part, row])]
        for meter, group in groupby(known, key=their_meter):
            rows = list(group)
            reading = self._readings[part, rows[0]][0]
            # Some programs give a pickup or a cadenza a time signature of its own.
            is_irregular = len(rows) == 1 and bars[rows[0]].length == reading.bar.length
            if meter and not is_irregular:
                yield WrongMeter(range(rows[0], rows[-1] + 1), meter, reading)

    def _lost_and_false(self) -> Iterator[tuple[tuple[int, str], Fault]]:
        count = len(self.bars[0])
        for row in range(count + 1):
            covering = [each for each in self.collations if each.partners[min(row, count - 1)] != OUTSIDE]
            losing = [each for each in covering if row in each.lost]
            if _outvote(losing, covering):
                first = min(losing, key=lambda each: (each.is_doubtful, each.edition.is_played))
                readings = [
                    [first.reading(part, at) for part in range(len(self.bars))] for at in first.lost[row]
                ]
                agreeing = [each for each in losing if len(each.lost[row]) == len(readings)]
                yield (max(row - 1, 0), f"lost {row}"), LostMeasures(readings, not row, agreeing)
            denying = [each for each in covering if row < count and each.is_false(row)]
            if _outvote(denying, covering):
                yield (row, "false"), FalseMeasure(denying)

    def faults(self, cell: Cell) -> Sequence[Fault]:
        """Return the faults that reach beyond one measure of one part, and are reported on this one."""
        return self._faults.get(cell, ())

    def rivals(self, cell: Cell, bar: BareMeasure | None = None) -> list[Rival]:
        """Return the readings that speak against a measure, or against the `bar` that a trial puts in its place."""
        if cell in self._explained or (cell[1], "false") in self._of_measures:
            return []
        return self._rivals[cell] if bar is None else rivals(bar, self._readings[cell])

    def readings(self, cell: Cell) -> Sequence[Reading]:
        return self._readings[cell]

    def compares_with(self, collation: Collation) -> bool:
        return any(each.collation is collation for own in self._readings.values() for each in own)

    def count_misread(self, is_recognised: bool) -> tuple[int, int]:
        """Count the measures in which a reference has other pitches, and all in which it has notes.

        Programs write MIDI files with stuck notes and shifted tracks. So one counts only against a score that
        `is_recognised`, or that has overfull measures to show for its misreading.
        """
        bars = [bar for part in self.bars for bar in part]
        is_suspect = is_recognised or sum(not bar.is_sound for bar in bars) >= _LEAST_OVERFULL * len(bars)

        def counts(rival: Rival) -> bool:
            is_witness = is_suspect or not rival.reading.edition.is_played
            return is_witness and rival.found.is_of_pitches and rival.found.is_plain

        compared = [
            self.rivals(cell)
            for cell, readings in self._readings.items()
            if any(tone.height is not None for each in readings for tone in each.bar.tones)
        ]
        return sum(any(map(counts, own)) for own in compared), len(compared)


def _without_strays(reading: Reading, before: BareMeasure) -> Reading:
    """Drop the played notes that are held over the barline only because our tie in the measure before has no end."""
    loose = {t.height for t in before.tones if t.is_tied(onward=True) and t.end < before.length}
    loose -= {t.height for t in before.tones if t.end >= before.length}
    tones = [tone for tone in reading.bar.tones if tone.onset >= 0 or tone.height not in loose]
    return reading._replace(bar=replace(reading.bar, tones=tones)) if loose else reading


def _outvote(some: Sequence[Collation], every: Sequence[Collation]) -> bool:
    """The score sides with the others. Where no reference does, one is enough."""
    others = len(every) - len(some)
    return len(some) > others + bool(others)
