"""Joins the staves of a page into systems, cuts those at their barlines, and counts the noteheads of each measure."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .ink import ACROSS, DOWN, SPACE, Ink, Numbers, in_runs, runs, thickened, thinned
from .pages import drawn
from .printed import LOWEST_STEP, STEPS, STRETCHES, PrintedMeasure, PrintedPage, PrintedSystem, Sheet
from .staves import PrintedStaff, find_staves
from .straightening import straightened

_SOLID = 0.93
# The strokes of a double barline or of a repeat sign are closer than this, and no measure is narrower.
_NARROWEST = round(2.6 * SPACE)
_MOST_SIGNS, _CLEF = 15 * SPACE, 4 * SPACE
_MARGIN = 6 * SPACE


def read_page(sheet: Sheet) -> PrintedPage:
    if (straight := straightened(drawn(sheet))) is None:
        return PrintedPage(sheet, 0, ())
    ink, skew = straight
    # A scanned line is seldom quite upright.
    strokes = thickened(ink, 3, ACROSS)
    heads, height = _noteheads(ink), len(ink)
    systems = []
    for staves in _grouped(find_staves(ink), strokes):
        lines = tuple((staff.top / height, (staff.top + staff.height) / height) for staff in staves)
        barlines = _barlines(staves, ink, strokes, heads)
        first, last = _reach(staves, barlines, strokes)
        top, bottom = max((first - _MARGIN) / height, 0), min((last + _MARGIN) / height, 1)
        systems.append(PrintedSystem(top, bottom, lines, _measures(staves, barlines, heads)))
    return PrintedPage(sheet, skew, tuple(systems))


def _reach(
    staves: Sequence[PrintedStaff], barlines: Sequence[tuple[int, int]], strokes: Ink
) -> tuple[int, int]:
    """Return the rows between which a system's barlines run. They may lead to a staff that was too faint to find."""
    top, bottom = staves[0].top, staves[-1].top + staves[-1].height
    if len(barlines) > 2:
        rows = np.mean([strokes[:, start:stop].any(axis=1) for start, stop in barlines], axis=0) > 0.6
        for start, stop in runs(rows, gap=2):
            if start < bottom and stop > top:
                top, bottom = min(top, start), max(bottom, stop)
    return top, bottom


def _noteheads(ink: Ink) -> Ink:
    """Keep the middles of the filled noteheads: what is thicker than lines and stems, and shorter than a beam."""
    thick = thinned(ink, 7, DOWN)
    beams = thickened(in_runs(thick, 2 * SPACE + 1, ACROSS), 3, DOWN)
    return thinned(thick, 7, ACROSS) & ~beams


def _crossing(upper: PrintedStaff, lower: PrintedStaff, strokes: Ink) -> Ink:
    """Tell for each column whether a line runs from one staff down to the next."""
    gap = upper.band(strokes, upper.height, max(lower.top - upper.top, upper.height + 1))
    return np.asarray(gap.mean(axis=0) >= _SOLID)


def _grouped(staves: Sequence[PrintedStaff], strokes: Ink) -> list[list[PrintedStaff]]:
    """The staves of a system are joined by a line at their left end, or by their barlines."""
    systems = [[staff] for staff in staves[:1]]
    for upper, lower in pairwise(staves):
        left, right = max(upper.left, lower.left), min(upper.right, lower.right)
        crossing = _crossing(upper, lower, strokes)
        at_start = crossing[max(left - 2 * SPACE, 0) : left + 2 * SPACE].any()
        if at_start or len(runs(crossing[left : right + SPACE], _NARROWEST)) > 1:
            systems[-1].append(lower)
        else:
            systems.append([lower])
    return systems


