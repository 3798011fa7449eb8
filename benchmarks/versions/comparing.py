"""How right and how fast `diff` is.

python -m benchmarks.versions.comparing forms FOLDER... [--sample N]
python -m benchmarks.versions.comparing edits FOLDER... [--sample N]
python -m benchmarks.versions.comparing speed FOLDER [--sample N] [--musicdiff TIMES]
python -m benchmarks.versions.comparing growth
"""

import argparse
import compileall
import resource
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from math import ceil
from pathlib import Path
from random import Random
from time import process_time

from lxml import etree

import musicxml_lsp
from benchmarks.common import percent, print_table, scores_in
from benchmarks.versions.edits import EDITS, FORMS, Seeded, applied, parsed, seeded, written
from musicxml_lsp import compare_text
from musicxml_lsp.collection.versions.version import open_version
from musicxml_lsp.compare.change import ScoreChange
from musicxml_lsp.compare.facts import Aspect, ScoreFacts
from musicxml_lsp.compare.summary.listing import listed_changes
from musicxml_lsp.rules.examples import expanded
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.parsing import Element


def facts(saved: str | bytes, with_layout: bool = False) -> ScoreFacts:
    text = saved if isinstance(saved, str) else load(Path(), saved).text
    return open_version("", text).facts(with_layout)


def is_found_once(old: ScoreFacts, trial: Seeded, aspect: str, changes: Sequence[ScoreChange]) -> bool:
    """Of equal measures in a row, any may be the one that is gone."""
    if [change.aspect for change in changes] != [aspect]:
        return False
    at = changes[0].old.measure_index
    if aspect != "measure":
        return at == (None if aspect == "header" else trial.measure_index)
    return all(part.measures[at].holds_the_same(part.measures[trial.measure_index]) for part in old.parts)


def trials(root: Element, rng: Random) -> dict[str, tuple[bool, bool, list[str]]]:
    """Seed one edit of each aspect. Tell whether it is found once, and whether applying its changes leaves none."""
    old, results = facts(written(root), with_layout=True), {}
    for aspect in EDITS:
        if trial := seeded(root, aspect, rng):
            new = facts(text := written(trial.root), with_layout=True)
            changes = listed_changes(old, new, set(Aspect))
            made = written(applied(root, trial.root, changes))
            is_whole = made == text or not listed_changes(facts(made, with_layout=True), new, set(Aspect))
            results[aspect] = (
                is_found_once(old, trial, aspect, changes),
                is_whole,
                [each.message for each in changes],
            )
    return results


def _partwise(paths: Sequence[Path]) -> Iterator[tuple[Path, Element]]:
    for path in paths:
        with suppress(etree.XMLSyntaxError):
            if (root := parsed(load(path).text)).tag == "score-partwise":
                yield path, root


def forms(paths: Sequence[Path]) -> None:
    unchanged, scores = Counter[str](), 0
    for path, root in _partwise(paths):
        scores += 1
        old = facts(load(path).text)
        for name, form in FORMS.items():
            changes = listed_changes(old, facts(form(deepcopy(root))))
            unchanged[name] += not changes
            for change in changes[:2]:
                print(f"{path.name}, {name}: {change.message}", file=sys.stderr)
    print_table(("Form", "Scores", "No change"), ((name, scores, unchanged[name]) for name in FORMS))


def edits(paths: Sequence[Path]) -> None:
    counts = {aspect: Counter[str]() for aspect in (*EDITS, "all")}
    for path, root in _partwise(paths):
        for aspect, (is_once, is_whole, messages) in trials(root, Random(path.name)).items():
            for row in (aspect, "all"):
                counts[row].update(trials=1, once=is_once, whole=is_whole)
            if not (is_once and is_whole):
                print(f"{path.name}, {aspect}: {messages[:4]}", file=sys.stderr)
    print_table(
        ("Aspect", "Trials", "One change, in its measure", "None left once applied"),
        (
            (name, c["trials"], percent(c["once"], c["trials"]), percent(c["whole"], c["trials"]))
            for name, c in counts.items()
        ),
    )


