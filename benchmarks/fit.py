"""Fits the weights of the repair search, on the half of the corpus that no figure is taken from.

The ranking is a conditional logit over the candidates of each faulty line. The share for "none of these" is
a logistic regression on top of it, so that a first fix is right as often as its confidence says.
"""

import argparse
import json
import random
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from operator import eq, le
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lxml import etree
from scipy.optimize import minimize
from scipy.sparse import csr_matrix
from scipy.special import expit

from benchmarks.notes import Measure, parse, read_parts
from benchmarks.seeding.trials import Trial, flagged, recognised, recognised_scores, right_scores, seeded
from benchmarks.slips import SLIPS
from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.drafts.draft import Draft, timed
from musicxml_lsp.repair.circumstances import rhythm_findings
from musicxml_lsp.repair.rhythm import weights
from musicxml_lsp.repair.rhythm.disorder import disorder
from musicxml_lsp.repair.rhythm.faulty_measure import FaultyMeasure
from musicxml_lsp.repair.rhythm.judging import doubts
from musicxml_lsp.repair.rhythm.proposals import rank_faulty_lines
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.source.disk.files import load

_FILE = Path(weights.__file__).with_suffix(".toml")
_SLIPS = ("wrong duration", "wrong type", "lost dot", "lost backup", "lost chord")
_SLIPPED_SHARE, _MOST_PIANO_SCORES, _MOST_LINES_OF_A_SCORE = 0.12, 30, 150
_CASES = Path(__file__).parents[1] / "tests" / "repair" / "cases"
_EXCERPT = range(3, 13)
# Real misreadings and written cases are few, and each counts for this many seeded ones.
_WEIGHTS = {"real": 2, "case": 15}
_COST_PRIOR, _RANKING_PENALTY, _REACH_PENALTY = -3, 1.0, 3.0

Notes = Counter[tuple[float, float, str]]


class Line(NamedTuple):
    """The candidates of one faulty line."""

    features: list[dict[str, float]]
    costs: list[dict[str, float]]
    results: list[int]
    """Equal for those that give the same music."""
    is_right: list[bool]
    has_rhythm: list[bool]
    disorder: dict[str, float]
    weight: float


def _notes(draft: Draft) -> Notes:
    return Counter(
        (float(onset / QUARTER), float(chord.length / QUARTER), str(tone.note.pitch or ""))
        for onset, chord in timed(draft)
        for tone in chord.tones
        if chord.sounds or chord.is_visible
    )


def _labels(
    drafts: Sequence[Draft], others: Draft | None, right: Measure | None
) -> tuple[list[bool], list[bool]]:
    """Which have the right notes, and which the right rhythm. `others` is None if more lines are faulty."""
    if right is None:
        return [False] * len(drafts), [False] * len(drafts)

    def rhythm(notes: Notes) -> set[tuple[float, float]]:
        return {(onset, length) for onset, length, pitch in notes if pitch and length}

    due = Counter(
        (float(n.onset), float(n.length), n.pitch.replace("#", "♯").replace("b", "♭")) for n in right.notes
    )
    rest, holds = (Counter(), le) if others is None else (_notes(others), eq)
    results = [_notes(draft) + rest for draft in drafts]
    return [holds(notes, due) for notes in results], [holds(rhythm(notes), rhythm(due)) for notes in results]


def _lines(trial: Trial, weight: float) -> Iterator[Line]:
    document = Document(trial.text)
    document.score.refresh()
    places = sorted(flagged(trial.text))
    for place in random.Random(1).sample(places, min(len(places), _MOST_LINES_OF_A_SCORE)):
        slot = document.score.parts[place[0]].slots[place[1]]
        findings = rhythm_findings(document, slot)
        # A short measure in a right score is meant. What else it has wrong, nobody knows the answer to.
        is_meant = trial.exact and {finding.rule.name for finding in findings} == {"measure-short"}
        if not findings or not (place in trial.right or is_meant):
            continue
        lines, rankings = rank_faulty_lines(FaultyMeasure(document.score, slot, findings))
        for at, ranking in rankings.items():
            if ranking:
                others = tuple(chord for other, line in enumerate(lines) if other != at for chord in line)
                found, right = ranking.candidates, trial.right.get(place)
                exact, rhythm = _labels(
                    [c.draft for c in found], others if len(rankings) == 1 else None, right
                )
                results = {candidate.music: n for n, candidate in enumerate(found)}
                yield Line(
                    [{name: value for name, value in c.features.items() if value} for c in found],
                    [candidate.costs for candidate in found],
                    [results[candidate.music] for candidate in found],
                    exact if trial.exact else rhythm,
                    rhythm,
                    disorder(ranking.faulty),
                    weight,
                )


