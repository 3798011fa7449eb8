"""Measures how often each kind of fix is right, and with `--fit` writes the table that confidences come from.

A kind's weight is its odds against "none of these". Rivals share the confidence by their weights, and the weights
are those under which what happened is likeliest. So are the weight and the power by which a circumstance
lowers the confidence of its first fixes. Without `--fit`, it tries the table on the other half of the scores.
"""

import argparse
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from math import log
from pathlib import Path

from benchmarks.common import percent, print_table
from benchmarks.fixes.kind_trials import (
    Choice,
    Option,
    blind_choices,
    habit_choices,
    rare_choices,
    real_choices,
)
from benchmarks.fixes.pairs import wrong_scores
from benchmarks.seeding.blind import shares_by_name
from benchmarks.seeding.score_slips import SLIPS
from benchmarks.seeding.trials import right_scores
from musicxml_lsp.repair.measured import (
    CONFIDENT,
    FEWEST_TRIALS,
    LEAVES_MORE,
    NEVER_SEEN,
    TABLE,
    UNSURE,
    Row,
    table,
    trust_under,
)
from musicxml_lsp.source.disk.files import load

_ROUNDS, _SURPRISE = 200, 0.01
_OF_METERS = ("wrong meter",)
_BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.95, 0.99, 1.01)


def _listed(task: Callable[[], Iterable[Choice]]) -> list[Choice]:
    return list(task())


