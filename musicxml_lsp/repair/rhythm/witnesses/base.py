"""Defines what a witness must be able to do."""

from typing import NamedTuple, Protocol

from musicxml_lsp.repair.rhythm.correction import Candidate, Features

HAS_THIS_RHYTHM = "has this rhythm"


class Clause(NamedTuple):
    """A part of the reason that the user reads, such as `the viola` and `has this rhythm`."""

    subject: str
    predicate: str


class Witness(Protocol):
    """One source of evidence. It is made once for a faulty line, and then asked about each candidate."""

    def weigh(self, candidate: Candidate) -> Features:
        """Describe a candidate in numbers. `weights.toml` says what each counts for."""

    def says(self, candidate: Candidate) -> Clause | None:
        """Say what speaks for a candidate. That is quoted only if this witness also weighs it above its rivals."""
