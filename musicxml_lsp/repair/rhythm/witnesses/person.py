"""Speaks against a candidate that undoes a length which a person has just typed."""

from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

from .base import Clause


class Person:
    def __init__(self, faulty: FaultyLine) -> None:
        self._meant = {
            item: faulty.typed[item] for chord in faulty.line for item in chord.items if item in faulty.typed
        }

    def _undone(self, candidate: Candidate) -> int:
        kept = {(item, chord.length) for chord in candidate.draft for item in chord.items}
        return len(self._meant.items() - kept)

    def weigh(self, candidate: Candidate) -> Features:
        return {"person: undoes what was typed": self._undone(candidate)} if self._meant else {}

    def says(self, candidate: Candidate) -> Clause | None:
        is_kept = self._meant and not self._undone(candidate)
        return Clause("what was just typed", "stays") if is_kept else None
