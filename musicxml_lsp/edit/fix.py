"""A change that is offered for a finding, and the kind of fix that it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from ..compare.guard import TIMING, Permit
from ..score.events import Event
from ..source.edits import Edit
from .site import EditSite

Element = tuple[object, int]
"""A child of a measure: the key of the measure's site, and its item."""


class Basis(Enum):
    """Where the confidence of a fix comes from."""

    MEASURED = auto()
    """From how often its kind has been right, in `repair/measured.toml`."""
    SEARCHED = auto()
    """From the rhythm search, whose weights are fitted."""
    SAFE = auto()
    """The written notes determine it. Plain `fix` applies it."""
    ASKED = auto()
    """It does what a person has said, so there is nothing to measure."""


class Kind(NamedTuple):
    """Fixes that do the same thing for the same reason. They share one permit and one measured confidence."""

    action: str
    """What they do, such as `tie: add the other end`."""
    permit: Permit
    """What they may change. The guard refuses a fix that changes more."""
    case: str = ""
    """What the score shows, where that makes the action more or less likely to be right."""
    basis: Basis = Basis.MEASURED
    is_only_offered: bool = False
    """It is never confident, so only a person applies it."""

    @property
    def name(self) -> str:
        return f"{self.action}, {self.case}" if self.case else self.action

    def where(self, case: str) -> "Kind":
        return self._replace(case=f"{self.case}, {case}" if self.case else case)


COMMENT_ONLY = Kind("comment: silence a finding", Permit(), basis=Basis.ASKED)


def safe(action: str) -> Kind:
    """A safe fix changes nothing but timing."""
    return Kind(action, Permit(anywhere=TIMING), basis=Basis.SAFE)


@dataclass(slots=True)
class Fix:
    title: str
    change: Sequence[Edit] | Callable[[], Sequence[Edit]]
    """Edits. Or, for a fix that reaches far, a function that works them out when it is chosen."""
    kind: Kind
    on: Sequence[Element] = ()
    """The notes and signs that it names, beside those of its finding."""
    reason: str | None = None
    """A sentence on what speaks for it."""
    share: float = 1
    """Its part of its kind's odds, where the music gives each of several rivals a chance."""
    sure: bool = False
    """It clears its finding, so it need not be tried before it is offered."""
    stand_in: Sequence[Edit] = ()
    """For a fix that reaches far, edits within the measure that are tried in its place."""
    scope: object = None
    """Equal for the fixes of several findings that are one and the same change."""

    @property
    def safe(self) -> bool:
        return self.kind.basis is Basis.SAFE

    def edits(self) -> Sequence[Edit]:
        return self.change() if callable(self.change) else self.change


def chord_of(site: EditSite, event: Event) -> list[Element]:
    """Name a note, with the others of its chord, for `Fix.on`."""
    return [(site.key, note.index) for note in site.measure.head(event).notes]
