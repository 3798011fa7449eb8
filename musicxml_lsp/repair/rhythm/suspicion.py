"""Gives the fixes for a measure that is only suspect their chances, on the condition that it is wrong.

The search is fitted on measures that contradict themselves. For one that adds up, its order of the candidates holds,
but its chances are far too low. `python -m benchmarks.unlikely CORPUS --fit` writes the two numbers that correct them.
"""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from .proposals import Proposal

TABLE = Path(__file__).with_suffix(".toml")


@cache
def _correction() -> dict[str, float]:
    return tomllib.loads(TABLE.read_text("utf-8"))


def given_that_it_is_wrong(proposals: Sequence[Proposal]) -> list[Proposal]:
    factor, power = _correction()["factor"], _correction()["power"]
    return [Proposal(factor * odds**power, fix) for odds, fix in proposals]
