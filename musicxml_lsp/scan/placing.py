"""Pairs the measures of a score with those of its scan, and says how sure each pair is.

It is a hidden Markov model. Going through the score, the place on the page mostly moves on by one measure. It may
also stay (a false barline), skip (a lost one), jump (a lost system), or leave the scan (a missing page, or another
piece). System breaks and noteheads speak for some ways, and a measure's chances are summed over all of them.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from .coincidences import coincidences
from .ink import Numbers
from .likeness import ALIKE, likeness
from .printed import Certainty, Placement, PrintedPage, PrintedSpot
from .written import WrittenMeasure, WrittenScore

_SURE = 0.9
_STAY, _SKIP, _SKIP_SIGNS, _JUMP, _LEAVE = 0.02, 0.01, 0.3, 1e-5, 1e-4
_WRONG_BREAK = 0.005
# How many times likelier a pair is for each unit of likeness, as a logarithm.
_WEIGHT = 14
# A place with less of a chance than this was ruled out.
_RULED_OUT = 0.01


def place(
    score: WrittenScore, pages: Sequence[PrintedPage], pins: Mapping[int, PrintedSpot]
) -> list[Placement]:
    """Return the place of each measure. `pins` are the places that a person has given. Needs a printed measure."""
    row = _PrintedRow(pages)
    fits = _fits(alike := likeness(score, row.measures))
    # An engraving program writes its own breaks, which need not be those of the scan.
    ways = [_Ways(row, score.measures, heeds_breaks) for heeds_breaks in (False, True)]
    walk = max(ways, key=lambda each: each.forward(fits)[1]) if ways[0].break_rate else ways[0]
    chances = walk.chances(fits)
    if pinned := _pinned(score, row, pins, chances):
        for measure, at in pinned.items():
            fits[measure] = np.arange(fits.shape[1]) == at
        chances = walk.chances(fits)
    found = [row.placement(each[:-1]) for each in chances]
    uses = Counter(each.spot for each, own in zip(found, score.measures, strict=True) if not own.is_covered)
    for measure, (spot, certainty) in enumerate(found):
        # Two measures in one place mean that somebody has misjudged a barline, so only the notes can vouch for it.
        is_doubtful = uses[spot] > 1 and alike[measure, chances[measure, :-1].argmax()] < ALIKE
        if is_doubtful and certainty is Certainty.MEASURE and measure not in pinned:
            found[measure] = Placement(spot, Certainty.SYSTEM)
    places = {
        measure: int(chances[measure, :-1].argmax())
        for measure, each in enumerate(found)
        if each.certainty is not Certainty.NOTHING
    }
    for measure in coincidences(places, score.measures, alike, pinned.keys()):
        found[measure] = Placement(found[measure].spot, Certainty.NOTHING)
    return found


def _fits(alike: Numbers) -> Numbers:
    """Turn likeness into odds, and add a last column for a measure that is not in the scan."""
    usual = np.median(alike, axis=1)
    by_chance = np.minimum(usual + 1.3 * alike.std(axis=1), np.maximum(usual + 0.1, ALIKE))
    return np.asarray(np.exp(_WEIGHT * (np.column_stack([alike, by_chance]) - 1)))


def _pinned(
    score: WrittenScore, row: "_PrintedRow", pins: Mapping[int, PrintedSpot], chances: Numbers
) -> dict[int, int]:
    """Where a pin overrules the noteheads, those cannot be trusted, so the rest of its system follows by count."""
    given = {measure: row.spots.index(spot) for measure, spot in sorted(pins.items())}
    followers = {}
    for measure, at in given.items():
        if chances[measure, at] >= _RULED_OUT or at + 1 == len(row.spots):
            continue
        system = row.systems[at + 1]
        for later in range(measure + 1, len(score.measures)):
            at += not score.measures[later].is_covered
            if later in given or at == len(row.spots) or row.systems[at] > system:
                break
            followers[later] = at
    return followers | given


class _PrintedRow:
    """All printed measures in one row, with the odds of going from each to those after it."""

    def __init__(self, pages: Sequence[PrintedPage]) -> None:
        self.spots = [
            PrintedSpot(page, system, measure)
            for page, each in enumerate(pages)
            for system, printed in enumerate(each.systems)
            for measure in range(len(printed.measures))
        ]
        self.measures = [pages[page].systems[system].measures[at] for page, system, at in self.spots]
        self.pages = np.array([spot.page for spot in self.spots])
        self.opens_system = np.array([spot.measure == 0 for spot in self.spots])
        self.systems = np.cumsum(self.opens_system)
        self.skips = np.array([_SKIP_SIGNS if each.may_be_signs else _SKIP for each in self.measures])

    def steps(self) -> list[tuple[int, Numbers, Numbers]]:
        """For each length of a step, its odds from each measure, and whether it then enters another system."""
        count, found = len(self.spots), []
        for length in range(min(4, count)):
            odds = np.full(count - length, 1.0 if length else _STAY)
            for skipped in range(1, length):
                odds *= self.skips[skipped : skipped + len(odds)]
            found.append((length, odds, 1.0 * (self.systems[length:] != self.systems[: len(odds)])))
        return found

    def placement(self, chances: Numbers) -> Placement:
        best = int(chances.argmax())
        shares = {
            Certainty.MEASURE: chances[best],
            Certainty.SYSTEM: chances[self.systems == self.systems[best]].sum(),
            Certainty.PAGE: chances[self.pages == self.pages[best]].sum(),
        }
        sure = (certainty for certainty, share in shares.items() if share >= _SURE)
        return Placement(self.spots[best], next(sure, Certainty.NOTHING))


class _Ways:
    """The ways through the printed measures. The last state stands for a measure that is not among them."""

    def __init__(self, row: _PrintedRow, measures: Sequence[WrittenMeasure], heeds_breaks: bool) -> None:
        self._measures, count = measures, len(row.spots)
        self.break_rate = sum(each.starts_system for each in measures[1:]) / len(measures)
        self._steps, self._anywhere = {}, {}
        for breaks in (False, True):
            self._anywhere[breaks] = usual = self.break_rate if breaks else 1 - self.break_rate
            self._steps[breaks] = [
                (length, odds * (np.where(enters == breaks, 1, _WRONG_BREAK) if heeds_breaks else usual))
                for length, odds, enters in row.steps()
            ]
        # A score starts and ends with a system, and mostly with the first and the last of its scan.
        opens = np.maximum(row.opens_system, np.roll(row.opens_system * row.skips, 1)) + 1e-4
        closes = np.roll(row.opens_system, -1)
        closes = np.maximum(closes, np.roll(closes * row.skips, -1)) + 0.01
        self._start = np.append(opens * np.where(row.systems == 1, 1, 0.3 / row.systems[-1]), _LEAVE)
        self._end = np.append(closes * np.where(row.systems == row.systems[-1], 1, 0.2), 0.01)
        self._landing = np.append(np.where(row.opens_system, 1, 0.1) * 5 / count, 0)

    def _moved(self, chances: Numbers, measure: WrittenMeasure, back: bool) -> Numbers:
        """Carry the chances over the barline before a measure, in either direction."""
        inside, outside, anywhere = chances[:-1], chances[-1], self._anywhere[measure.starts_system]
        moved = np.zeros_like(chances)
        for length, odds in self._steps[measure.starts_system]:
            if back:
                moved[: len(odds)] += odds * inside[length:]
            else:
                moved[length:-1] += odds * inside[: len(odds)]
        if measure.is_covered:
            # The page may also write the rests out.
            moved[:-1] = inside + 0.05 * moved[:-1]
        if back:
            landed = float(self._landing @ chances)
            moved[:-1] += anywhere * (_JUMP * landed + _LEAVE * outside)
            moved[-1] = anywhere * (0.5 * outside + 0.01 * landed)
        else:
            moved += anywhere * (_JUMP * inside.sum() + 0.01 * outside) * self._landing
            moved[-1] = anywhere * (0.5 * outside + _LEAVE * inside.sum())
        return moved

    def forward(self, fits: Numbers) -> tuple[Numbers, float]:
        """Return each measure's chances by the measures up to it, and the logarithm of how well all of them fit."""
        rows, total = np.empty_like(fits), 0.0
        for at, measure in enumerate(self._measures):
            row = (self._moved(rows[at - 1], measure, back=False) if at else self._start) * fits[at]
            total += np.log(row.sum())
            rows[at] = row / row.sum()
        return rows, float(total + np.log(rows[-1] @ self._end))

    def chances(self, fits: Numbers) -> Numbers:
        rows, later = self.forward(fits)[0], self._end
        for at in reversed(range(1, len(rows))):
            rows[at] *= later
            later = self._moved(later * fits[at], self._measures[at], back=True)
            later /= later.sum()
        rows[0] *= later
        return np.asarray(rows / rows.sum(axis=1, keepdims=True))
