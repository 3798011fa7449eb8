"""Measures what references find and restore in the output of optical recognition, and with `--fit` writes their table.

The table is fitted on op. 12 alone: its real recognition, and seeded ones. Op. 13 is for the report.
"""

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.common import percent, print_table
from benchmarks.proofreading.recognitions import (
    as_recognised,
    lose_and_add_measures,
    misread,
    misread_signs,
    text_of,
)
from benchmarks.proofreading.reference_trials import Case
from musicxml_lsp import repair_text
from musicxml_lsp.repair.measured import FEWEST_TRIALS, NEVER_SEEN, REFERENCE_TABLE
from musicxml_lsp.source.disk.files import load

_FITTED_ON = "op12"
_SEEDED = ("2", "3")
"""The two short movements are enough for the cases that need whole measures seeded."""


def _movements(corpus: Path, opus: str, numbers: str) -> Iterator[tuple[str, str, str]]:
    for number in numbers:
        path = corpus / "omr" / f"Mendelssohn-{opus}_{number}.mxl"
        yield number, load(path).text, load(path.with_suffix(".right.mxl")).text


def _editions(corpus: Path, opus: str) -> tuple[Path, Path]:
    edition = corpus / "editions" / f"Mendelssohn-{opus}.mxl"
    return edition, edition.with_suffix(".mid")


def _recognitions(right: str, folder: Path, random: Random, count: int) -> list[Path]:
    paths = [folder / f"{random.random()}.musicxml" for _ in range(count)]
    for path in paths:
        path.write_text(text_of(as_recognised(misread(right, 0.3, random))), encoding="utf-8")
    return paths


def _trials(corpus: Path, folder: Path) -> Iterator[tuple[Case, bool]]:
    """Yield each case, and whether its fixes of single measures count. They do not where it repeats another in those."""
    (edition, midi), random = _editions(corpus, _FITTED_ON), Random(1)
    for number, read, right in _movements(corpus, _FITTED_ON, "1234"):
        for reference in (edition, midi):
            yield Case(read, right, [reference]), True
        for references in ([edition], [midi], [edition, midi]):
            seeded = lose_and_add_measures(as_recognised(misread(right, 0.3, random)), random)
            yield Case(text_of(seeded), right, references), False
        for _ in range(2 if number in _SEEDED else 3):
            yield (
                Case(
                    text_of(misread_signs(as_recognised(misread(right, 0.15, random)), random)),
                    right,
                    [edition],
                ),
                False,
            )
        if number in _SEEDED:
            yield Case(read, right, [edition, midi]), True
            for reference in (edition, midi):
                yield Case(text_of(misread(right, 0.12, random, only_lengths=True)), right, [reference]), True
            for count in (1, 2, 2):
                yield Case(read, right, _recognitions(right, folder, random, count)), True
            real = corpus / "omr" / f"Mendelssohn-{_FITTED_ON}_{number}.mxl"
            for count in (0, 1):
                seeded = as_recognised(misread(right, 0.3, random))
                yield Case(text_of(seeded), right, [real, *_recognitions(right, folder, random, count)]), True
    for _, _, right in _movements(corpus, _FITTED_ON, "14"):
        seeded = lose_and_add_measures(as_recognised(misread(right, 0.3, random)), random)
        yield Case(text_of(seeded), right, [edition, midi]), False


def fit(corpus: Path) -> None:
    trials, right = Counter(), Counter()
    with TemporaryDirectory() as folder:
        for case, with_notes in _trials(corpus, Path(folder)):
            case.found = [
                each for each in case.found if with_notes or not isinstance(each.finding.detail.fault, list)
            ]
            for _, fix, _, is_right in case.first_fixes():
                trials[fix.kind.name] += 1
                right[fix.kind.name] += is_right
    lines = [
        "# Written by `python -m benchmarks.proofreading.references CORPUS --fit`. Each row is [trials, right, weight]."
    ]
    for name, count in sorted(trials.items()):
        # Half a right trial and half a wrong one keep a kind that never failed short of certainty.
        odds = (
            (right[name] + 0.5) / (count - right[name] + 0.5) if count >= FEWEST_TRIALS else NEVER_SEEN.weight
        )
        lines.append(f"{json.dumps(name)} = [{count}, {right[name]}, {float(f'{odds:.3g}')}]")
    REFERENCE_TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _counts(read: str, right: str, references: list[Path], repairs: bool) -> Counter[str]:
    case = Case(read, right, references)
    marked = {place for each in case.found for place in case.reached(each)}
    counts = Counter(
        wrong=len(case.wrong),
        marked=len(marked & case.wrong),
        directly=len({case.places[each.slot] for each in case.found} & case.wrong),
        findings=len(case.found),
        true=sum(bool(each.finding.detail) and case.is_on_a_fault(each) for each in case.found),
        first=len({place for _, _, restored, _ in case.first_fixes() for place in restored}),
    )
    if repairs:
        after = case.after(repair_text(read, unsafe=True, references=references).text)
        counts.update(dict(zip(("restored", "changed", "right"), after, strict=True)))
    return counts


def report(corpus: Path, opus: str, numbers: str, kinds: list[str], repairs: bool) -> None:
    edition, midi = _editions(corpus, opus)
    totals = {kind: Counter() for kind in kinds}
    with TemporaryDirectory() as folder:
        for _, read, right in _movements(corpus, opus, numbers):
            for kind in kinds:
                seeded = _recognitions(right, Path(folder), Random(2), 2) if kind == "recognitions" else []
                totals[kind] += _counts(read, right, seeded or [midi if kind == "midi" else edition], repairs)
    shares = (
        ("marked", "wrong"),
        ("directly", "wrong"),
        ("true", "findings"),
        ("first", "wrong"),
        ("restored", "wrong"),
        ("right", "changed"),
    )
    print_table(
        (
            "Reference",
            "Wrong measures",
            "Have a finding",
            "… in the measure itself",
            "Findings on a fault",
            "First fixes restore",
            "`--unsafe` restores",
            "… and is right in",
        ),
        ((kind, own["wrong"], *(percent(own[a], own[b]) for a, b in shares)) for kind, own in totals.items()),
    )


def report_right_scores(corpus: Path) -> None:
    """A score against the MIDI file that was made from it."""
    rows = []
    for midi in sorted((corpus / "editions").glob("*.mid")):
        score = next(filter(Path.exists, (midi.with_suffix(".mxl"), corpus / "asap" / f"{midi.stem}.mxl")))
        text = load(score).text
        case = Case(text, text, [midi])
        marked = {each.slot for each in case.found}
        rows.append((midi.stem, len(case.places), len(marked), percent(len(marked), len(case.places))))
    print_table(("Score", "Measures", "With a finding", "Share"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--right", action="store_true", help="hold right scores against their own MIDI files")
    parser.add_argument("--opus", default="op13")
    parser.add_argument("--movements", default="1234")
    kinds = ["edition", "midi", "recognitions"]
    parser.add_argument("--references", nargs="+", choices=kinds, default=kinds)
    parser.add_argument("--no-repair", action="store_true", help="leave out `--unsafe`, which takes longest")
    arguments = parser.parse_args()
    if arguments.fit:
        fit(arguments.corpus)
    elif arguments.right:
        report_right_scores(arguments.corpus)
    else:
        report(
            arguments.corpus,
            arguments.opus,
            arguments.movements,
            arguments.references,
            not arguments.no_repair,
        )


if __name__ == "__main__":
    main()
