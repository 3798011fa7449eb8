"""Where a move was meant to land, when the durations before it are off.

An exporter that rounds durations counts its moves in the rounded ones, in the true ones, or in a
mixture. So two clocks run: the stated one adds up the file's durations, the true one the written
values.
"""

from bisect import bisect_left, insort
from collections.abc import Iterable

from .events import Event, Measure
from .items import Note
from .time import QUARTER, Time, common_unit, divide, magnitude, nearest_multiple
from .values import TYPES

_PLAIN_GRIDS = [TYPES[name] for name in ("quarter", "eighth", "16th", "32nd", "64th", "128th")]
_LONGEST_FILLER = TYPES["32nd"]


def is_rounded(event: Event) -> bool:
    """Its duration is off by less than one division, or by less than a tenth of one if it has decimals."""
    note = event.note
    if note.duration is None or note.written is None:
        return False
    error = note.duration * QUARTER - note.written * (event.context.divisions or 1)
    return (
        error != 0
        and -QUARTER < error < QUARTER
        and (not note.duration % 1 or 10 * magnitude(error) < QUARTER)
    )


def tuplet_grids(events: Iterable[Event]) -> set[Time]:
    lengths = {event.note.written or event.length for event in events if event.note.in_tuplet}
    return {common_unit(length, QUARTER) for length in lengths if length}


class Drift:
    def __init__(self, draft: Measure, rounded: list[Event]) -> None:
        self._stated: Time = 0
        self._bar = draft.longest_bar
        self._landmarks: dict[Time, Time] = {0: 0}
        self._onsets: list[Time] = [0] if self._bar is None else [0, self._bar]
        self._division: Time = divide(QUARTER, rounded[0].divisions) if rounded else 0
        errors = [magnitude((e.stated or 0) - (e.note.written or 0)) for e in rounded if not e.note.chord]
        # Some programs round down for their moves and to the nearest for their notes, so each note
        # may account for a whole division. At few divisions that would swallow real moves.
        generous = min(len(errors) * self._division, _LONGEST_FILLER)
        self._slack: Time = max(sum(errors) + self._division, generous)
        self._tuplet_grids = sorted(tuplet_grids(draft.events), reverse=True)
        self._grids = sorted({*_PLAIN_GRIDS, *self._tuplet_grids}, reverse=True)

    def passes(self, onset: Time, end: Time, stated: Time) -> None:
        """Move both clocks over a note."""
        self._landmarks.setdefault(self._stated, onset)
        self._stated += stated
        self._landmarks.setdefault(self._stated, end)
        if self._slack:
            insort(self._onsets, onset)
            insort(self._onsets, end)

    def is_filler(self, cursor: Time, stated: Time, written: Time | None) -> bool:
        """Whether a hidden rest here only makes up for rounding."""
        if not self._slack:
            return False
        if self._bar is not None and cursor >= self._bar and self._just_past_barline(cursor + stated):
            return True
        return stated != written and self._catches_up(cursor, stated)

    def unrounded(self, onset: Time, stated: Time) -> Time:
        """The true length of a note with no written value, which may be a rounded part of a tuplet."""
        if all((onset + stated) % grid for grid in self._grids) and stated % _PLAIN_GRIDS[-1]:
            for grid in self._tuplet_grids:
                length = nearest_multiple(stated, grid)
                if length and not onset % grid and magnitude(length - stated) < self._division:
                    return length
        return stated

    def land(self, cursor: Time, step: Time, following: Note | None) -> Time | None:
        """The true time at which a move lands, if anything tells."""
        if step > 0 and following and (onset := self._own_place(cursor, step, following)) is not None:
            self._stated += step
            return onset
        if self._catches_up(cursor, step):
            self._stated += step
            return cursor
        aimed, direct = self._stated + step, cursor + step
        self._stated = aimed
        if self._bar and step > 0 and cursor <= self._bar and self._just_past_barline(direct):
            return self._bar
        if aimed == direct and not (following and following.in_tuplet) and not direct % _PLAIN_GRIDS[-1]:
            return direct
        # A backup of the whole measure returns to the start, though the surplus may be as long as a note.
        if self._slack and not direct and aimed > 0 and cursor == self._bar:
            self._stated = 0
            return 0
        if aimed in self._landmarks:
            return self._landmarks[aimed]
        if not self._slack:
            return None
        # Nobody means a note to overlap the last one by so little.
        if 0 < -step <= max(self._slack, TYPES["64th"]):
            return cursor
        searches = (
            (self._onset_near, self._division, (aimed, direct)),
            (self._grid_near, self._division, (aimed,)),
            (self._onset_near, self._slack, (aimed, direct)),
            (self._grid_near, self._division, (direct,)),
            (self._grid_near, self._slack, (aimed, direct)),
        )
        for find, window, targets in searches:
            for target in targets:
                if (found := find(target, window)) is not None and found >= 0:
                    self._stated = target
                    return found
        return None

    def _own_place(self, cursor: Time, step: Time, note: Note) -> Time | None:
        """After a gap, a note most likely stands on the grid of its own value."""
        grid = common_unit(note.written or QUARTER, QUARTER)
        # A tuplet may also start between the beats.
        if grid <= self._division or cursor % grid or any(mark.start for mark in note.brackets):
            return None
        places = [(nearest_multiple(aim, grid), aim) for aim in (self._stated + step, cursor + step)]
        place, aim = min(places, key=lambda pair: magnitude(pair[0] - pair[1]))
        return place if place >= cursor and 2 * magnitude(place - aim) <= self._division else None

    def _just_past_barline(self, time: Time) -> bool:
        """MuseScore stretches a measure that rounding has overfilled, and pads its voices."""
        return bool(self._slack and self._bar) and 0 < time - (self._bar or 0) <= max(
            _LONGEST_FILLER, self._slack
        )

    def restart(self, cursor: Time) -> None:
        self._stated = cursor

    def _catches_up(self, cursor: Time, step: Time) -> bool:
        behind = self._stated - cursor
        return magnitude(step) <= self._slack and magnitude(behind + step) < max(
            magnitude(behind), self._division
        )

    def _onset_near(self, target: Time, window: Time) -> Time | None:
        at = bisect_left(self._onsets, target)
        nearest = min(self._onsets[max(at - 1, 0) : at + 1], key=lambda onset: magnitude(onset - target))
        return nearest if magnitude(nearest - target) < window else None

    def _grid_near(self, target: Time, window: Time) -> Time | None:
        points = (nearest_multiple(target, grid) for grid in self._grids if grid > self._division)
        return next((point for point in points if magnitude(point - target) < window), None)
