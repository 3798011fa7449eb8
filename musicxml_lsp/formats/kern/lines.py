"""The time of each line of a **kern measure.

The tokens of a line start together, so a note lasts until the next token of its spine. Each note thus
says how far apart two lines are, and in a right measure they all agree.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from musicxml_lsp.formats.timed import TimedMeasure, TimedNote, check_fineness
from musicxml_lsp.score.time import Time

from .spines import Spine


@dataclass(slots=True, eq=False)
class Hold:
    """A token, from its line to the line on which it must end."""

    chord: Sequence[TimedNote]
    """Empty for the start of a measure, where each spine is due."""
    measure: TimedMeasure | None
    length: Time
    first: int
    due: Time
    """When it ends, if its line starts when most of its tokens do."""
    last: int | None = None
    beams: int = 0
    elapsed: Time = 0
    """How much of it lies in earlier measures, and is not in its length."""


class Parting(NamedTuple):
    """The first line whose spines arrive at different times."""

    line: int
    time: Time
    odd: Hold
    starting: TimedNote | None
    """The odd one's successor on that line. None at the barline."""


@dataclass(slots=True, eq=False)
class Grid:
    """One measure of all spines. Its lines are those that take time, and then the barline."""

    index: int
    holds: list[Hold] = field(default_factory=list)
    lines: int = 0
    now: Time = 0
    parting: Parting | None = None
    countable: bool = True

    @property
    def holds_over(self) -> bool:
        """A note of an earlier measure reaches into it."""
        return any(hold.elapsed for hold in self.holds)

    def times(self, without: Hold) -> list[Time] | None:
        """Return the times of the lines and the barline, if all notes but one agree on them."""
        links: list[list[tuple[int, Time]]] = [[] for _ in range(self.lines + 1)]
        for hold in self.holds:
            if hold is not without and hold.last is not None:
                links[hold.first].append((hold.last, hold.length))
                links[hold.last].append((hold.first, -hold.length))
        known: dict[int, Time] = {0: 0}
        reached = [0]
        for line in reached:
            for other, distance in links[line]:
                if other not in known:
                    known[other] = known[line] + distance
                    reached.append(other)
                elif known[other] != known[line] + distance:
                    return None
        times = [known[line] for line in sorted(known)]
        return times if len(times) == len(links) and times == sorted(times) else None


class Lines:
    """Follows what sounds in each spine, and gives each measure its grid."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self._held: dict[Spine, list[Hold]] = {}
        self._ended: list[Hold] = []
        """The last notes of spines that have stopped after a barline."""
        self._barred = True

    def follow(self, spines: Iterable[Spine]) -> None:
        """Follow the spines through splits and joins. Both halves of a split hold its note, and a join holds all of theirs."""
        before = self._held
        self._held = {
            spine: before[spine] if spine in before else list(before.get(spine.parent or spine, ()))
            for spine in spines
        }
        for spine, holds in before.items():
            if spine.heir in self._held:
                self._held[spine.heir] += [hold for hold in holds if hold not in self._held[spine.heir]]
            elif spine not in self._held and self._barred:
                self._ended += holds

    def sounding(self) -> list[TimedNote]:
        return [timed for holds in self._held.values() for hold in holds for timed in hold.chord]

    def barline(self) -> None:
        """Only the next line shows which notes end here: a null token lets one go on."""
        self._barred = True

    def take(self, index: int, chords: dict[Spine, Hold]) -> None:
        """A line of a measure. Its notes get their onsets, each by the values before it in its spine."""
        if self._barred:
            self.close(chords)
            self._open(index)
        grid, held = self.grids[-1], self._held
        silent = {hold for spine, holds in held.items() if spine not in chords for hold in holds}
        ending = {hold: spine for spine in chords for hold in held[spine] if hold not in silent}
        # Converters split a spine while its note still sounds. That note goes on in the other half.
        shared = {hold: spine for spine in chords for hold in held[spine] if hold in silent}
        now = grid.now = _most_due(ending or shared, grid.now)
        if over := {hold: spine for hold, spine in shared.items() if hold.due <= now}:
            ending |= over
            for holds in held.values():
                holds[:] = [hold for hold in holds if hold not in over]
        onsets: dict[Spine, Time] = {}
        for hold, spine in ending.items():
            _end(grid, hold, chords[spine].chord[0])
            onsets.setdefault(spine, hold.chord[0].end if hold.chord and not hold.elapsed else hold.due)
        for spine, hold in chords.items():
            hold.first, hold.due = grid.lines, now + hold.length
            for timed in hold.chord:
                timed.onset = onsets.get(spine, now)
            check_fineness(hold.chord[0].end + hold.due, hold.chord[0].span)
            held[spine] = [hold]
            grid.holds.append(hold)
            grid.countable &= hold.chord[0].note.duration is not None
        grid.lines += 1

    def close(self, next_line: Iterable[Spine] | None = None) -> None:
        """Ends the last measure. With no next line, nothing can go on."""
        if not self.grids:
            return
        grid, held = self.grids[-1], self._held
        spines = set(held if next_line is None else next_line)
        silent = {hold for spine, holds in held.items() if spine not in spines for hold in holds}
        notes = [h for holds in (*held.values(), self._ended) for h in holds if h.chord and h.last is None]
        grid.now = _most_due([hold for hold in notes if hold not in silent] or notes, grid.now)
        going_on: dict[Hold, Hold] = {}
        for hold in notes:
            if hold in silent and hold.due > grid.now and grid.countable and not grid.parting:
                left = hold.due - grid.now
                elapsed = hold.elapsed + hold.length - left
                going_on[hold] = replace(hold, length=left, first=0, due=left, elapsed=elapsed)
                _cut_at(grid.now, hold)
            else:
                _end(grid, hold, None)
        self._ended = []
        for holds in held.values():
            holds[:] = [going_on[hold] for hold in holds if hold in going_on]

    def _open(self, index: int) -> None:
        grid = Grid(index)
        for holds in self._held.values():
            holds[:] = holds or [Hold((), None, 0, 0, 0)]
        grid.holds = list(dict.fromkeys(hold for holds in self._held.values() for hold in holds))
        self.grids.append(grid)
        self._barred = False


def _end(grid: Grid, hold: Hold, starting: TimedNote | None) -> None:
    hold.last = grid.lines
    if hold.due != grid.now and grid.parting is None:
        grid.parting = Parting(grid.lines, grid.now, hold, starting)


def _cut_at(barline: Time, hold: Hold) -> None:
    """A note may be written across a barline, as in editions of early music. Its measure gets its share."""
    for timed in hold.chord if not hold.elapsed else ():
        timed.note.duration, timed.note.written = barline - timed.onset, None


def _most_due(holds: Iterable[Hold], default: Time) -> Time:
    """Return the time at which most of these tokens end. In a tie, the time on the coarsest beat wins."""
    votes = [hold.due for hold in holds if hold.chord] or [hold.due for hold in holds]
    if not votes or votes.count(votes[0]) == len(votes):
        return votes[0] if votes else default
    counts = Counter(votes)
    return max(counts, key=lambda time: (counts[time], time.numerator & -time.numerator))
