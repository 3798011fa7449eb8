"""How well `rhythm-unlikely` tells misread measures from right ones, on real pairs. It also fits the rule."""

import argparse
import json
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.rhythm import rhythm_unlikely
from musicxml_lsp.source.disk.files import load

from .common import percent, print_table
from .notes import parse
from .trials import Place, flagged, is_for_fitting, recognised, recognised_scores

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
    else:
        header = (
            "Movements",
            "Wrong measures",
            "Marked",
            "Marks that are right",
            "Corrected measures marked",
        )
        print_table(header, [_row("Fitted on", fitted), _row("Held out", held_out)])


if __name__ == "__main__":
    main()
