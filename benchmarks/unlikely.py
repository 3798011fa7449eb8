"""How well `rhythm-unlikely` tells misread measures from right ones, on real pairs. It also fits the rule."""

import argparse
import json
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.common import percent, print_table
from benchmarks.fixes.pairs import Pair, places_of, rhythm
from benchmarks.notes import parse
from benchmarks.seeding.trials import Place, flagged, is_for_fitting, recognised, recognised_scores
from musicxml_lsp.check.comparing import revised_measures
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.checking import check_file
from musicxml_lsp.collection.job import Job
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.rhythm import suspicion
from musicxml_lsp.repair.rhythm.faulty_measure import FaultyMeasure
from musicxml_lsp.repair.rhythm.proposals import proposals
from musicxml_lsp.rules.registry import DEFAULT, RULES
from musicxml_lsp.rules.rhythm import rhythm_unlikely
from musicxml_lsp.source.disk.files import load

_RULE = RULES["rhythm-unlikely"]
_PENALTY = 2


def _seen(text: str) -> dict[Place, tuple[dict[str, float], dict[str, float]]]:
    """For each measure that adds up, its own signs and what supports it."""
    score = Document(text, Settings(frozenset([_RULE.name]))).score
    score.refresh()
    sites = {
        (p, m): score.site(slot) for p, part in enumerate(score.parts) for m, slot in enumerate(part.slots)
    }
    return {
        at: (site.digest(_RULE).signs, _RULE.support(site))
        for at, site in sites.items()
        if site.digest(_RULE)
    }


def _right_text(path: Path) -> str:
    return load(path.with_suffix(".right.mxl")).text


def fit(paths: list[Path]) -> None:
    """A logistic regression, in which support can only lower the chance."""
    rows, labels, supports = [], [], set()
    for path in paths:
        trial = recognised(path)
        for text, wrong in ((trial.text, trial.right), (_right_text(path), {})):
            for place, (signs, support) in _seen(text).items():
                rows.append(signs | support | {"any measure": 1})
                labels.append(place in wrong)
                supports.update(support)
    names = sorted({name for row in rows for name in row})
    matrix, wrong = np.array([[row.get(name, 0) for name in names] for row in rows]), np.array(labels, float)

    def loss(w: np.ndarray) -> tuple[float, np.ndarray]:
        odds = matrix @ w
        total = np.logaddexp(0, odds).sum() - wrong @ odds + _PENALTY * w @ w / 2
        return total, matrix.T @ (expit(odds) - wrong) + _PENALTY * w

    bounds = [(None, 0 if name in supports else None) for name in names]
    weights = minimize(loss, np.zeros(len(names)), jac=True, bounds=bounds).x
    text = "".join(
        f"{json.dumps(name)} = {weight:.2f}\n" for name, weight in zip(names, weights, strict=True)
    )
    Path(rhythm_unlikely.__file__).with_suffix(".toml").write_text(text, "utf-8")


def _wrong_suspects(path: Path) -> Iterator[tuple[Document, LocatedFinding, Callable[[Fix | None], bool]]]:
    """Yield each finding on a wrong measure, with a test for the fixes that restore its rhythm."""
    pair = Pair(path)
    document = pair.document.afresh(Settings(frozenset([_RULE.name])))
    found, places = locate(document), places_of(document)
    for located in found:
        if (place := places.get(located.slot)) in pair.right and not pair.has_right_rhythm(place):
            yield document, located, partial(_restores, document, located.slot, rhythm(pair.right[place]))


def _restores(document: Document, slot: Slot, right: frozenset[object], fix: Fix | None) -> bool:
    revised = revised_measures(document, fix.edits) if fix else None
    return any(each.slot is slot and rhythm(each.new.music) == right for each in revised or ())


def fit_fixes(paths: list[Path]) -> None:
    """Find the factor and the power of the search's odds under which the right fixes are likeliest."""
    searches = []
    for document, located, is_right in chain.from_iterable(map(_wrong_suspects, paths)):
        if found := proposals(FaultyMeasure(document.score, located.slot, [located.finding])):
            searches.append(
                (np.array([odds for odds, _ in found]), np.array([is_right(fix()) for _, fix in found]))
            )

    def loss(logarithm_and_power: np.ndarray) -> float:
        total = 0.0
        for raw, right in searches:
            odds = np.exp(logarithm_and_power[0]) * raw ** logarithm_and_power[1]
            total += np.log1p(odds.sum()) - np.log(odds[right].sum() if right.any() else 1)
        return total

    logarithm, power = minimize(loss, [0, 1], bounds=[(-5, 5), (0.1, 2)]).x
    suspicion.TABLE.write_text(f"factor = {np.exp(logarithm):.2f}\npower = {power:.2f}\n", "utf-8")


def _confidence_rows(paths: list[Path]) -> Iterator[tuple[object, ...]]:
    firsts = [
        (confidence, is_right(fix))
        for document, located, is_right in chain.from_iterable(map(_wrong_suspects, paths))
        for fix, confidence in FixFinder(document).own_fixes(located, most=1)
    ]
    for low, high in pairwise((0, 0.1, 0.25, 0.5, 1)):
        if own := [each for each in firsts if low <= each[0] < high]:
            said, right = map(sum, zip(*own, strict=True))
            yield f"{low:.0%} to {high:.0%}", len(own), percent(said, len(own)), percent(right, len(own))


def _cost(path: Path) -> tuple[object, ...]:
    """How many times as long the findings take with the rule as without, with all fixes as in `--format json`."""
    seconds = []
    for enabled in (DEFAULT, DEFAULT, DEFAULT | {_RULE.name}):
        start = time.process_time()
        check_file(Job(path, Settings(enabled)))
        seconds.append(time.process_time() - start)
    return path.stem, f"{seconds[2] / seconds[1]:.1f}"


def _row(name: str, paths: list[Path]) -> tuple[object, ...]:
    wrong = marks = right_marks = false_alarms = measures = 0
    for path in paths:
        trial, right = recognised(path), _right_text(path)
        marked = flagged(trial.text, [_RULE.name])
        wrong, marks, right_marks = (
            wrong + len(trial.right),
            marks + len(marked),
            right_marks + len(marked & trial.right.keys()),
        )
        false_alarms += len(flagged(right, [_RULE.name]))
        measures += len(parse(right).findall("part/measure"))
    return (
        name,
        wrong,
        percent(right_marks, wrong),
        percent(right_marks, marks),
        percent(false_alarms, measures),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fit", action="store_true", help="write the weights, and report nothing")
    arguments = parser.parse_args()
    paths = recognised_scores(arguments.corpus)
    fitted, held_out = ([path for path in paths if is_for_fitting(path) == kind] for kind in (True, False))
    if arguments.fit:
        fit(fitted)
        fit_fixes(fitted)
    else:
        header = (
            "Movements",
            "Wrong measures",
            "Marked",
            "Marks that are right",
            "Corrected measures marked",
        )
        print_table(header, [_row("Fitted on", fitted), _row("Held out", held_out)])
        print_table(("Confidence", "First fixes", "Said", "Right"), list(_confidence_rows(held_out)))
        print_table(("Movement", "Time with the rule"), list(map(_cost, held_out)))


if __name__ == "__main__":
    main()
