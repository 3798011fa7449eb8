"""A change that is offered for a finding, and the kind of fix that it is."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.score.events import Event
from musicxml_lsp.source.edits import Edit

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
    SAME = auto()
    """It writes the same music in another way. Its permit lets nothing change that is seen or heard, so it guesses nothing."""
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
    is_tried: bool = True
    """False if it always clears its finding, or if a trial could not see the finding go."""
    replaces_notes: bool = False
    """True if a source outside the score says which notes are false. Their marks are then no reason for doubt."""

    @property
    def name(self) -> str:
        return f"{self.action}, {self.case}" if self.case else self.action

    def untried(self) -> "Kind":
        return self._replace(is_tried=False)

    def only_offered(self) -> "Kind":
        return self._replace(is_only_offered=True)

    def where(self, case: str) -> "Kind":
        return self._replace(case=f"{self.case}, {case}" if self.case else case)


COMMENT_ONLY = Kind("comment: silence a finding", Permit(), basis=Basis.ASKED)


def safe(action: str) -> Kind:
    """A safe fix changes nothing but timing."""
    return Kind(action, Permit(anywhere=TIMING), basis=Basis.SAFE)


class FarEdits(Sequence[Edit]):
    """Edits that reach through many measures, and are therefore worked out only when they are first read.

    `nearby` are edits with the same effect within the finding's measure, which can be tried and shown at once.
    `scope` is equal for the fixes of several findings that are one and the same change.
    """

    def __init__(
        self, work_out: Callable[[], Sequence[Edit]], nearby: Sequence[Edit] = (), scope: Hashable = None
    ) -> None:
        self._work_out, self.nearby, self.scope = work_out, nearby, scope

    @cached_property
    def _edits(self) -> Sequence[Edit]:
        return self._work_out()

    def __len__(self) -> int:
        return len(self._edits)

    def __getitem__(self, index: Any) -> Any:
        return self._edits[index]


def nearby_edits(edits: Sequence[Edit]) -> Sequence[Edit]:
    """Return as much of some edits as is known without further work. That may be none."""
    return edits.nearby if isinstance(edits, FarEdits) else edits


@dataclass(slots=True)
class Fix:
    title: str
    edits: Sequence[Edit]
    kind: Kind
    on: Sequence[Element] = ()
    """The notes and signs that it names, beside those of its finding."""
    reason: str | None = None
    """A sentence on what speaks for it."""
    share: float = 1
    """Its part of its kind's odds, where the music gives each of several rivals a chance."""

    @property
    def safe(self) -> bool:
        return self.kind.basis is Basis.SAFE

    @property
    def reaches_far(self) -> bool:
        """Reading its edits takes time, so that waits until the fix is chosen."""
        return isinstance(self.edits, FarEdits)

    @property
    def scope(self) -> Hashable:
        return self.edits.scope if isinstance(self.edits, FarEdits) else None


def chord_of(site: EditSite, event: Event) -> list[Element]:
    """Name a note, with the others of its chord, for `Fix.on`."""
    return [(site.key, note.index) for note in site.measure.head(event).notes]
