"""One difference between two scores."""

from enum import Enum
from typing import NamedTuple

from .facts import Aspect, Fact


class Verb(Enum):
    ADDED = "added"
    REMOVED = "removed"
    CHANGED = "changed"
    LEFT_BEHIND = "left behind"
    """A sign has kept its beat, while the note that stood there has moved."""


class Difference(NamedTuple):
    """A change within one measure, before it is given its place in the score."""

    aspect: Aspect
    verb: Verb
    subjects: frozenset[str]
    """What has changed: the subjects of facts, or a note's `pitch`, `value`, `length`, `onset`, `voice` or `staff`.

    A note that comes or goes is a `note` or a `rest`, and a sign that has moved has the subject `place`.
    """
    sentence: str
    old_items: tuple[int, ...] = ()
    """The children of the old measure that it is about."""
    new_items: tuple[int, ...] = ()
    lost: tuple[Fact, ...] = ()
    """For a note that has gone, the marks that went with it."""
    names: tuple[str, str] | None = None
    """For a sign that is now another of its kind, the names of both."""


class Side(NamedTuple):
    """Where a change stands in one of the two scores."""

    part: int | None
    """Its place among the parts, from 0. None for the header, and for a measure in all parts."""
    part_id: str | None = None
    measure: str | None = None
    """The number as written."""
    measure_index: int | None = None
    """The measure's place in its part, from 0."""


class ScoreChange(NamedTuple):
    what: Difference
    message: str
    """Its sentence with the place: `Measure 12, Viola: F4 on beat 2 is now F♯4.`"""
    old: Side | None
    """None where the measure or the part is on the other side only."""
    new: Side | None

    @property
    def aspect(self) -> Aspect:
        return self.what.aspect
