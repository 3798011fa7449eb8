"""Sees whether a reference has the rhythm of a candidate."""

from musicxml_lsp.edit.drafts.draft import timed
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import Time

from .base import HAS_THIS_RHYTHM, Clause

CONTRADICTED = "reference: has another rhythm"
_SLACK = 8


class Reference:
    def __init__(self, faulty: FaultyLine) -> None:
        rest = faulty.rest_of_score
        readings = rest.score.references.readings(rest.slot) if rest.score.references else ()
        self._heard = [
            (
                each.edition,
                {(max(t.onset, 0), t.length) for t in each.bar.tones if t.height is not None and t.length},
            )
            for each in readings
        ]
        self._others = {onset for line in faulty.others for onset, chord in timed(line) if chord.sounds}

    def _agreeing(self, candidate: Candidate) -> list[str]:
        """Name the references that have each note of the candidate, and none where the measure has none."""
        own = {
            (onset, chord.length) for onset, chord in timed(candidate.draft) if chord.sounds and chord.length
        }
        onsets = self._others | {onset for onset, _ in own}
        return [
            edition.name
            for edition, notes in self._heard
            if all(onset in onsets for onset, _ in notes)
            and (all(_is_played(note, notes) for note in own) if edition.is_played else own <= notes)
        ]

    def weigh(self, candidate: Candidate) -> Features:
        if not self._heard:
            return {}
        return {"reference: has this rhythm": 1} if self._agreeing(candidate) else {CONTRADICTED: 1}

    def says(self, candidate: Candidate) -> Clause | None:
        names = self._agreeing(candidate)
        return Clause(f"the reference {names[0]}", HAS_THIS_RHYTHM) if names else None


def _is_played(note: tuple[Time, Time], played: set[tuple[Time, Time]]) -> bool:
    """A played note may be shorter than the written one, or go on under a tie."""
    start, length = note
    return any(onset == start or onset < start < onset + held - length // _SLACK for onset, held in played)
