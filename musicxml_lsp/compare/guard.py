"""Holds what a fix or a musical edit does against what it has declared."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from .change import Change, Verb
from .facts import Aspect, Music
from .pairing import paired_notes

Allowance = Aspect | str | tuple[Verb, Aspect | str]
"""An aspect, or one subject of a `Difference`. With a verb, only in that way: `(Verb.ADDED, "tie")`."""
Named = Container[tuple[int | None, int | None, int]]
"""Notes and signs, each by the places of its part, its measure and its element in the old score."""

TIMING: tuple[Allowance, ...] = ("length", "onset", "timing", "measure length")
"""What durations and moves say, as against what is written."""


class Permit(NamedTuple):
    """What may change. A note or a sign that is new has no name yet, so either field lets it in."""

    named: tuple[Allowance, ...] = ()
    """On the notes and signs that are named."""
    anywhere: tuple[Allowance, ...] = ()
    """On any, in the measures that are touched."""


def unpermitted(changes: Iterable[Change], permit: Permit, named: Named = ()) -> list[Change]:
    """The changes that the permit does not cover."""
    return [change for change in changes if not _is_covered(change, permit, named)]


def _is_covered(change: Change, permit: Permit, named: Named) -> bool:
    what, old = change.what, change.old
    is_named = old is None or all((old.part, old.measure_index, item) in named for item in what.old_items)
    allowed = permit.anywhere + permit.named * is_named
    if what.aspect in allowed or (what.verb, what.aspect) in allowed:
        return True
    return all(subject in allowed or (what.verb, subject) in allowed for subject in what.subjects)


def upset(old: Music, new: Music) -> str | None:
    """Say what a change of timing has upset that a safe fix must keep, or give None.

    A full measure stays full. A voice that enters after a gap still starts with a note that it started with, since
    nothing written says where it starts.
    """
    if old.meter and old.length == old.meter.length != new.length:
        return "the measure is no longer full"
    partners = paired_notes(old, new)
    ends = {(note.voice, note.onset + note.length) for note in old.notes if note.length}
    for was, now in partners.items():
        if was.onset and (was.voice, was.onset) not in ends:
            others = [b.onset for a, b in partners.items() if a.onset == was.onset and a.voice != was.voice]
            if others and now.onset not in others:
                return "notes that started together no longer do"
    return None
