"""Finds the runs of measures whose time signature is wrong or missing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.meter.metering import Metering, MeterRun
from musicxml_lsp.score.meter.signatures import likely_meters
from musicxml_lsp.score.time import Time

from .slots import Part, Slot

_FEWEST_MEASURES = 3
# What a measure adds to a run's score. These keep lengths that alternate from being a run.
_AGREES, _IRREGULAR, _FITS = 1, -2, -3
_DEEPEST_DIP = 7
_MOST_STRAGGLERS = 2
_MOST_DISSENT = 0.02
_FEWEST_UNMETERED, _NEARLY_ALL = 4, 0.8


class WrongMeters(NamedTuple):
    """The runs of measures whose time signature is wrong."""

    runs: dict[Slot, MeterRun]
    """Each run, by the measure on which it is reported."""
    assumed: dict[Slot, Meter]
    """The meter in which a measure is checked, where that is not the stated one."""
    disputed: set[Slot]
    """The measures of runs that may have lost notes instead."""


class _MeterColumn(NamedTuple):
    """One measure of the parts whose meter there has the length in question."""

    slots: list[Slot]
    length: Time | None
    """The length that most of the parts hold. It is None where they rest or disagree."""
    at_joint: bool
    """It may be half of a split measure, a pickup or a last measure."""
    has_time: bool
    is_stated: bool
    """Another part has a time signature of that length, and fills it."""


Columns = dict[int, dict[object, _MeterColumn | None]]
"""The columns that have been read, by index. An entry holds until its measures, or those before them, change."""


def find_wrong_meters(
    parts: Sequence[Part], odd: Mapping[tuple[Part, Time], Iterable[int]], read: Columns
) -> WrongMeters:
    """Find the runs of measures that agree on another length than their time signature gives.

    `odd` has the measures that lack their meter's length, by part and that length. Only the measures around them are
    read.
    """
    groups: dict[object, list[Part]] = {}
    for part in parts:
        groups.setdefault(_group(part), []).append(part)
    seeds: dict[tuple[object, Time], set[int]] = {}
    for (part, bar), indices in odd.items():
        seeds.setdefault((_group(part), bar), set()).update(indices)
    verdicts = WrongMeters({}, {}, set())
    for (group, bar), indices in seeds.items():
        track = _MeasuresInMeter(groups[group], bar, read)
        # Most odd measures stand alone. A run has two close together, or a witness in another part.
        starts = sorted(
            index
            for index in indices
            if not indices.isdisjoint(range(index + 1, index + 5)) or track.is_stated_beside(index)
        )
        for run in track.runs(starts):
            track.record(run, verdicts)
    return verdicts


def find_missing_meters(parts: Sequence[Part]) -> dict[Part, MeterRun]:
    """The parts with no time signature, nearly all of whose measures have one length."""
    found, known = {}, None
    for part in parts:
        last = part.slots[-1].result if part.slots else None
        if last is None or last.end.meters:
            continue
        held = [metering.held for metering in map(_metering, part.slots) if metering.held]
        for length, count in Counter(held).most_common(1):
            # A pickup, and the last measure that completes it, say nothing against a meter.
            counted = len(held) - (held[0] < length) - (held[-1] < length)
            if count >= max(_FEWEST_UNMETERED, _NEARLY_ALL * counted) and likely_meters(length, None):
                known = known if known is not None else _first_meters(parts)
                beside = next((meter for meter in known if meter.length == length), None)
                found[part] = MeterRun(None, length, 0, len(part.slots), count, beside=beside)
    return found


def _first_meters(parts: Sequence[Part]) -> set[Meter]:
    return {meter for part in parts if part.slots and (meter := _metering(part.slots[0]).stated)}


def _group(part: Part) -> object:
    """Equal for the parts whose measures line up."""
    return part if part.own_barlines else len(part.slots)


def _metering(slot: Slot) -> Metering:
    assert slot.result is not None
    return slot.result.metering


class _MeasuresInMeter:
    """The measures of parts that line up, as far as their meters have one length."""

    def __init__(self, parts: Sequence[Part], bar: Time, read: Columns) -> None:
        self._parts, self._bar, self._columns = parts, bar, read
        self._key = _group(parts[0]), len(parts), bar
        self._size = len(parts[0].slots)
        self._meters: list[Meter] | None = None

    def runs(self, starts: Iterable[int]) -> Iterator[MeterRun]:
        cores: list[tuple[int, int, Time]] = []
        for start in starts:
            if (not cores or start > cores[-1][1]) and (core := self._core(start)):
                cores.append(core)
        floor = 0
        for place, (first, last, length) in enumerate(cores):
            ceiling = cores[place + 1][0] if place + 1 < len(cores) else self._size
            first, from_time = self._head(first, floor, length)
            last, returns = self._tail(last, ceiling, length)
            floor = last + 1
            yield self._run(range(first, last + 1), length, from_time, returns)

    def record(self, run: MeterRun, verdicts: WrongMeters) -> None:
        meter = run.beside or likely_meters(run.length, run.stated, run.known)[0][0]
        columns = [self._column(index) for index in range(run.first, run.first + run.measures)]
        slots = [slot for column in columns if column for slot in column.slots]
        verdicts.runs[slots[0]] = run
        verdicts.disputed.update(slots if run.disputed else ())
        for slot in slots:
            held, rests = _metering(slot)[1:3]
            # Where the time signature may be right after all, no measure is blamed for following it.
            if held == run.length or not (run.disputed or (rests and held == self._bar)):
                verdicts.assumed[slot] = meter

    def is_stated_beside(self, index: int) -> bool:
        column = self._column(index) if len(self._parts) > 1 else None
        return column is not None and column.is_stated

    def _column(self, index: int) -> _MeterColumn | None:
        known = self._columns.setdefault(index, {})
        if self._key not in known:
            known[self._key] = self._read(index) if 0 <= index < self._size else None
        return known[self._key]

    def _read(self, index: int) -> _MeterColumn | None:
        slots, has_time, at_joint = [], False, index in (0, self._size - 1)
        votes: dict[Time, int] = {}
        for part in self._parts:
            slot = part.slots[index]
            stated, held, rests, time = _metering(slot)[:4]
            if stated and stated.length == self._bar:
                slots.append(slot)
                has_time |= time is not None
                if held and not rests:
                    votes[held] = votes.get(held, 0) + 1
            before = part.slots[max(index - 1, 0)]
            at_joint = at_joint or any(each.result and each.result.summary.flow for each in (slot, before))
        # A part that has the right time signature is a witness too.
        witnessed = set()
        for stated, held in (_metering(part.slots[index])[:2] for part in self._parts):
            if stated and held and stated.length == held != self._bar and held in votes:
                votes[held] += 1
                witnessed.add(held)
        most = max(votes.values(), default=0)
        winners = [length for length, count in votes.items() if count == most]
        length = winners[0] if len(winners) == 1 else self._bar if self._bar in winners else None
        return _MeterColumn(slots, length, at_joint, has_time, length in witnessed) if slots else None

    def _points(self, column: _MeterColumn, length: Time) -> int:
        if column.length is None or (column.at_joint and column.length < max(length, self._bar)):
            return 0
        return _AGREES if column.length == length else _FITS if column.length == self._bar else _IRREGULAR

    def _core(self, start: int) -> tuple[int, int, Time] | None:
        """Starting at an odd measure, find the stretch in which its length prevails most. Return its ends and that
        length.
        """
        opening = self._column(start)
        if opening is None or (length := opening.length) is None or length == self._bar:
            return None
        score = best = agreeing = 0
        index = last = start
        while (column := self._column(index)) and score >= max(best - _DEEPEST_DIP, 0):
            if column.has_time and column.length == self._bar:
                break
            score += self._points(column, length)
            if column.length == length and score >= best:
                best, last, agreeing = score, index, agreeing + 1
            index += 1
        # Pickups and split measures may share a length too, so most must stand where none of those can.
        is_run = best > 0 and agreeing >= _FEWEST_MEASURES
        if is_run and best < _FEWEST_MEASURES and not opening.has_time:
            is_run = not any(self._is_at_sign(at) for at in range(start, last + 1))
        is_run |= best > 0 and opening.is_stated
        return (start, last, length) if is_run and likely_meters(length, None) else None

    def _is_at_sign(self, index: int) -> bool:
        results = (part.slots[index].result for part in self._parts)
        return index < self._size - 1 and any(result and result.summary.flow for result in results)

    def _head(self, first: int, floor: int, length: Time) -> tuple[int, bool]:
        """Return where a run starts, and whether that is at the time signature."""
        start, stragglers, is_unbroken = first, 0, True
        for index in range(first, floor - 1, -1):
            if (column := self._column(index)) is None:
                break
            is_pickup = not index and self._is_pickup(column, length)
            stragglers += column.length not in (None, length)
            if stragglers > _MOST_STRAGGLERS or (column.length == self._bar and not is_pickup):
                break
            if column.has_time:
                return index, True
            is_unbroken &= any(_metering(slot).held == length for slot in column.slots)
            start = index if is_unbroken else start
        return start, False

    def _is_pickup(self, first: _MeterColumn, length: Time) -> bool:
        """Tell whether the first measure is a pickup: it is numbered 0, or the last measure completes it."""
        last = self._column(self._size - 1)
        return self._bar < length and (
            first.slots[0].number == "0" or bool(last and last.length == length - self._bar)
        )

    def _tail(self, last: int, ceiling: int, length: Time) -> tuple[int, bool]:
        """Return where a run ends, and whether the stated meter goes on after it."""
        end, stragglers, is_unbroken = last, 0, True
        for index in range(last + 1, ceiling):
            if (column := self._column(index)) is None or column.has_time:
                return index - 1, False
            stragglers += column.length not in (None, length)
            is_last = column.at_joint and self._bar < length
            goes_on = (following := self._column(index + 1)) and following.length == length
            if stragglers > _MOST_STRAGGLERS or (column.length == self._bar and not (is_last or goes_on)):
                return end, True
            is_unbroken &= any(_metering(slot).held == length for slot in column.slots)
            end = index if is_unbroken else end
        return ceiling - 1, False

    def _run(self, indices: range, length: Time, from_time: bool, returns: bool) -> MeterRun:
        columns = [column for column in map(self._column, indices) if column]
        inner = [
            _metering(slot)
            for column in columns
            if not (column.at_joint and self._bar < length)
            for slot in column.slots
        ]
        # Some programs give every measure rest the length of the time signature, right or wrong.
        dissent = sum(each.held == self._bar and not (each.rests and from_time) for each in inner)
        dissent += max(sum(each.is_cut - each.goes_on for each in inner), 0) if length < self._bar else 0
        others = (_metering(part.slots[indices.start]).stated for part in self._parts)
        return MeterRun(
            _metering(columns[0].slots[0]).stated,
            length,
            indices.start,
            len(indices),
            sum(column.length in (None, length) for column in columns),
            from_time,
            returns,
            dissent > _MOST_DISSENT * len(inner),
            tuple(meter for meter in self._stated_meters() if meter.length == length),
            next((meter for meter in others if meter and meter.length == length), None),
        )

    def _stated_meters(self) -> list[Meter]:
        if self._meters is None:
            stated = (_metering(slot).stated for slot in self._parts[0].slots)
            self._meters = [meter for meter in dict.fromkeys(stated) if meter]
        return self._meters
