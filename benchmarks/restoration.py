"""Judges repairs by the notes that they leave, against scores that are known to be right.

Seeded misreadings are made only in the scores that the weights were not fitted on.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import percent, print_table
from benchmarks.notes import Measure, parse, read_measure, read_parts
from benchmarks.seeding.trials import (
    Place,
    Trial,
    flagged,
    is_for_fitting,
    recognised,
    recognised_scores,
    right_scores,
    seeded,
)
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate
from musicxml_lsp.edit.fix import Fix, nearby_edits
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.repair.rounds.repairing import Choice, repair
from musicxml_lsp.source.text import edited_chunks

_FOLDERS = {"lieder": "songs", "omr": "quartets", "asap": "piano"}
_BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1.01)


class Outcome(NamedTuple):
    """What became of one wrong measure."""

    group: str
    kind: str
    is_flagged: bool = False
    rank: int | None = None
    """Of the first fix that restores it, from 1."""
    has_rhythm: bool = False
    """The first fix restores when the notes sound, whatever their pitch."""
    confidence: float | None = None
    is_changed: bool = False
    is_restored: bool = False
    is_hidden: bool = False
    """These three are about `--unsafe`."""
    by_music21: bool | None = None
    said: str = ""


def _after(document: Document, located: LocatedFinding, fix: Fix) -> Measure | None:
    slot = located.slot
    text = edited_chunks(document.text, nearby_edits(fix.edits)).get(slot.chunk)
    return read_measure(parse(text), Fraction(slot.result.start.divisions or 1))[0] if text else None


def judge(trial: Trial, group: str, with_music21: bool) -> tuple[list[Outcome], int]:
    """Also how many right measures `--unsafe` has changed."""
    document, firsts = Document(trial.text), {}
    finder = FixFinder(document)
    for located in locate(document):
        if located.slot and located.finding.rule.about_rhythm:
            place = document.score.parts.index(located.slot.part), located.slot.index
            if place in trial.right and not firsts.get(place):
                firsts[place] = [
                    (*each, _after(document, located, each.fix)) for each in ranked_fixes(finder, located)
                ]
    was_flagged = flagged(trial.text)
    repair(document, Choice(CONFIDENT))
    before, after = (read_parts(parse(text)) for text in (trial.text, str(document.text)))
    still_flagged = flagged(str(document.text))
    corrected = None
    if with_music21:
        from benchmarks.peer_corrector import corrected_rhythms

        corrected = corrected_rhythms(trial.text)
    outcomes = []
    for (p, m), kind in trial.kinds.items():
        if (p, m) not in firsts:
            outcomes.append(Outcome(group, kind))
            continue
        fixes, is_restored = firsts[p, m], trial.is_right((p, m), after[p][m])
        ranks = (
            rank for rank, (*_, result) in enumerate(fixes, 1) if result and trial.is_right((p, m), result)
        )
        _, confidence, first = fixes[0] if fixes else (None, None, None)
        is_hidden = (p, m) not in still_flagged and not is_restored
        outcomes.append(
            Outcome(
                *(
                    group,
                    kind,
                    True,
                    next(ranks, None),
                    bool(first) and first.rhythm == trial.right[p, m].rhythm,
                    confidence,
                ),
                *(after[p][m] != before[p][m] or (p, m) not in still_flagged, is_restored, is_hidden),
                corrected and corrected.get((p, m)) == trial.right[p, m].rhythm[0],
                f"{p} {m} {[(fix.title, round(confidence, 2)) for fix, confidence, _ in fixes[:3]]}",
            )
        )
    return outcomes, sum(_was_harmed(trial, before, after, was_flagged))


def _was_harmed(
    trial: Trial, before: list[list[Measure]], after: list[list[Measure]], faulty: set[Place]
) -> Iterator[bool]:
    """A chord that loses its doubled note keeps its rhythm."""
    for p, (old, new) in enumerate(zip(before, after, strict=True)):
        for m, pair in enumerate(zip(old, new, strict=False)):
            yield (p, m) not in trial.right and (p, m) not in faulty and pair[0].rhythm != pair[1].rhythm


def _run(task: tuple[str, Path, Callable[[Path], Trial | None], bool]) -> tuple[list[Outcome], int]:
    group, path, make, with_music21 = task
    trial = make(path)
    outcomes, harmed = judge(trial, group, with_music21) if trial else ([], 0)
    return [outcome._replace(said=f"{path.stem} {outcome.said}") for outcome in outcomes], harmed


def _row(name: str, outcomes: Sequence[Outcome]) -> tuple[object, ...]:
    found = [outcome for outcome in outcomes if outcome.is_flagged]
    changed = [outcome for outcome in found if outcome.is_changed]
    shares = (
        sum(outcome.rank == 1 for outcome in found),
        sum((outcome.rank or 4) <= 3 for outcome in found),
        sum(outcome.is_restored for outcome in found),
    )
    return (
        *(name, len(outcomes), len(found), *(percent(count, len(found)) for count in shares)),
        percent(sum(outcome.is_restored for outcome in changed), len(changed)),
        percent(sum(outcome.is_hidden for outcome in found), len(found)),
    )


def _report(title: str, outcomes: Sequence[Outcome], by: str) -> None:
    names = sorted({getattr(outcome, by) for outcome in outcomes})
    rows = [_row(name, [outcome for outcome in outcomes if getattr(outcome, by) == name]) for name in names]
    header = (
        "Wrong",
        "Flagged",
        "First fix restores",
        "One of three",
        "`--unsafe` restores",
        "Right when applied",
        "Hidden",
    )
    print_table((title, *header), [*rows, _row("all", outcomes)])


def _beside_music21(title: str, outcomes: Sequence[Outcome]) -> None:
    compared = [outcome for outcome in outcomes if outcome.by_music21 is not None]
    rows = []
    for name in (*sorted({outcome.group for outcome in compared}), "all") if compared else ():
        own = [outcome for outcome in compared if name in (outcome.group, "all")]
        counts = sum(outcome.has_rhythm for outcome in own), sum(bool(outcome.by_music21) for outcome in own)
        rows.append((name, len(own), *(percent(count, len(own)) for count in counts)))
    if rows:
        print_table((title, "Flagged", "First fix restores the rhythm", "music21 does"), rows)


def _calibration(outcomes: Sequence[Outcome]) -> None:
    rows = []
    for low, high in pairwise(_BANDS):
        if own := [o for o in outcomes if o.confidence is not None and low <= o.confidence < high]:
            mean = sum(outcome.confidence for outcome in own) / len(own)
            rows.append(
                (
                    f"{low} to {min(high, 1)}",
                    len(own),
                    f"{mean:.1%}",
                    percent(sum(o.rank == 1 for o in own), len(own)),
                )
            )
    print_table(("Confidence", "First fixes", "Mean confidence", "Right"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder with lieder/, asap/ and omr/")
    parser.add_argument("--only", choices=("single", "mixed", "real"), action="append")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--most", type=int, default=200, help="scores from each folder; a fifth as many of ASAP"
    )
    parser.add_argument(
        "--fitted", action="store_true", help="take the scores that the weights were fitted on"
    )
    parser.add_argument("--music21", action="store_true", help="run its corrector too, but not on ASAP")
    parser.add_argument("--misses", action="store_true", help="list the first fixes that were wrong")
    arguments = parser.parse_args()
    for part in arguments.only or ("single", "mixed", "real"):
        tasks = []
        for folder, name in _FOLDERS.items() if part != "real" else ():
            paths = right_scores(arguments.corpus, folder, arguments.fitted)
            most = arguments.most // 5 if folder == "asap" else arguments.most
            for page in (True, False):
                make = partial(seeded, seed=arguments.seed, mixed=part == "mixed", page=page)
                group = f"{name}, {'with' if page else 'without'} the page"
                peer = arguments.music21 and part == "mixed" and folder != "asap" and page
                tasks += [(group, path, make, peer) for path in paths[:: -(-len(paths) // most)]]
        for path in recognised_scores(arguments.corpus) if part == "real" else ():
            tasks.append(
                ("fitted on" if is_for_fitting(path) else "held out", path, recognised, arguments.music21)
            )
        with ProcessPoolExecutor() as pool:
            results = list(pool.map(_run, tasks))
        outcomes = [outcome for found, _ in results for outcome in found]
        _report(part.capitalize(), outcomes, "group")
        if part != "real":
            _report(part.capitalize(), outcomes, "kind")
        _calibration(outcomes)
        _beside_music21(part.capitalize(), outcomes)
        print(
            f"Measures with no fault whose rhythm `--unsafe` changed: {sum(harmed for _, harmed in results)}\n"
        )
        for outcome in outcomes if arguments.misses else ():
            if outcome.is_flagged and outcome.rank != 1:
                print(outcome.kind, outcome.group, outcome.rank, outcome.said)


if __name__ == "__main__":
    main()
