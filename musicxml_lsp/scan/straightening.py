"""Levels a page, scales it so that all staves have about one size, and tells ink from paper."""

from math import atan, degrees

import numpy as np
from PIL import Image, ImageFilter

from .ink import SPACE, Ink
from .pages import levelled

_MOST_SLOPE, _STRIPS = 0.09, 48
_SMALLEST_SPACE, _LARGEST_SPACE, _LONGEST_SIDE = 4, 120, 7000
_PAPER_PATCH = 32
# A thin line comes out grey, so anything clearly darker than the paper around it is ink.
_INK = 0.72


def straightened(page: Image.Image) -> tuple[Ink, float] | None:
    """Return a page's ink and the degrees by which it was turned, or None if nothing on it looks like a staff."""
    ink = _ink(page)
    if (space := _staff_space(ink)) is None:
        return None
    skew, scale = _skew(ink), min(SPACE / space, _LONGEST_SIDE / max(page.size))
    size = max(round(page.width * scale), 1), max(round(page.height * scale), 1)
    return _ink(levelled(page.resize(size, Image.Resampling.BILINEAR), skew)), skew


def _ink(page: Image.Image) -> Ink:
    """Compare each pixel with the paper near it, since that may be yellow, or lie in a shadow."""
    paper = page.reduce(_PAPER_PATCH // 8).filter(ImageFilter.MaxFilter(3)).reduce(8)
    paper = paper.filter(ImageFilter.MaxFilter(3)).point(lambda grey: round(grey * _INK))
    return np.asarray(page) < np.asarray(paper.resize(page.size, Image.Resampling.BILINEAR))


def _staff_space(ink: Ink) -> float | None:
    """Find the commonest distance from the top of one line to the top of the next."""
    columns = ink[:, ::4].T
    tops = np.flatnonzero(columns[:, 1:] & ~columns[:, :-1])
    distances = np.diff(tops)
    # A distance counts if the next is the same, as in a staff and not in words or specks.
    even = distances[:-1][(np.abs(np.diff(distances)) <= 1) & (distances[:-1] <= _LARGEST_SPACE)]
    counts = np.bincount(even, minlength=_LARGEST_SPACE + 2)
    counts[:_SMALLEST_SPACE] = 0
    if not counts[commonest := int(counts.argmax())]:
        return None
    near = np.arange(commonest - 1, commonest + 2)
    return float(np.average(near, weights=counts[near]))


def _skew(ink: Ink) -> float:
    """Find the slope along which the rows differ most, since they then follow the staff lines."""
    height, width = ink.shape
    if not (strip := width // _STRIPS):
        return 0
    rows = ink[:, : strip * _STRIPS].reshape(height, _STRIPS, strip).sum(axis=2).T
    middles = (np.arange(_STRIPS) - (_STRIPS - 1) / 2) * strip

    def sharpness(slope: float) -> float:
        shifts = np.rint(middles * slope).astype(int)
        total = np.zeros(height + 2 * (room := int(np.abs(shifts).max())))
        for row, shift in zip(rows, shifts, strict=True):
            total[room - shift : room - shift + height] += row
        return float(total @ total)

    rough = max(sorted(np.linspace(-_MOST_SLOPE, _MOST_SLOPE, 91), key=abs), key=sharpness)
    fine = max(sorted(rough + np.linspace(-0.002, 0.002, 17), key=abs), key=sharpness)
    return round(degrees(atan(fine)), 2)
