"""How natural each place in a measure is as the end of a move, judged by the notes that follow it."""

from collections.abc import Iterator
from dataclasses import dataclass

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import QUARTER, Time, common_unit, magnitude
from musicxml_lsp.score.values import TYPES

# All numbers here are odds against a start on an odd 32nd.
PLAIN_GRIDS = {
    TYPES["quarter"]: 3.0,
    TYPES["eighth"]: 2.0,
    TYPES["16th"]: 1.5,
    TYPES["32nd"]: 1.0,
    TYPES["64th"]: 0.05,
    TYPES["128th"]: 0.02,
}
_ENDS_WITH_THE_MEASURE, _OVERFLOWS, _AFTER_A_GAP = 20.0, 0.0005, 0.1


@dataclass(slots=True)
class Ahead:
    """The notes from some item of a measure up to the next move."""

    first: Event | None = None
    """Grace notes do not count."""
    length: Time = 0
    stated: Time = 0
    """The length that their durations give."""
    in_tuplet: Time = 0
    """How long the tuplet notes at the start last."""
    untyped: int = 0
    """How many have only a duration to go by, which may itself be rounded."""
    padding: Time = 0
    """How much of the length is hidden rests that may only make up for rounding."""

    @property
    def grid(self) -> Time:
        """The step in which the first note's value divides a quarter."""
        return common_unit((self.first and self.first.note.written) or QUARTER, QUARTER)

    @property
    def starts_tuplet(self) -> bool:
        return bool(self.first and any(mark.start for mark in self.first.note.brackets))

    def fit(self, start: Time, ends: set[Time], limit: Time | None, division: Time) -> float:
        """The odds that the notes start here, given where measures and voices end."""
        if self.first is None:
            return 1
        end, play = start + self.length, self.untyped * division
        if any(
            time == other or magnitude(time - other) < play
            for time in (end, end - self.padding)
            for other in ends
        ):
            return _ENDS_WITH_THE_MEASURE
        return _OVERFLOWS if limit is not None and end - self.padding - play > limit else 1

    def on_grid(self, start: Time) -> float:
        """The odds that the notes start here, given the beats. They are 0 for a place between all grids."""
        on_own_grid = self.first and not start % self.grid
        ends_on_beat = self.in_tuplet and _plain(start + self.in_tuplet) >= 1
        # A bracket may start at the first note that is written, after a gap within its tuplet.
        own = (_AFTER_A_GAP if self.starts_tuplet else 1) if on_own_grid or ends_on_beat else 0
        return max(_plain(start), own)


def _plain(time: Time) -> float:
    return next((odds for grid, odds in PLAIN_GRIDS.items() if not time % grid), 0)


def aheads(draft: Measure, longest_padding: Time) -> Iterator[tuple[int, Ahead]]:
    """For each note and move, what follows it."""
    ahead = Ahead()
    for step in reversed(draft.steps()):
        yield step.index, ahead
        if not isinstance(step, Event):
            ahead = Ahead()
        elif not step.note.grace:
            note = step.note
            may_pad = note.rest and note.hidden and not note.in_tuplet and step.length <= longest_padding
            ahead = Ahead(
                step,
                ahead.length + step.length,
                ahead.stated + (step.length if step.stated is None else step.stated),
                ahead.in_tuplet + step.length if note.in_tuplet else 0,
                ahead.untyped + (note.written is None),
                ahead.padding + step.length * may_pad,
            )
