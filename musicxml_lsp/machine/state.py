"""The machine's state, and what it says when a guard fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from musicxml_lsp.score.events import Event, OpenBracket
from musicxml_lsp.score.items import Mark
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Ratio


class Guard(Enum):
    FITS_MEASURE = "a note, rest or chord ends by the barline"
    FOLLOWS_LAST = "it starts once the last one of its voice has ended"
    GRACE_HAS_ROOM = "a grace note comes before its voice is full"
    SAME_AS_CHORD = "a chord note has the value of its chord"
    NEW_IN_CHORD = "a chord note has a pitch of its own"
    TUPLET_STARTED = "a tuplet that ends has started"
    TUPLET_ENDED = "a tuplet that started has ended"
    TUPLET_FULL = "a tuplet holds what its ratio says"


@dataclass(slots=True, eq=False)
class TupletState:
    mark: Mark
    item: int
    onset: Time
    gap: Time
    """The silence before the bracket and, once it has stopped, after it."""
    ratio: Ratio | None = None
    """The ratio of the notes that are in this bracket and in no inner one."""
    measures_back: int = 0
    end: Time = 0
    interrupted: bool = False
    """Its voice leaves it for a while, so another voice may carry the tuplet on."""


@dataclass(slots=True, eq=False)
class VoiceState:
    name: str
    line: Sequence[Event] = ()
    position: Time = 0
    last: Event | None = None
    chord: Event | None = None
    sounding: dict[object, list[Event]] = field(default_factory=dict)
    """The notes of the chord so far, by pitch and player."""
    tuplets: list[TupletState] = field(default_factory=list)


class FailedGuard(NamedTuple):
    guard: Guard
    voice: str
    event: Event | None = None
    other: Event | None = None
    """The event that it collides with."""
    tuplet: TupletState | None = None


class TieEnd(NamedTuple):
    event: Event
    mark: Mark


@dataclass(slots=True, eq=False)
class Outcome:
    """What one measure did to the machine."""

    lines: list[list[Event]]
    failed_guards: list[FailedGuard] = field(default_factory=list)
    loose_ties: list[TieEnd] = field(default_factory=list)
    """Ends of ties that have no other end within the measure."""
    odd_ties: Sequence[tuple[TieEnd, list[TieEnd]]] = ()
    """If any end lacks or repeats an element: all ends, each with its other ends within the measure."""
    brackets: tuple[OpenBracket, ...] = ()

    def failed(self, guard: Guard) -> list[FailedGuard]:
        return (
            [failed for failed in self.failed_guards if failed.guard is guard] if self.failed_guards else []
        )
