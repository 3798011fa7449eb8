"""What a scan shows, as plain data. Places are shares of the width and the height of a page that has been levelled."""

from enum import Enum
from pathlib import Path
from typing import NamedTuple

LOWEST_STEP, STEPS = -8, 25
"""The lines and spaces on which noteheads are counted. Step 0 is the bottom line of a staff."""
STRETCHES = 3
"""Noteheads are counted apart in the start, the middle and the end of a measure."""


class ScanProblem(Exception):
    """A scan that cannot be used. The message names the file and the cause."""


class Sheet(NamedTuple):
    """One page of one file."""

    path: Path
    stamp: tuple[int, ...]
    """It changes with the file, so that no cache serves an older page."""
    frame: int


class PrintedMeasure(NamedTuple):
    left: float
    right: float
    heads: bytes
    """How much of filled noteheads it has, by staff, stretch and step."""
    may_be_signs: bool = False
    """It is at the edge of its system, and so narrow that it may hold only clefs and signatures."""


class PrintedSystem(NamedTuple):
    top: float
    bottom: float
    """With `top`, this takes in the notes and signs above and below the staves."""
    staves: tuple[tuple[float, float], ...]
    """The top and the bottom line of each."""
    measures: tuple[PrintedMeasure, ...]


class PrintedPage(NamedTuple):
    sheet: Sheet
    skew: float
    """The degrees by which it is turned to level it."""
    systems: tuple[PrintedSystem, ...]


class PrintedSpot(NamedTuple):
    """A printed measure, by indices."""

    page: int
    system: int
    measure: int


class Certainty(Enum):
    """How much of a measure's place is sure."""

    MEASURE = "measure"
    SYSTEM = "system"
    PAGE = "page"
    NOTHING = "nothing"


class Placement(NamedTuple):
    spot: PrintedSpot
    """The likeliest, however unlikely."""
    certainty: Certainty
