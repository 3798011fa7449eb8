"""Holds what a fix or a musical edit does against what it has declared."""

from collections.abc import Container, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from musicxml_lsp.score.time import Time

from .change import ScoreChange, Verb
from .facts import Aspect, Music
from .pairing import paired_notes

Allowance = Aspect | str | tuple[Verb, Aspect | str]
"""An aspect, or one subject of a `Difference`. With a verb, only in that way: `(Verb.ADDED, "tie")`."""
Named = Container[tuple[int | None, int | None, int]]
"""Notes and signs, each by the places of its part, its measure and its element in the old score."""

TIMING: tuple[Allowance, ...] = ("length", "onset", "timing", "measure length")
"""What durations and moves say, as against what is written."""


class Keeping(Enum):
    """What stays, whatever else is permitted. Each keeps what the one before it does."""

    MEASURES = auto()
    """Every measure and every part."""
    A_COPY = auto()
    """One of each piece of text that is taken out."""
    EVERY_WORD = auto()
    """All the text, which is only moved or added to."""


class Permit(NamedTuple):
    """What may change. A note or a sign that is new has no name yet, so either field lets it in."""

    named: tuple[Allowance, ...] = ()
    """On the notes and signs that are named."""
    anywhere: tuple[Allowance, ...] = ()
    """On any, in the measures that are touched."""
    keeping: Keeping | None = None


def unpermitted(changes: Iterable[ScoreChange], permit: Permit, named: Named = ()) -> list[ScoreChange]:
    """The changes that the permit does not cover."""
    return [change for change in changes if not _is_covered(change, permit, named)]


def _is_covered(change: ScoreChange, permit: Permit, named: Named) -> bool:
    what, old = change.what, change.old
    if permit.keeping and change.new is None:
        return False
    if old and what.old_items:
        is_named = all((old.part, old.measure_index, item) in named for item in what.old_items)
    else:
        # A measure's length follows from its notes. The header and a measure as a whole cannot be named.
        is_named = what.verb is Verb.ADDED or what.subjects == {"measure length"}
    allowed = permit.anywhere + permit.named * is_named
    if what.aspect in allowed or (what.verb, what.aspect) in allowed:
        return True
    return all(subject in allowed or (what.verb, subject) in allowed for subject in what.subjects)


class Retimed(NamedTuple):
    """A note whose start a change of timing may have moved."""

    voice: str
    old_onset: Time
    old_length: Time
    new_onset: Time
    in_tuplet: bool
    is_rest: bool


def upset(old: Music, new: Music) -> str | None:
    """Say what a change of timing has upset that a safe fix must keep, or give None."""
    if old.meter and old.length == old.meter.length != new.length:
        return "the measure is no longer full"
    notes = [
        Retimed(a.voice, a.onset, a.length, b.onset, bool(a.value and a.value.ratio), a.rest)
        for a, b in paired_notes(old, new).items()
    ]
    return "notes that started together no longer do" if parts_voices(notes) else None


def parts_voices(notes: Sequence[Retimed]) -> bool:
    """Tell whether a voice that enters after a gap has left all the notes that it started with.

    Nothing written says where such a voice starts, so only those notes do. A note of a tuplet does not count,
    since rounding puts it with other notes by chance.
    """
    ends = {(note.voice, note.old_onset + note.old_length) for note in notes if note.old_length}
    for note in notes:
        if note.old_onset and not note.is_rest and (note.voice, note.old_onset) not in ends:
            others = [
                n.new_onset
                for n in notes
                if not n.in_tuplet and n.old_onset == note.old_onset and n.voice != note.voice
            ]
            if others and note.new_onset not in others:
                return True
    return False
