"""Operations on a page as a grid of truth values, which are true where there is ink."""

import numpy as np
from numpy.typing import NDArray

Ink = NDArray[np.bool_]
Numbers = NDArray[np.float64]
Indices = NDArray[np.intp]

SPACE = 12
"""The pixels from one staff line to the next, once a page has been scaled."""
DOWN, ACROSS = 0, 1


def thinned(ink: Ink, length: int, axis: int) -> Ink:
    """Keep the pixels that are in the middle of a run of this length."""
    return ~thickened(~ink, length, axis)


def thickened(ink: Ink, length: int, axis: int) -> Ink:
    """Widen each pixel to a run of this length, which must be odd."""
    source = np.moveaxis(ink, axis, 0)
    result = source.copy(order="K")
    for step in range(1, length // 2 + 1):
        result[step:] |= source[:-step]
        result[:-step] |= source[step:]
    return np.moveaxis(result, 0, axis)


def in_runs(ink: Ink, length: int, axis: int) -> Ink:
    """Keep the runs that have at least this length."""
    return thickened(thinned(ink, length, axis), length, axis)


def runs(row: Ink, gap: int = 0) -> list[tuple[int, int]]:
    """Return the start and the stop of each run in a row. Runs that are at most `gap` apart count as one."""
    found: list[tuple[int, int]] = []
    for start, stop in np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2).tolist():
        if found and start - found[-1][1] <= gap:
            start = found.pop()[0]
        found.append((start, stop))
    return found
