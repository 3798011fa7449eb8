"""Puts other chords in the place of a run. Rests take up or give the difference, so the rest stays put."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Ratio

from .beams import with_new_beams
from .draft import Bracket, Chord, Draft, Line, end_of, lines_of, timed, with_line
from .musical import with_value, without_beams
from .room import Room, Unfit
from .tuplets import TupletSpan, is_plain, ratio_of, rebracketed, tuplets_in, with_units


class Fitted(NamedTuple):
    draft: Draft
    pushed: int = 0
    """How many other notes start later for it."""


class Run:
    """Chords that follow each other in a line."""

    def __init__(self, room: Room, draft: Draft, first: Chord, last: Chord) -> None:
        self.room, self.draft = room, draft
        self.line = line = next(line for line in lines_of(draft) if first in line)
        self.first, self.stop = line.index(first), line.index(last) + 1
        self.chords = line[self.first : self.stop]
        self.onset, self.length = end_of(line[: self.first]), end_of(self.chords)
        self._groups = tuplets_in(line)
        touched = [group for group in self._groups if group.first < self.stop and self.first < group.stop]
        self.inner = [group for group in touched if self.first <= group.first and group.stop <= self.stop]
        self.outer = [group for group in touched if group not in self.inner]
        """The innermost first."""
        _check(self.chords)
        self._scope = self.outer[0] if self.outer else TupletSpan(0, len(line), None)

    @cached_property
    def _ratio(self) -> Ratio | None:
        """That of the tuplet around it. Raises Unfit where the run lies across the end of one."""
        if not all(group.holds(self.first, self.stop) for group in self.outer):
            raise Unfit("The selection takes in a part of a tuplet.")
        if not all(group.whole for group in (*self.inner, *self.outer)):
            raise Unfit("This tuplet does not start and end within its voice and measure.")
        if not self.outer:
            return None
        own = (at for at in range(self._scope.first, self._scope.stop) if not self._is_deeper(at))
        ratios = {ratio_of(self.line[at]) for at in own if self.line[at].tones and self.line[at].length}
        if len(ratios) != 1:
            raise Unfit("The notes of this tuplet have no one ratio.")
        return ratios.pop()

    def _is_deeper(self, at: int) -> bool:
        return any(group.holds(at, at + 1) and group not in self.outer for group in self._groups)

    def rests(self, onset: Time, length: Time, like: Chord | None = None) -> list[Chord]:
        origin = end_of(self.line[: self._scope.first])
        return self.room.rests(like or self.chords[0], onset - origin, length, self._ratio)

    def reworked(self, new: Sequence[Chord]) -> Fitted:
        """For chords that take the same time, and keep their brackets."""
        line = (*self.line[: self.first], *new, *self.line[self.stop :])
        return Fitted(with_line(self.draft, self.line, line))

    def becomes(self, new: Sequence[Chord], may_push: bool = False) -> Fitted:
        """With `may_push`, the notes up to a later rest start later where no rest follows at once."""
        line, scope = self.line, self._scope
        end, grown = self.onset + end_of(new), end_of(new) - self.length
        if grown > 0:
            tail, pushed = self._given(end, grown, may_push)
        else:
            tail, pushed = [*self.rests(end, -grown), *line[self.stop : scope.stop]], 0
        members = rebracketed([*line[scope.first : self.first], *new, *tail], self._ends())
        result = (*line[: scope.first], *members, *line[scope.stop :])
        draft = with_line(self.draft, line, result)
        if grown > 0:
            check_overlaps(draft, self.chords[0].voice)
        return Fitted(draft, pushed)

    def _ends(self) -> list[Bracket]:
        """Those of the brackets around the run that stand on the first and last of the innermost's chords."""
        scope, numbered = self._scope, [(group, group.number) for group in self.outer if group.number]
        starts = [Bracket(True, number) for group, number in numbered if group.first == scope.first]
        return starts + [Bracket(False, number) for group, number in numbered if group.stop == scope.stop]

    def _given(self, onset: Time, needed: Time, may_push: bool) -> tuple[list[Chord], int]:
        """What follows the run, less the time that it needs."""
        tail: list[Chord] = []
        pushed, voice, ratio = 0, self.chords[0].voice, self._ratio
        refusal = Unfit(f"No rest follows that could give {words.length(needed)}.")
        for at in range(self.stop, self._scope.stop):
            chord = self.line[at]
            if not needed:
                return [*tail, *self.line[at : self._scope.stop]], pushed
            if chord.length < 0 or (chord.tones and chord.voice != voice):
                raise refusal
            if self.room.can_give(chord) and is_plain(chord.length, ratio) and not self._is_deeper(at):
                left = max(chord.length - needed, 0)
                needed -= chord.length - left
                tail += shortened(chord, left, self.rests(onset, left, chord) if chord.tones else [])
            elif may_push or not (chord.tones or chord.length):
                tail.append(chord)
                onset, pushed = onset + chord.length, pushed + bool(chord.tones)
            else:
                raise refusal
        if needed and (self.outer or onset > self.room.limit):
            raise refusal
        return tail, pushed


def shortened(chord: Chord, length: Time, rests: Sequence[Chord]) -> list[Chord]:
    """A gap with less length, or a rest as the `rests` that are left of it. The last is the old element."""
    if not chord.tones:
        return [replace(chord, length=length)]
    if not rests or rests[-1].value is None:
        return []
    return [*rests[:-1], without_beams(with_value(chord, rests[-1].value))]


def finished(room: Room, old: Draft, new: Draft) -> Draft:
    """With the units of its tuplets, and beams for the notes that have come to need them."""
    unchanged = set(old)

    def finish(line: Line) -> Line:
        beamed = with_new_beams(line, unchanged, room.beam_group, lambda c: room.shows(c, "lyric"))
        return with_units(beamed, unchanged)

    return tuple(
        chord for line in lines_of(new) for chord in (line if set(line) <= unchanged else finish(line))
    )


def check_overlaps(draft: Draft, voice: str) -> None:
    spans = sorted(
        (chord.note.staff, onset, onset + chord.length)
        for onset, chord in timed(draft)
        if chord.tones and chord.length and chord.voice == voice
    )
    if any(first[0] == second[0] and first[2] > second[1] for first, second in pairwise(spans)):
        raise Unfit("The voice has other notes at that time.")


def _check(chords: Sequence[Chord]) -> None:
    for chord in chords:
        if chord.length < 0:
            raise Unfit("The voice steps back among these notes.")
        if any(tone.note.tremolo for tone in chord.tones):
            raise Unfit("These notes are a tremolo.")
        if len({tone.exact for tone in chord.tones}) > 1:
            raise Unfit("The notes of this chord differ in length.")
