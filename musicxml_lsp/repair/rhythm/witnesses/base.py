"""What a witness is asked."""

from typing import NamedTuple, Protocol

from musicxml_lsp.repair.rhythm.correction import Candidate, Features

HAS_THIS_RHYTHM = "has this rhythm"


class Clause(NamedTuple):
    """A clause, such as `the viola` and `has this rhythm`."""

    subject: str
    predicate: str


class Witness(Protocol):
    def weigh(self, candidate: Candidate) -> Features:
        """What it sees, as numbers. `weights.py` says what each counts for."""

    def says(self, candidate: Candidate) -> Clause | None:
        """What it sees in favour. It is quoted only if it also weighs this candidate above the rivals."""
