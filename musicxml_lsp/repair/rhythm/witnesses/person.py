"""What was just typed is meant."""

from musicxml_lsp.repair.rhythm.faulty_line import Case
from musicxml_lsp.repair.rhythm.suspicion import Candidate, Features

from .base import Testimony


class Person:
    def __init__(self, case: Case) -> None:
        self._meant = {
            item: case.typed[item] for chord in case.line for item in chord.items if item in case.typed
        }

    def _undone(self, candidate: Candidate) -> int:
        kept = {(item, chord.length) for chord in candidate.draft for item in chord.items}
        return len(self._meant.items() - kept)

    def weigh(self, candidate: Candidate) -> Features:
        return {"person: undoes what was typed": self._undone(candidate)} if self._meant else {}

    def says(self, candidate: Candidate) -> Testimony | None:
        is_kept = self._meant and not self._undone(candidate)
        return Testimony("what was just typed", "stays") if is_kept else None
