"""Measures how much each written measure looks like each printed one, by where their noteheads stand."""

from collections.abc import Sequence

import numpy as np

from .ink import Numbers
from .printed import LOWEST_STEP, STEPS, STRETCHES, PrintedMeasure
from .written import WrittenScore

ALIKE = 0.55
"""From this likeness on, the notes speak for a pair."""
# What one notehead adds to `PrintedMeasure.heads`, roughly.
_ONE_HEAD = 10
# This counts as so many heads in every measure, so that two measures with none are alike.
_BLANK = 0.7
# A note stands a little after the place that its onset has in the measure.
_INDENT = 0.12


def likeness(score: WrittenScore, printed: Sequence[PrintedMeasure]) -> Numbers:
    """Return a number from 0 to 1 for each pair, with a row for each written measure."""
    own = _written_heads(score)
    heads = [
        np.frombuffer(each.heads, np.uint8).reshape(-1, STRETCHES, STEPS) / _ONE_HEAD for each in printed
    ]
    # Where a system leaves staves out, nobody can tell which, so there all staves are counted together.
    alike = _directions(own.sum(axis=1)) @ _directions(np.array([each.sum(axis=0) for each in heads])).T
    if whole := [at for at, each in enumerate(heads) if len(each) == own.shape[1]]:
        alike[:, whole] = _directions(own) @ _directions(np.array([heads[at] for at in whole])).T
    return np.asarray(alike)


def _written_heads(score: WrittenScore) -> Numbers:
    counts = np.zeros((len(score.measures), sum(score.staves), STRETCHES, STEPS))
    rows = [(at, *head) for at, measure in enumerate(score.measures) for head in measure.heads]
    rows = [row for row in rows if 0 <= row[2] - LOWEST_STEP < STEPS]
    if rows:
        measures, staves, steps, onsets = map(np.array, zip(*rows, strict=True))
        places = np.clip((_INDENT + onsets * (1 - _INDENT)) * STRETCHES - 0.5, 0, STRETCHES - 1)
        for stretch in range(STRETCHES):
            shares = np.maximum(1 - np.abs(places - stretch), 0)
            np.add.at(counts[:, :, stretch], (measures, staves, steps - LOWEST_STEP), shares)
    # On the page, a head reaches into the steps above and below it.
    spread = np.eye(STEPS) * 0.7 + (np.eye(STEPS, k=1) + np.eye(STEPS, k=-1)) * 0.15
    return np.asarray(counts @ spread)


def _directions(counts: Numbers) -> Numbers:
    """Turn each measure's counts into a vector of length 1. The root keeps a repeated note from outweighing the rest."""
    flat = np.sqrt(np.column_stack([counts.reshape(len(counts), -1), np.full(len(counts), _BLANK)]))
    return np.asarray(flat / np.linalg.norm(flat, axis=1, keepdims=True))
