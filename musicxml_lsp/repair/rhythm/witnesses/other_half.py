"""Sees whether a candidate agrees with the file's other records of its length.

A note states its length twice, as a duration and as a written value, and the backup after its voice counts it again.
"""

from musicxml_lsp.edit.drafts.draft import end_of
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

from .base import Clause


class OtherHalf:
    def __init__(self, faulty: FaultyLine) -> None:
        self._faulty = faulty
        backup = faulty.move_after
        self._counted = -backup.stated if backup else None
        self._lengths = {
            chord.tones[0].item: chord.length for chord in faulty.line if chord.tones and chord.contradiction
        }
        # One wrong duration may fill a measure by chance. Several hardly do.
        self._is_timed = len(self._lengths) > 1 and faulty.only_durations_fill
        self._ends = {end_of(line) for line in faulty.sound}

    def weigh(self, candidate: Candidate) -> Features:
        end, fills = candidate.ends[-1], self._faulty.full in candidate.ends
        chords = candidate.draft if self._lengths else ()
        settled = [chord for chord in chords if chord.tones and chord.tones[0].item in self._lengths]
        return {
            "other half: the backup counts it": float(end == self._counted),
            # A recogniser counts its backups from what it read, and a typist leaves them as they were.
            "other half: the backup counts a chord": float(
                end == self._counted and "cause: lost chord" in candidate.costs
            ),
            "other half: only the backup is wrong": float(
                self._faulty.is_counted_on and not candidate.corrections
            ),
            "other half: does not fill the measure": float(bool(self._lengths) and not fills),
            "other half: undoes durations that fill it": float(self._is_timed and not fills),
            "other half: ends with another voice": float(end in self._ends),
            "other half: against the check's reading": float(
                self._faulty.full is not None
                and any(chord.length != self._lengths[chord.tones[0].item] for chord in settled)
            ),
        }

    def says(self, candidate: Candidate) -> Clause | None:
        end = candidate.ends[-1]
        if end == self._counted and (self._lengths or end != end_of(self._faulty.line)):
            return Clause("the backup behind it", "agrees")
        if self._lengths and end == self._faulty.full:
            return Clause("the voice", "then fills the measure")
        return None
