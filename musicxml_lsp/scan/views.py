"""Chooses what to show of a scan for one measure: as much as is sure, and a frame only around a sure measure."""

from collections.abc import Sequence
from typing import NamedTuple

from .printed import Certainty, Placement, PrintedPage, PrintedSpot, PrintedSystem
from .scan import Box
from .written import WrittenScore

_WHOLE_PAGE = (0.0, 0.0, 1.0, 1.0)
_MARGIN = 0.02
_DOUBTS = {
    Certainty.MEASURE: "",
    Certainty.SYSTEM: "The measure is in this system, but it is not sure where.",
    Certainty.PAGE: "The measure is on this page, but it is not sure where.",
    Certainty.NOTHING: "The measure was not found. The scan may lack it, or show another piece.",
}
_NO_STAVES = "No staves were found in the scan."


class View(NamedTuple):
    page: int
    box: Box
    """The part of the page that is shown."""
    caption: str
    doubt: str
    """What is not sure, as a sentence. It is empty if the measure is framed."""
    frame: Box | None = None
    """The measure in all parts, within the box."""
    own: Box | None = None
    """The staves of the part, within the frame."""


def view_of(
    pages: Sequence[PrintedPage],
    placement: Placement | None,
    score: WrittenScore,
    part: int | None,
    page: int | None = None,
) -> View:
    """With a `page`, that is shown whole, whether or not the measure is on it."""
    spot, certainty = placement or (PrintedSpot(0, 0, 0), Certainty.NOTHING)
    doubt = _DOUBTS[certainty] if placement else _NO_STAVES
    is_whole = page is not None or certainty in (Certainty.PAGE, Certainty.NOTHING)
    page = spot.page if page is None else min(max(page, 0), len(pages) - 1)
    caption = f"Page {page + 1} of {len(pages)}"
    if page != spot.page:
        return View(page, _WHOLE_PAGE, caption, "" if certainty is not Certainty.NOTHING else doubt)
    if certainty in (Certainty.PAGE, Certainty.NOTHING):
        return View(page, _WHOLE_PAGE, caption, doubt)
    system = pages[page].systems[spot.system]
    box, caption = _WHOLE_PAGE if is_whole else box_of(system), f"{caption}, system {spot.system + 1}"
    if certainty is Certainty.SYSTEM:
        return View(
            page,
            box,
            caption,
            doubt.replace("this system", f"system {spot.system + 1}") if is_whole else doubt,
        )
    left, right, *_ = system.measures[spot.measure]
    top, bottom = _around(system, range(len(system.staves)))
    own = None
    if part is not None and len(score.staves) > 1 and len(system.staves) == sum(score.staves):
        own_top, own_bottom = _around(system, score.staves_of(part))
        own = within(box, (left, own_top, right, own_bottom))
    return View(page, box, caption, doubt, within(box, (left, top, right, bottom)), own)


def box_of(system: PrintedSystem) -> Box:
    left, right = system.measures[0].left - _MARGIN, system.measures[-1].right + _MARGIN
    return max(left, 0), system.top, min(right, 1), system.bottom


def within(outer: Box, inner: Box) -> Box:
    """Turn a box on the page into one in a picture of a part of the page."""
    starts, sizes = outer[:2] * 2, (outer[2] - outer[0], outer[3] - outer[1]) * 2
    left, top, right, bottom = (
        round(min(max((edge - start) / size, 0), 1), 4)
        for edge, start, size in zip(inner, starts, sizes, strict=True)
    )
    return left, top, right, bottom


def spot_at(pages: Sequence[PrintedPage], page: int, across: float, down: float) -> PrintedSpot | None:
    """Return the measure at a point of a page, or None if no system is there."""
    systems = pages[page].systems if 0 <= page < len(pages) else ()
    # The margins of two systems may overlap.
    near = [
        (max(system.staves[0][0] - down, down - system.staves[-1][1]), at)
        for at, system in enumerate(systems)
        if system.top <= down <= system.bottom
    ]
    if not near:
        return None
    measures = systems[system := min(near)[1]].measures
    return PrintedSpot(page, system, sum(each.right < across for each in measures[:-1]))


def _around(system: PrintedSystem, staves: range) -> tuple[float, float]:
    """Return the top and the bottom of some staves, with room for ledger lines."""
    (top, line), (_, bottom) = system.staves[staves[0]], system.staves[staves[-1]]
    return top - 0.7 * (line - top), bottom + 0.7 * (line - top)