def _seconds(*arguments: object, most: int | None = None) -> float:
    """Run a module, and give its processor time. It is stopped after `most` seconds of that."""

    def limit() -> None:
        if most:
            resource.setrlimit(resource.RLIMIT_CPU, (most, most))

    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([sys.executable, "-m", *map(str, arguments)], capture_output=True, preexec_fn=limit)
    assert (done.returncode in (0, 1) and b"Traceback" not in done.stderr) or (
        most and done.returncode < 0
    ), done.stderr
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def speed(paths: Sequence[Path], patience: int | None) -> None:
    """musicdiff is stopped once it has taken `patience` times as long as `diff`."""
    # An installed package is compiled, as musicdiff is. A checkout may not be, and then takes twice as long to start.
    compileall.compile_dir(Path(musicxml_lsp.__file__).parent, quiet=1)
    rows = []
    for old in sorted(paths, key=lambda path: path.stat().st_size):
        new = old.with_suffix(".right.mxl")
        ours = _seconds("musicxml_lsp", "diff", old, new)
        check = _seconds("musicxml_lsp", "check", "--no-cache", "--jobs", 1, "--format", "concise", old, new)
        peer = "-"
        if patience:
            most = ceil(patience * ours)
            theirs = _seconds("musicdiff", old, new, "-o", "text", most=most)
            peer = f"{'over ' * (theirs >= most - 1)}{theirs / ours:.0f} ({theirs:.0f} s)"
        rows.append((old.stem, f"{ours:.2f}", f"{ours / check:.1f}", peer))
    print_table(("Pair", "diff, s", "Times a check of both", "musicdiff, times diff"), rows)


def _tune(parts: int, measures: int, edited: range) -> str:
    """In the `edited` measures of each part, the first note is an octave higher."""
    rng = Random(1)

    def measure(at: int) -> str:
        return " ".join(
            f"{rng.choice('CDEFGAB')}{4 + (not note and at in edited)}:1:quarter" for note in range(4)
        )

    return expanded(["d1 4/4 " + " | ".join(map(measure, range(measures))) for _ in range(parts)])


def growth() -> None:
    def cost(parts: int, measures: int, is_every: bool) -> float:
        old, new = (
            _tune(parts, measures, each) for each in (range(0), range(measures) if is_every else range(5, 6))
        )
        start = process_time()
        assert len(compare_text(old, new)) == parts * (measures if is_every else 1)
        return process_time() - start

    cost(2, 20, is_every=True)
    rows = [
        (name, *(f"{cost(*large, is_every) / cost(*small, is_every):.1f}" for is_every in (False, True)))
        for name, small, large in (("Measures", (2, 200), (2, 2000)), ("Parts", (4, 100), (40, 100)))
    ]
    print_table(("Ten times the", "One measure differs", "Every measure differs"), rows)

    def with_half_lost(measures: int) -> float:
        old, new = _tune(2, measures, range(0)), parsed(_tune(2, measures, range(measures)))
        for part in new.iterfind("part"):
            del part[measures // 4 : 3 * measures // 4]
        text, start = written(new), process_time()
        assert sum(change.aspect == "pitch" for change in compare_text(old, text)) >= 0.98 * measures
        return process_time() - start

    ratio = with_half_lost(2000) / with_half_lost(200)
    print(f"\nTen times the measures, of which half are lost and the others differ: {ratio:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=("forms", "edits", "speed", "growth"))
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--sample", type=int, help="how many scores, drawn with a fixed seed")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--musicdiff", type=int, metavar="TIMES", help="run musicdiff too, at most this many times as long"
    )
    given = parser.parse_args()
    paths = [path for path in scores_in(*given.folders) if ".right" not in path.name]
    paths = Random(given.seed).sample(paths, min(given.sample or len(paths), len(paths)))
    if given.what == "speed":
        speed(paths, given.musicdiff)
    elif given.what == "growth":
        growth()
    else:
        (forms if given.what == "forms" else edits)(paths)


if __name__ == "__main__":
    main()
