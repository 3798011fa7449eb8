"""Runs music21's corrector for optical recognition (Church and Cuthbert, ISMIR 2014), to compare with."""

import warnings
from fractions import Fraction

from music21 import converter
from music21.omr import correctors

from benchmarks.notes import parse
from benchmarks.seeding.trials import Place


def corrected_rhythms(text: str) -> dict[Place, frozenset[tuple[Fraction, Fraction]]] | None:
    """When the notes of each measure sound. None for a score on which music21 fails."""
    staves = [int(part.findtext("measure/attributes/staves") or 1) for part in parse(text).iterfind("part")]
    owners = [p for p, count in enumerate(staves) for _ in range(count)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            score = correctors.ScoreCorrector(converter.parseData(text, format="musicxml")).run()
        except Exception:
            return None
    if len(score.parts) != len(owners):
        return None
    rhythms: dict[Place, frozenset[tuple[Fraction, Fraction]]] = {}
    for p, staff in zip(owners, score.parts, strict=True):
        for m, measure in enumerate(staff.getElementsByClass("Measure")):
            notes = {
                (Fraction(n.offset), Fraction(n.quarterLength))
                for n in measure.flatten().notes
                if n.quarterLength
            }
            rhythms[p, m] = rhythms.get((p, m), frozenset()) | notes
    return rhythms
