"""Keeps the verdicts on a score's meters up to date."""

from collections.abc import Sequence
from typing import NamedTuple

from ..rules.base import RawFinding
from ..rules.meter_mismatch import MeterMismatch
from ..rules.meter_missing import MeterMissing
from ..rules.registry import RULES
from ..score.items import Meter
from .meter_runs import find_missing_meters, find_wrong_meters
from .slots import Part, Slot


class Outdated(NamedTuple):
    """The measures to check again."""

    wholly: set[Slot]
    across: set[Slot]


class Meters:
    def __init__(self, enabled: frozenset[str]) -> None:
        self.is_stale = False
        self.findings: dict[Slot, RawFinding] = {}
        self.disputed: set[Slot] = set()
        self._enabled = enabled
        self._odd: set[Slot] = set()
        self._assumed: dict[Slot, Meter] = {}

    def keep_only(self, present: set[Slot]) -> None:
        self._odd &= present
        self._assumed = {slot: meter for slot, meter in self._assumed.items() if slot in present}
        self.findings = {slot: finding for slot, finding in self.findings.items() if slot in present}
        self.is_stale = True

    def note(self, slot: Slot) -> None:
        """What a measure says about its meter has changed."""
        self.is_stale = True
        if slot.result and slot.result.metering.is_odd:
            self._odd.add(slot)
        else:
            self._odd.discard(slot)

    def assumed(self, slot: Slot) -> Meter | None:
        return self._assumed.get(slot)

    def judge(self, parts: Sequence[Part]) -> Outdated:
        mismatch, missing = RULES[MeterMismatch.name], RULES[MeterMissing.name]
        assert isinstance(mismatch, MeterMismatch)
        assert isinstance(missing, MeterMissing)
        runs, assumed, self.disputed = find_wrong_meters(
            parts, self._odd if mismatch.name in self._enabled else ()
        )
        findings = {
            slot: mismatch.of_run(run, slot.result.metering.time) for slot, run in runs.items() if slot.result
        }
        outdated = Outdated({slot for slot, _ in assumed.items() ^ self._assumed.items()}, set())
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
        self.findings, self._assumed, self.is_stale = findings, assumed, False
        return outdated
