"""How often each kind of fix has been right. `python -m benchmarks.fixes.kinds CORPUS --fit` writes the table."""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.edit.fix import Basis, Fix, Kind

TABLE = Path(__file__).with_suffix(".toml")
REFERENCE_TABLE = TABLE.with_name("measured_references.toml")
"""The kinds that take from a reference. `python -m benchmarks.proofreading.references CORPUS --fit` writes it."""
FEWEST_TRIALS = 30
"""A kind with fewer is never applied unasked, and shows no percentage."""
UNSURE = 0.5
"""The most confidence that is given without a measurement."""
CONFIDENT = 0.9
"""From here on a fix is preferred in the editor and, by default, applied by `--unsafe`."""
LEAVES_MORE = "it leaves more findings than a rival"


class Row(NamedTuple):
    trials: int = 0
    right: int = 0
    weight: float = 1
    """For a kind, its odds against "none of these". For a circumstance, the most confidence that it leaves."""
    power: float = 1
    """Under a circumstance, the confidence is raised to this power before it is multiplied by `weight`."""

    def lowered(self, confidence: float) -> float:
        lowered: float = self.weight * confidence**self.power
        return lowered


NEVER_SEEN = Row(weight=0.3)
"""The weight of a kind with too few trials. Such fixes rank by `Fix.share`, then in the order of their rule."""


@cache
def table() -> dict[str, dict[str, Row]]:
    read = tomllib.loads(TABLE.read_text("utf-8"))
    read["kinds"] |= tomllib.loads(REFERENCE_TABLE.read_text("utf-8"))
    return {section: {name: Row(*row) for name, row in rows.items()} for section, rows in read.items()}


def is_measured(kind: Kind) -> bool:
    """Tell whether its confidence is a chance that can be shown as a percentage."""
    if kind.basis is Basis.MEASURED:
        return table()["kinds"].get(kind.name, Row()).trials >= FEWEST_TRIALS
    return kind.basis in (Basis.SEARCHED, Basis.SAME)


def odds_of(fix: Fix, leaves_more: bool = False) -> float:
    """How many times likelier it is to be right than that no fix is."""
    kinds = table()["kinds"]
    return kinds.get(fix.kind.name, NEVER_SEEN).weight * fix.share * kinds[LEAVES_MORE].weight ** leaves_more


def trust_under(circumstance: str | None) -> Row:
    row = table()["circumstances"].get(circumstance, Row()) if circumstance else Row(FEWEST_TRIALS)
    return row if row.trials >= FEWEST_TRIALS else row._replace(weight=min(row.weight, UNSURE))