def _slipped(path: Path, seed: int) -> Trial:
    root, rng = parse(text := load(path).text), random.Random(f"{seed} {path.stem}")
    right, faulty, kinds = read_parts(root), flagged(text), {}
    for p, part in enumerate(root.iterfind("part")):
        for m, measure in enumerate(part.iterfind("measure")):
            kind = rng.choice(_SLIPS)
            if (
                rng.random() < _SLIPPED_SHARE
                and (p, m) not in faulty
                and (ways := list(SLIPS[kind](measure, rng)))
            ):
                rng.choice(ways)()
                kinds[p, m] = kind
    return Trial(
        etree.tostring(root, encoding="unicode"), {(p, m): right[p][m] for p, m in kinds}, kinds, True
    )


def _written(path: Path, _: int) -> Trial:
    texts = [each.read_text("utf-8") for each in (path, path.with_suffix(".right.musicxml"))]
    right = read_parts(parse(texts[1]))
    places = flagged(texts[0])
    return Trial(texts[0], {(p, m): right[p][m] for p, m in places}, dict.fromkeys(places, "case"), True)


def _misread(path: Path, seed: int, measures: int | None = None) -> Trial | None:
    style = random.Random(f"{seed} {path.stem}").choice(("page", "page", "bare", "bare", "old beams"))
    return seeded(
        path,
        seed,
        seed % 3 > 0,
        page=style != "bare",
        redraw=style != "old beams",
        measures=measures,
        smudged=seed % 3 == 2,
    )


def _excerpt(path: Path, seed: int) -> Trial | None:
    """A few measures have few witnesses, and the weights must hold there too."""
    return _misread(path, seed, random.Random(f"{seed} {path.stem}").choice(_EXCERPT))


_MAKERS = {
    "real": lambda path, _: recognised(path),
    "case": _written,
    "seeded": _misread,
    "excerpt": _excerpt,
    "slipped": _slipped,
}


def _gather(task: tuple[Path, str, int]) -> list[Line]:
    path, how, seed = task
    trial = _MAKERS[how](path, seed)
    return list(_lines(trial, _WEIGHTS.get(how, 1))) if trial else []


def gather(corpus: Path, jobs: int | None) -> list[Line]:
    songs, quartets, pianos = (
        right_scores(corpus, folder, fitting=True) for folder in ("lieder", "omr", "asap")
    )
    pianos = random.Random(1).sample(pianos, _MOST_PIANO_SCORES)
    real = [path for path in recognised_scores(corpus) if path.with_suffix(".right.mxl") in quartets]
    tasks = [
        *((path, "real", 0) for path in real),
        *((_CASES / twin.name.replace(".right", ""), "case", 0) for twin in sorted(_CASES.glob("*.right.*"))),
        *((path, "excerpt", seed) for path in songs for seed in range(100, 104)),
        *((path, "seeded", seed) for path in quartets for seed in range(100, 106)),
        *((path, "seeded", seed) for path in songs for seed in (101, 102)),
        *((path, "seeded", 100 + n) for n, path in enumerate(pianos)),
        *((path, "slipped", 100) for path in (*songs, *pianos, *quartets)),
    ]
    with ProcessPoolExecutor(jobs) as pool:
        return [line for lines in pool.map(_gather, tasks) for line in lines]


def _matrix(
    rows: Sequence[dict[str, float]], fixed: dict[str, float]
) -> tuple[list[str], csr_matrix, np.ndarray]:
    """The names to fit, their values, and what the fixed weights add to each row."""
    names = sorted({name for row in rows for name in row} - fixed.keys())
    column = {name: at for at, name in enumerate(names)}
    kept = [[name for name in row if name in column] for row in rows]
    values = [row[name] for row, own in zip(rows, kept, strict=True) for name in own]
    starts = np.cumsum([0, *map(len, kept)])
    matrix = csr_matrix(
        (values, [column[name] for own in kept for name in own], starts), (len(rows), len(names)), float
    )
    return (
        names,
        matrix,
        np.array([sum(fixed.get(name, 0) * value for name, value in row.items()) for row in rows]),
    )


