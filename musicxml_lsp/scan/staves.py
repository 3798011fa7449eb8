"""Finds the staves on a levelled page, and follows each where the paper bends."""

from dataclasses import dataclass

import numpy as np

from .ink import DOWN, SPACE, Indices, Ink, Numbers, runs, thickened

_STRIP = 5 * SPACE
_STRIPS_TO_FIND = 3
# A soloist's staff is often smaller than the piano's.
_SPACES = SPACE * np.arange(0.62, 1.4, 0.02)
_LEAST_LINE, _LEAST_CONTRAST = 0.8, 0.45
_SHORTEST = 12 * SPACE
_LINES = np.arange(5)


@dataclass(frozen=True, slots=True, eq=False)
class PrintedStaff:
    tops: Indices
    """For each column of the page, the row of the top line."""
    space: float
    left: int
    right: int

    @property
    def height(self) -> int:
        return round(4 * self.space)

    @property
    def top(self) -> int:
        return int(np.median(self.tops[self.left : self.right]))

    def band(self, ink: Ink, start: int, stop: int) -> Ink:
        """Return the rows from `start` to `stop`, counted from the top line, with the staff's bends taken out."""
        rows = np.clip(self.tops + np.arange(start, stop)[:, None], 0, len(ink) - 1)
        return np.take_along_axis(ink, rows, axis=0)


def find_staves(ink: Ink) -> list[PrintedStaff]:
    """Return the staves from top to bottom."""
    height, width = ink.shape
    if (strips := width // _STRIP) < _STRIPS_TO_FIND or height < 8 * SPACE:
        return []
    bold = thickened(ink, 3, DOWN)
    plain, lines = (
        each[:, : strips * _STRIP].reshape(height, strips, -1).mean(axis=2) for each in (ink, bold)
    )
    found: list[PrintedStaff] = []
    taken = np.zeros((height, strips), bool)
    for top, strip, space in _likeliest(plain, lines):
        if taken[top : top + round(4 * space) + 1, strip].any():
            continue
        tops = _followed(plain, top, strip, space)
        columns = np.rint(np.interp(np.arange(width), (np.arange(strips) + 0.5) * _STRIP, tops)).astype(
            np.intp
        )
        left, right = _ends(bold, columns, space, strip * _STRIP + _STRIP // 2)
        if right - left >= _SHORTEST:
            found.append(staff := PrintedStaff(columns, space, left, right))
            for at, row in enumerate(tops):
                taken[max(row - SPACE, 0) : row + staff.height + SPACE, at] = True
    # Ledger lines and beams can look like a short staff between two real ones.
    longest = max((staff.right - staff.left for staff in found), default=0)
    return sorted((s for s in found if s.right - s.left > longest / 6), key=lambda staff: staff.top)


def _likeliest(plain: Numbers, lines: Numbers) -> list[tuple[int, int, float]]:
    """Lay a comb of five lines on each row of each strip. Return its row, strip and space where it fits, the best first."""

    def widened(shares: Numbers) -> Numbers:
        windows = np.lib.stride_tricks.sliding_window_view(shares, _STRIPS_TO_FIND, axis=1)
        return np.asarray(windows.mean(axis=2))

    plain, lines = widened(plain), widened(lines)
    rows, strips = np.nonzero(lines[: len(lines) - round(4 * _SPACES[-1]) - 1] >= _LEAST_LINE)
    best, spaces = np.zeros(len(rows)), np.zeros(len(rows))
    for space in _SPACES:
        on, off = (np.rint(steps * space).astype(int)[:, None] + rows for steps in (_LINES, _LINES[1:] - 0.5))
        contrast = plain[on, strips].mean(axis=0) - plain[off, strips].mean(axis=0)
        contrast *= lines[on, strips].min(axis=0) >= _LEAST_LINE
        spaces = np.where(contrast > best, space, spaces)
        best = np.maximum(best, contrast)
    order = np.argsort(-best, kind="stable")[: np.count_nonzero(best >= _LEAST_CONTRAST)]
    return [(int(rows[at]), int(strips[at]) + _STRIPS_TO_FIND // 2, float(spaces[at])) for at in order]


def _followed(plain: Numbers, top: int, start: int, space: float) -> list[int]:
    """Return the row of a staff's top line in each strip, going outwards from the strip where it was found."""
    comb, tops = np.rint(_LINES * space).astype(int), [top] * plain.shape[1]
    for way in (range(start + 1, len(tops)), range(start - 1, -1, -1)):
        row = top
        for strip in way:
            near = np.clip(row + np.array([0, -1, 1, -2, 2]), 0, len(plain) - comb[-1] - 1)
            fits = plain[near[:, None] + comb, strip].mean(axis=1)
            if fits.max() > max(fits[0] + 0.03, 0.5):
                row = int(near[fits.argmax()])
            tops[strip] = row
    return tops


def _ends(bold: Ink, tops: Indices, space: float, inside: int) -> tuple[int, int]:
    """Return the columns at which a staff starts and stops. It may have a gap, as before a coda."""
    rows = np.clip(tops + np.rint(_LINES * space).astype(int)[:, None], 0, len(bold) - 1)
    pieces = runs(np.take_along_axis(bold, rows, axis=0).sum(axis=0) >= 4, gap=SPACE // 3)
    long = [(start, stop) for start, stop in pieces if stop - start >= 4 * SPACE]
    return (long[0][0], long[-1][1]) if long else (inside, inside)
