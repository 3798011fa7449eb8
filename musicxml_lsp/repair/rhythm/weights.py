"""What each cause costs, and what each thing that a witness sees counts for, as the logarithm of odds.

`python -m benchmarks.fit` writes `weights.toml`, but for its tables `set_*`: those are for faults of
converters and typists, of which there are no right and wrong pairs to fit on.
"""

import tomllib
from collections.abc import Mapping
from itertools import repeat
from math import exp
from operator import mul
from pathlib import Path

_TABLES: dict[str, dict[str, float]] = tomllib.loads(
    Path(__file__).with_name("weights.toml").read_text("utf-8")
)
RANKING = _TABLES["fitted_ranking"] | _TABLES["set_ranking"]
REACH = _TABLES["fitted_reach"] | _TABLES["set_reach"]
WHOLE_MEASURE = _TABLES["set_chances"]

MISREADINGS = frozenset(
    (
        *(
            "false dot",
            "lost dot",
            "lost flag",
            "false flag",
            "two flags",
            "any value",
            "lost beam",
            "false beam",
        ),
        *(
            "lost triplet",
            "lost triplets",
            "lost sextuplet",
            "lost tuplet",
            "false tuplet",
            "lost chord",
            "overrun",
        ),
        *("false rest", "lost rest", "lost rest at the end", "lost rests", "false note", "false chord"),
        *("lost note of a figure", "lost repeated note", "lost passing note"),
    )
)
"""The causes that leave nothing of the right value in the file, so that only witnesses can tell it."""


def weighed(features: Mapping[str, float]) -> float:
    """Add up features by their weights. A feature counts for nothing until it has been fitted."""
    total: float = sum(map(mul, map(RANKING.get, features, repeat(0)), features.values()))
    return total


def reach(features: Mapping[str, float]) -> float:
    """Return the chance that any of the candidates for a line is right."""
    odds = sum(REACH.get(name, 0) * value for name, value in features.items())
    return 1 / (1 + exp(-max(odds, -30)))