def fit_ranking(lines: Sequence[Line], fixed: dict[str, float]) -> dict[str, float]:
    """Where no candidate has the right pitches, those with the right rhythm count."""
    lines = [line for line in lines if any(line.has_rhythm) or any(line.is_right)]
    names, matrix, offsets = _matrix([row for line in lines for row in line.features], fixed)
    sizes = np.array([len(line.features) for line in lines])
    starts, weight = np.cumsum(sizes) - sizes, np.array([line.weight for line in lines])
    right = np.concatenate([line.is_right if any(line.is_right) else line.has_rhythm for line in lines])
    prior = np.array([_COST_PRIOR if name.startswith("cause") else 0 for name in names], float)

    def loss(w: np.ndarray) -> tuple[float, np.ndarray]:
        scores = matrix @ w + offsets
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, starts), sizes)) + 1e-300
        total, good = (np.add.reduceat(each, starts) for each in (odds, odds * right))
        pull = (
            np.repeat(weight, sizes) * odds * (1 / np.repeat(total, sizes) - right / np.repeat(good, sizes))
        )
        penalty = _RANKING_PENALTY * (w - prior)
        return weight @ np.log(total / good) + penalty @ (w - prior) / 2, matrix.T @ pull + penalty

    return dict(zip(names, minimize(loss, prior, jac=True, method="L-BFGS-B").x, strict=True))


def _first(line: Line, ranking: dict[str, float]) -> tuple[int, float]:
    """The likeliest candidate, and its share."""
    scores = np.array(
        [sum(ranking.get(name, 0) * value for name, value in row.items()) for row in line.features]
    )
    odds = np.exp(scores - scores.max())
    shares = np.bincount(line.results, odds / odds.sum())
    return int(np.argmax(np.where(np.array(line.results) == shares.argmax(), scores, -np.inf))), shares.max()


def fit_reach(lines: Sequence[Line], ranking: dict[str, float], fixed: dict[str, float]) -> dict[str, float]:
    firsts = [_first(line, ranking) for line in lines]
    pairs = [(line, at) for line, (at, _) in zip(lines, firsts, strict=True)]
    names, matrix, offsets = _matrix(
        [doubts(line.features[at], line.costs[at], line.disorder) for line, at in pairs], fixed
    )
    share = np.array([share for _, share in firsts]) * (1 - 1e-9)
    right, weight = (
        np.array([line.is_right[at] for line, at in pairs]),
        np.array([line.weight for line in lines]),
    )
    print(
        f"{len(lines):,} lines. A candidate is right in {np.mean([any(line.is_right) for line in lines]):.1%},",
        end=" ",
    )
    print(f"and the first in {right.mean():.1%}.")

    def loss(w: np.ndarray) -> tuple[float, np.ndarray]:
        within = expit(matrix @ w + offsets)
        chance = np.clip(share * within, 1e-12, None)
        pull = weight * (1 - within) * np.where(right, -1, chance / (1 - chance))
        total = -weight @ np.log(np.where(right, chance, 1 - chance))
        return total + _REACH_PENALTY * w @ w / 2, matrix.T @ pull + _REACH_PENALTY * w

    return dict(zip(names, minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B").x, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    lines = gather(arguments.corpus, arguments.jobs)
    text = _FILE.read_text("utf-8")
    tables = tomllib.loads(text)
    ranking = fit_ranking(lines, tables["set_ranking"])
    # A cause that no line has called for keeps its cost.
    unused = {name: cost for name, cost in tables["fitted_ranking"].items() if name.startswith("cause")}
    ranking = {name: w for name, w in sorted((unused | ranking).items()) if name not in tables["set_ranking"]}
    reach = fit_reach(lines, ranking | tables["set_ranking"], tables["set_reach"])
    text = text.partition("[fitted_ranking]")[0]
    for table, fitted in (("fitted_ranking", ranking), ("fitted_reach", reach)):
        text += (
            f"[{table}]\n"
            + "".join(f"{json.dumps(name)} = {value:.2f}\n" for name, value in fitted.items())
            + "\n"
        )
    _FILE.write_text(text[:-1], "utf-8")


if __name__ == "__main__":
    main()
