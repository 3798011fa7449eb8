"""Keeps up to date which runs of measures have a wrong or missing time signature."""

from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.meter.meter_mismatch import MeterMismatch
from musicxml_lsp.rules.meter.meter_missing import MeterMissing
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import Time

from .meter_runs import Columns, find_missing_meters, find_wrong_meters
from .slots import Part, Result, Slot


class Outdated(NamedTuple):
    """The measures to check again: by themselves (`wholly`), or only against others (`across`)."""

    wholly: set[Slot]
    across: set[Slot]


class Meters:
    """Judges the time signatures of a score.

    A run with a wrong time signature gets one finding. Its measures are then checked in the meter that they really
    have, the *assumed* one, so that they do not each get a finding too.
    """

    def __init__(self, enabled: frozenset[str]) -> None:
        self.is_stale = False
        self.findings: dict[Slot, RawFinding] = {}
        self.disputed: set[Slot] = set()
        self.verdicts = 0
        """How often the judgement has changed."""
        self._enabled = enabled
        self._odd: dict[tuple[Part, Time], set[int]] | None = None
        """By part and by the length of the meter, the measures of another length. None if all must be read again."""
        self._columns: Columns = {}
        self._assumed: dict[Slot, Meter] = {}

    def keep_only(self, present: set[Slot]) -> None:
        self._odd = None
        self._assumed = {slot: meter for slot, meter in self._assumed.items() if slot in present}
        self.findings = {slot: finding for slot, finding in self.findings.items() if slot in present}
        self.is_stale = True

    def note(self, slot: Slot, old: Result | None, new: Result) -> None:
        """Take note that a measure has been checked again, and become stale if that may change the judgement."""
        if old and _what_the_meter_rests_on(old) == _what_the_meter_rests_on(new):
            return
        self.is_stale = True
        if old is None or old.non_controlling != new.non_controlling:
            self._odd = None
        if self._odd is not None:
            self._columns.pop(slot.index, None)
            self._columns.pop(slot.index + 1, None)
            if stated := old and old.metering.stated:
                self._odd.get((slot.part, stated.length), set()).discard(slot.index)
            _file_if_odd(self._odd, slot)

    def assumed(self, slot: Slot) -> Meter | None:
        return self._assumed.get(slot)

    def judge(self, parts: Sequence[Part]) -> Outdated:
        mismatch, missing = RULES[MeterMismatch.name], RULES[MeterMissing.name]
        assert isinstance(mismatch, MeterMismatch)
        assert isinstance(missing, MeterMissing)
        if self._odd is None:
            self._odd, self._columns = {}, {}
            for slot in (slot for part in parts for slot in part.slots):
                _file_if_odd(self._odd, slot)
        odd = self._odd if mismatch.name in self._enabled else {}
        runs, assumed, disputed = find_wrong_meters(parts, odd, self._columns)
        findings = {
            slot: mismatch.of_run(run, slot.result.metering.time) for slot, run in runs.items() if slot.result
        }
        changed = () if assumed == self._assumed else assumed.items() ^ self._assumed.items()
        outdated = Outdated({slot for slot, _ in changed}, set())
        unmetered, reported = find_missing_meters(parts), set()
        for part in parts:
            run = unmetered.get(part)
            if part.usual_length != (length := run.length if run else None):
                part.usual_length = length
                outdated.across.update(part.slots)
            kind = length, part if part.own_barlines else len(part.slots)
            if run and missing.name in self._enabled and kind not in reported:
                reported.add(kind)
                findings[part.slots[0]] = missing.of_run(run)
        outdated.across.update(slot for slot, _ in findings.items() ^ self.findings.items())
        self.verdicts += any(outdated) or disputed != self.disputed
        self.findings, self.disputed, self._assumed, self.is_stale = findings, disputed, assumed, False
        return outdated


def _what_the_meter_rests_on(result: Result) -> tuple[object, ...]:
    return result.metering, result.summary.flow, result.non_controlling, bool(result.end.meters)


def _file_if_odd(odd: dict[tuple[Part, Time], set[int]], slot: Slot) -> None:
    if slot.result and slot.result.metering.is_odd and (stated := slot.result.metering.stated):
        odd.setdefault((slot.part, stated.length), set()).add(slot.index)