def _barlines(staves: Sequence[PrintedStaff], ink: Ink, strokes: Ink, heads: Ink) -> list[tuple[int, int]]:
    """Find the columns in which a line crosses every staff, and is no stem."""
    slack = SPACE // 2 + 1
    crossed = [staff.band(strokes, 0, staff.height + 1).mean(axis=0) >= _SOLID for staff in staves]
    joined = [_crossing(upper, lower, strokes) for upper, lower in pairwise(staves)]
    left, right = _ends(staves)
    in_staves = thickened(np.array(crossed), slack, ACROSS)
    in_all = in_staves.all(axis=0)
    inner = np.zeros_like(in_all)
    inner[left + _NARROWEST : right + SPACE] = True
    bare = np.array(
        [line & ~_has_note(staff, ink, heads) for line, staff in zip(crossed, staves, strict=True)]
    )
    # A barline ends with its system, and a stem or a sharp may reach beyond it.
    bare[0] &= ~_has_stroke(staves[0], ink, -SPACE // 2)
    bare[-1] &= ~_has_stroke(staves[-1], ink, staves[-1].height + 2)
    found = in_all & (thickened(bare, slack, ACROSS).mean(axis=0) > 0.5)
    # Barlines cross the gaps within a group of instruments, unless a word is in the way. Stems do not.
    if gaps := [gap for each in joined if ((gap := thickened(each, slack, 0)) & in_all & inner).any()]:
        pieces = np.array([*in_staves, *gaps])
        found |= pieces.sum(axis=0) >= len(pieces) - 2 * len(gaps) // 3
    found[: max(left - SPACE, 0)] = found[right + SPACE :] = False
    return runs(found, _NARROWEST - slack)


def _has_stroke(staff: PrintedStaff, ink: Ink, row: int) -> Ink:
    """Tell for each column whether a line runs down from a row, for nearly half a space."""
    stroke = thickened(staff.band(ink, row, row + SPACE // 2 - 1), 3, ACROSS).all(axis=0)
    return thickened(np.asarray(stroke), 3, 0)


def _has_note(staff: PrintedStaff, ink: Ink, heads: Ink) -> Ink:
    """Tell for each column whether a notehead or a beam is beside it, so that a line there would be a stem."""
    reach = SPACE // 2
    near = staff.band(ink, -reach, staff.height + reach)
    thick = in_runs(in_runs(near, 5, DOWN), 9, ACROSS).any(axis=0)
    has_head = staff.band(heads, -reach, staff.height + reach).any(axis=0)
    # The thick stroke of a final barline fills the staff, as no note does.
    is_stroke = thinned(np.asarray(staff.band(ink, 0, staff.height + 1).all(axis=0)), 5, 0)
    beside = thickened(np.asarray(thick), 5, 0) | thickened(np.asarray(has_head), SPACE + 3, 0)
    return np.asarray(beside & ~is_stroke)


def _ends(staves: Sequence[PrintedStaff]) -> tuple[int, int]:
    """Lines fade towards the edge of a page, so the staff that reaches furthest to the right counts."""
    return int(np.median([staff.left for staff in staves])), max(staff.right for staff in staves)


def _measures(
    staves: Sequence[PrintedStaff], barlines: Sequence[tuple[int, int]], heads: Ink
) -> tuple[PrintedMeasure, ...]:
    left, right = _ends(staves)
    # A clef is no barline, although that for a viola has two strokes.
    inner = [
        (start + stop) // 2 for start, stop in barlines if start > left + _CLEF and stop < right - _NARROWEST
    ]
    is_closed = bool(barlines) and barlines[-1][1] >= right - _NARROWEST
    by_step = np.array([_by_step(staff, heads) for staff in staves])
    by_step[:, :, : left + _CLEF] = 0
    width, measures = heads.shape[1], []
    for start, stop in pairwise([left, *inner, right]):
        is_at_edge = bool(inner) and (start == left or (stop == right and not is_closed))
        counts = _in_stretches(by_step[:, :, start:stop], (start == left) * 2 * _CLEF)
        packed = np.minimum(np.rint(counts / 2), 255).astype(np.uint8).tobytes()
        measures.append(
            PrintedMeasure(start / width, stop / width, packed, is_at_edge and stop - start < _MOST_SIGNS)
        )
    return tuple(measures)


def _by_step(staff: PrintedStaff, heads: Ink) -> Numbers:
    """Count the pixels of noteheads by step and column."""
    middles = (8 - LOWEST_STEP - np.arange(STEPS)) * staff.space / 2
    start, stop = int(middles[-1]) - 1, int(middles[0]) + 2
    shares = np.maximum(1 - np.abs(np.arange(start, stop) - middles[:, None]) / (staff.space / 2), 0)
    return np.asarray(shares @ staff.band(heads, start, stop))


def _in_stretches(by_step: Numbers, signs: int) -> Numbers:
    """Add up a measure's columns by staff, stretch and step. Its first columns may be taken by `signs`."""
    width = by_step.shape[2]
    signs = min(signs, width // 2)
    places = np.clip((np.arange(width) - signs) / max(width - signs, 1) * STRETCHES - 0.5, 0, STRETCHES - 1)
    shares = np.maximum(1 - np.abs(places[:, None] - np.arange(STRETCHES)), 0)
    return np.asarray((by_step @ shares).transpose(0, 2, 1))
