"""Sees whether beams, brackets, ties, lyrics, staccatos and stems fit the values and the beats."""

from collections import defaultdict
from functools import cache
from itertools import pairwise
from math import log1p

from musicxml_lsp.edit.drafts import beams
from musicxml_lsp.edit.drafts.brackets import unfull_brackets
from musicxml_lsp.edit.drafts.draft import Chord, Draft, lines_of, timed
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.figures import unevenness
from musicxml_lsp.score.meter.beats import pulse
from musicxml_lsp.score.time import Number

from .base import Clause

_Counts = defaultdict[str, int]

LOST_SIGN = "marks: lost rest has a sign"
# In semitones.
_WIDEST_SECOND, _FIFTH, _WIDEST_STEP_IN_A_CHORD = 2, 7, 16
_SUBJECTS = {
    "beams against the value": "the beams",
    "no beam within a beam": "the beams",
    "beam across beats": "the beams",
    "bracket not full": "the brackets",
    "tie over a gap": "the ties",
    "rest under a slur": "the slurs",
    "change of voice": "the voice numbers",
}


def _tied(chord: Chord) -> list[set[Number | None]]:
    """The pitches on which a tie stops, and those on which one starts."""
    return [
        {tone.note.height for tone in chord.tones for tie in tone.note.ties if tie.start == start}
        for start in (False, True)
    ]


class Marks:
    def __init__(self, faulty: FaultyLine) -> None:
        self._faulty = faulty
        self._pulse = pulse(faulty.meter)
        self._notes = [chord for chord in faulty.line if chord.sounds and not chord.grace]
        self._signed_rests = [
            chord for chord in faulty.line if chord.is_rest and faulty.printed(chord).has_sign
        ]
        self._is_beamed = any(event.note.beams for event in faulty.measure.events)
        self._is_sung = faulty.page.may_have_lyrics and any(
            faulty.printed(chord).has_lyric for chord in self._notes
        )
        self._is_staccato = faulty.page.may_have_staccatos and any(
            faulty.printed(chord).is_staccato for chord in self._notes
        )
        self._is_slurred = any(tone.note.slurs for chord in faulty.line for tone in chord.tones)
        self._is_tied = any(tone.note.ties for chord in self._notes for tone in chord.tones)
        self._tied = cache(_tied)
        self._as_written = self._misfits(faulty.line)

    def _misfits(self, draft: Draft) -> _Counts:
        seen: _Counts = defaultdict(int)
        if self._is_beamed:
            self._look_at_beams(draft, seen)
        for line in lines_of(draft):
            timed_chords = [chord for chord in line if chord.tones and chord.length]
            seen["change of voice"] += unevenness([chord.voice for chord in timed_chords])
            for first, second in pairwise(timed_chords) if self._is_tied else ():
                seen["tie over a gap"] += self._tied(first)[True] != self._tied(second)[False]
            slurs = 0
            for chord in line if self._is_slurred else ():
                seen["rest under a slur"] += chord.is_rest and slurs > 0
                slurs = max(
                    slurs + sum(1 if end.start else -1 for tone in chord.tones for end in tone.note.slurs), 0
                )
            sizes = [len(chord.tones) for chord in timed_chords if not chord.tones[0].note.rest]
            seen["change of chord size"] += unevenness(sizes)
            seen["sizes of chords"] += max(len(set(sizes)) - 1, 0)
        seen["bracket not full"] = sum(1 for _ in unfull_brackets(draft, None))
        return seen

    def _look_at_beams(self, draft: Draft, seen: _Counts) -> None:
        onsets = {chord: onset for onset, chord in timed(draft)}
        pulse, beamed = self._pulse, set()
        for group in beams.groups(draft):
            beamed.update(group)
            start, end = onsets[group[0]], onsets[group[-1]] + group[-1].length
            seen["beam across beats"] += start // pulse != (end - 1) // pulse and bool(
                start % pulse or end % pulse
            )
            seen["beam starts off the beat"] += bool(start % pulse)
            seen["beam ends off the beat"] += bool(end % pulse)
            for chord in group:
                drawn, flags = len(beams.beams_of(chord)), chord.value.flags if chord.value else 0
                if not drawn:
                    seen["no beam within a beam"] += chord.sounds and bool(chord.items)
                    seen["rest within a beam"] += chord.is_rest
                elif drawn != flags:
                    seen["beams against the value"] += 1
        flagged = [c for c in draft if c.sounds and c.length and c.value and c.value.flags]
        for first, second in pairwise(flagged):
            if (
                (first not in beamed or second not in beamed)
                and onsets[first] + first.length == onsets[second]
                and onsets[second] % pulse
                and first.items
                and second.items
            ):
                seen["flags where a beam could be"] += 1

    def _losses(self, candidate: Candidate) -> _Counts:
        """Count the ties, beams, lyrics and other marks that speak for or against the notes that a candidate changes.

        A note with a lyric, for instance, is unlikely to be a speck that was read as a note.
        """
        seen: _Counts = defaultdict(int)
        kept = {tone.item for chord in candidate.draft for tone in chord.tones}
        heads = {chord.tones[0].item: chord for chord in candidate.draft if chord.tones}
        seen[LOST_SIGN.removeprefix("marks: ")] = sum(
            rest.tones[0].item not in kept for rest in self._signed_rests
        )
        for before, chord in zip([None, *self._notes], self._notes, strict=False):
            if (now := heads.get(chord.tones[0].item)) is chord:
                continue
            printed, note = self._faulty.printed(chord), chord.note
            if chord.tones[0].item not in kept:
                seen["lost note has marks"] += bool(
                    note.ties or note.slurs or note.accidental or printed.has_lyric or printed.is_staccato
                )
                seen["lost note has beams"] += bool(note.beams)
                seen["lost note has no lyric"] += self._is_sung and not printed.has_lyric
            elif now is None and before:
                seen["joined note has its own marks"] += bool(note.beams or note.slurs or printed.has_lyric)
                seen["joined note has another stem"] += printed.stem != self._faulty.printed(before).stem
                step = (note.height or 0) - (before.tones[-1].note.height or 0)
                seen["joined note lies below"] += not 0 < step <= _WIDEST_STEP_IN_A_CHORD
                seen["joined note is a second away"] += 0 < step <= _WIDEST_SECOND
                seen["joined note is a leap away"] += _FIFTH <= step <= _WIDEST_STEP_IN_A_CHORD
            elif now and now.value and chord.value and now.value.dots < chord.value.dots:
                seen["dot among staccatos"] += self._is_staccato and not printed.is_staccato
        return seen

    def weigh(self, candidate: Candidate) -> Features:
        seen = self._misfits(candidate.draft) | self._losses(candidate)
        return {f"marks: {name}": log1p(count) for name, count in seen.items() if count}

    def says(self, candidate: Candidate) -> Clause | None:
        now = self._misfits(candidate.draft)
        for name, subject in _SUBJECTS.items():
            if self._as_written[name] and not now[name]:
                return Clause(subject, "then fit")
        return (
            Clause("its neighbours", "are staccato")
            if self._losses(candidate)["dot among staccatos"]
            else None
        )