def gathered(corpus: Path, fitting: bool, seed: int, slips: int) -> list[Choice]:
    songs = right_scores(corpus, "lieder", fitting)
    others = [path for name in ("test-suite", "exporters") for path in right_scores(corpus, name, fitting)]
    tasks = [partial(real_choices, path) for path in wrong_scores(corpus, fitting)]
    tasks += [
        partial(habit_choices, path, seed, _OF_METERS if at % 3 else list(SLIPS))
        for at, path in enumerate(songs)
    ]
    tasks += [partial(rare_choices, path, seed) for path in songs]
    pieces = sorted(right_scores(corpus, "asap", fitting), key=lambda path: path.stat().st_size)
    paths = [*right_scores(corpus, "omr", fitting), *pieces[: len(pieces) // 3], *songs, *others]
    shares = shares_by_name(load(path).text for path in paths)
    tasks += [partial(blind_choices, path, seed, own, slips) for path, own in zip(paths, shares, strict=True)]
    with ProcessPoolExecutor() as pool:
        return [choice for found in pool.map(_listed, tasks) for choice in found]


def _odds(option: Option, weights: dict[str | None, float]) -> float:
    return (
        weights.get(option.kind, NEVER_SEEN.weight if option.kind else 1)
        * option.share
        * weights[LEAVES_MORE] ** option.leaves_more
    )


def _first(choice: Choice, weights: dict[str | None, float]) -> tuple[Option, float]:
    best = max(choice.options, key=lambda option: _odds(option, weights))
    return best, _odds(best, weights) / (1 + sum(_odds(option, weights) for option in choice.options))


def fitted_kinds(choices: Sequence[Choice]) -> dict[str, Row]:
    """Each weight is raised or lowered until its kind is expected to be right as often as it was.

    A kind with too few trials keeps the weight of one that has none, so that chance does not order such rivals.
    """
    alike = Counter(tuple(choice.options) for choice in choices if choice.options[0].kind)
    trials, right, weights = Counter(), Counter(), defaultdict(lambda: 1.0, {LEAVES_MORE: 1.0})
    for options, count in alike.items():
        for option in options:
            for name in (option.kind, *[LEAVES_MORE] * option.leaves_more):
                trials[name] += count
                right[name] += count * option.is_right
    thin = {name for name, count in trials.items() if count < FEWEST_TRIALS} - {LEAVES_MORE}
    weights.update(dict.fromkeys(thin, NEVER_SEEN.weight))
    for _ in range(_ROUNDS):
        # Half a right trial and half a wrong one keep a kind that never failed short of certainty.
        seen = dict.fromkeys(trials, 0.5)
        expected = {name: weights[name] / (1 + weights[name]) for name in trials}
        for options, count in alike.items():
            odds = [_odds(option, weights) for option in options]
            total, of_right = (
                1 + sum(odds),
                sum(o for o, each in zip(odds, options, strict=True) if each.is_right),
            )
            for own, option in zip(odds, options, strict=True):
                for name in (option.kind, *[LEAVES_MORE] * option.leaves_more):
                    expected[name] += count * own / total
                    seen[name] += count * own / of_right if option.is_right else 0
        for name in trials.keys() - thin:
            weights[name] = _moved(weights[name], seen[name], expected[name], trials[name])
    return {name: Row(trials[name], right[name], weights[name]) for name in trials}


def _moved(weight: float, seen: float, expected: float, trials: int) -> float:
    """Half a step towards the weight that would give the odds seen. A whole one overshoots among rivals."""
    return weight * (seen / (trials + 1 - seen) / (expected / (trials + 1 - expected))) ** 0.5


def fitted_circumstances(choices: Sequence[Choice], kinds: dict[str, Row]) -> dict[str, Row]:
    weights = {name: row.weight for name, row in kinds.items()}
    firsts = defaultdict(list)
    for choice in choices:
        firsts[choice.circumstance].append(_first(choice, weights))
    rows = {}
    for name, own in firsts.items():
        # One confident fix that was wrong and one that was right keep a few trials from deciding alone.
        outcomes = [(chance, option.is_right) for option, chance in own] + [(0.99, False), (0.99, True)]
        right = sum(option.is_right for option, _ in own)
        # Doubtful fixes that were right must not lift over the bar those confident ones that fall short of it.
        confident = [is_right for chance, is_right in outcomes if chance >= CONFIDENT]
        limit = 100 if sum(confident) / len(confident) >= CONFIDENT else round(100 * CONFIDENT) - 1
        tried = (
            Row(len(own), right, most / 100, power / 2)
            for most in range(1, limit + 1)
            for power in range(2, 13)
        )
        rows[name] = max(
            tried, key=partial(_likelihood, Counter((round(c, 3), is_right) for c, is_right in outcomes))
        )
    return rows


def _likelihood(outcomes: Counter[tuple[float, bool]], row: Row) -> float:
    chances = ((row.lowered(chance), is_right, count) for (chance, is_right), count in outcomes.items())
    return sum(
        count * log(_SURPRISE + (chance if is_right else 1 - chance)) for chance, is_right, count in chances
    )


def write_table(choices: Sequence[Choice]) -> None:
    kinds = fitted_kinds([choice for choice in choices if choice.circumstance is None])
    circumstances = fitted_circumstances([choice for choice in choices if choice.circumstance], kinds)
    lines = [
        "# Written by `python -m benchmarks.fixes.kinds CORPUS --fit`. Each row is [trials, right, weight, power]."
    ]
    for section, rows in (("kinds", kinds), ("circumstances", circumstances)):
        lines += ["", f"[{section}]"]
        for name, (trials, right, weight, power) in sorted(rows.items()):
            lines.append(
                f"{json.dumps(name)} = [{trials}, {right}, {float(f'{weight:.3g}')}{f', {power}' * (power != 1)}]"
            )
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


def report(choices: Sequence[Choice], list_misses: bool) -> None:
    kinds = table()["kinds"]
    weights, firsts, unmeasured = {name: row.weight for name, row in kinds.items()}, [], []
    for choice in choices:
        option, chance = _first(choice, weights)
        if option.kind and kinds.get(option.kind, Row()).trials < FEWEST_TRIALS:
            unmeasured.append(option.is_right)
        else:
            firsts.append((trust_under(choice.circumstance).lowered(chance), option, choice))
    rows = []
    for low, high in pairwise(_BANDS):
        if own := [(chance, option) for chance, option, _ in firsts if low <= chance < high]:
            mean, right = (
                sum(chance for chance, _ in own) / len(own),
                sum(option.is_right for _, option in own),
            )
            rows.append((f"{low} to {min(high, 1)}", len(own), f"{mean:.1%}", percent(right, len(own))))
    rows.append(
        ("Not measured", len(unmeasured), f"at most {UNSURE:.0%}", percent(sum(unmeasured), len(unmeasured)))
    )
    print_table(("Confidence", "First fixes", "Mean confidence", "Right"), rows)
    for chance, option, choice in firsts if list_misses else ():
        if chance >= 0.9 and not option.is_right:
            print(f"{option.kind} ({chance:.2f}): {choice.said}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--slips", type=int, default=350, help="how many are drawn for each name of an element"
    )
    parser.add_argument("--misses", action="store_true", help="list the confident fixes that were wrong")
    arguments = parser.parse_args()
    choices = gathered(arguments.corpus, arguments.fit, arguments.seed, arguments.slips)
    if arguments.fit:
        write_table(choices)
    report(choices, arguments.misses)


if __name__ == "__main__":
    main()
