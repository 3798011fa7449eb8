"""Table 2 of Géré, Audebert and Jacquemard (TENOR 2025), beside ours, on a folder of ASAP scores."""

import argparse
import json
import re
from collections import Counter
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.common import for_each, percent, print_table, scores_in
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules.base import RuleOptions
from musicxml_lsp.source.disk.files import load

INDIVIDUAL = {
    "duration-mismatch",
    "duration-rounded",
    "move-suspicious",
    "divisions-mismatch",
    "invalid-value",
}
# The paper has no guard for a tie but at the end of the score, and none across parts.
CONTEXTUAL = {
    *("measure-overflow", "move-outside-measure", "voice-overlap", "tuplet-unpaired", "tuplet-length"),
    *("chord-duration", "chord-duplicate", "chord-malformed"),
}
PUBLISHED = [
    ("Individual", "The paper, 235 scores", "65 of 235", 692, "1.9%", 3),
    ("Contextual", "The paper, 235 scores", "35 of 170", 165, "0.7%", 2),
]


class Score(NamedTuple):
    name: str
    measures: int
    strict: dict[str, set[str]]
    """By measure number, the rules that fire with `strict-moves`."""
    default: dict[str, set[str]]
    traits: dict[str, set[str]]


def _fired(document: Document) -> dict[str, set[str]]:
    fired: dict[str, set[str]] = {}
    for found in locate(document):
        if found.slot and found.finding.rule.name in INDIVIDUAL | CONTEXTUAL:
            fired.setdefault(found.slot.number or "", set()).add(found.finding.rule.name)
    return fired


def check(path: Path) -> Score:
    text = load(path).text
    document = Document(text)
    default = _fired(document)
    traits: dict[str, set[str]] = {}
    lost_start = False
    for slot in filter(None, document.slots):
        source = document.text.chunks[slot.chunk]
        found = {
            "implicit": slot.content.implicit,
            "after a lost start": lost_start,
            "tuplet": "<tuplet " in source,
        }
        found["breve"] = bool(re.search(r">(breve|long)<", source))
        traits.setdefault(slot.number or "", set()).update(name for name, there in found.items() if there)
        lost_start |= any("never started" in finding.message for finding in slot.findings)
    strict = _fired(Document(text, Settings(options=RuleOptions(strict_moves=True))))
    return Score(path.stem, len(document.score.parts[0].slots), strict, default, traits)


def _row(stage: str, label: str, scores: list[Score], flagged: list[int]) -> tuple[object, ...]:
    counts = [count for count in flagged if count]
    share = percent(sum(counts), sum(score.measures for score in scores))
    return stage, label, f"{len(counts)} of {len(scores)}", sum(counts), share, f"{median(counts or [0]):g}"


def _count(fired: dict[str, set[str]], rules: set[str]) -> int:
    return sum(bool(names & rules) for names in fired.values())


def table(scores: list[Score]) -> list[tuple[object, ...]]:
    rest = [score for score in scores if not _count(score.strict, INDIVIDUAL)]
    return [
        PUBLISHED[0],
        _row("Individual", "Ours, its conditions", scores, [_count(s.strict, INDIVIDUAL) for s in scores]),
        _row("Individual", "Ours, defaults", scores, [_count(s.default, INDIVIDUAL) for s in scores]),
        PUBLISHED[1],
        _row("Contextual", "Ours, its conditions", rest, [_count(s.strict, CONTEXTUAL) for s in rest]),
        _row("Contextual", "Ours, defaults", scores, [_count(s.default, CONTEXTUAL) for s in scores]),
    ]


def kind(stage: str, score: Score, number: str) -> str:
    """Why the paper's program flags a measure. Each kind was named after reading its measures."""
    traits = score.traits.get(number, set())
    if number in score.default:
        return "Flagged here too"
    if number == "global":
        return "Score refused by that program"
    if number in score.strict:
        return "Harmless move"
    if stage == "individual":
        return "Breve or long" if "breve" in traits else "UNEXPLAINED"
    if "implicit" in traits:
        return "Unmeasured cadenza"
    if "after a lost start" in traits:
        return "Cascade after a lost tuplet start"
    return "Tuplet of another unit" if "tuplet" in traits else "UNEXPLAINED"


def differences(scores: list[Score], flagged: dict[str, dict[str, list[str]]]) -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = {}
    for score in scores:
        theirs = {stage: files.get(f"{score.name}.mxl", []) for stage, files in flagged.items()}
        for stage, numbers in theirs.items():
            for number in numbers:
                kinds.setdefault(kind(stage, score, number), []).append(f"{score.name} {number}")
        for number, rules in score.default.items():
            if not any(number in numbers for numbers in theirs.values()):
                skipped = theirs["individual"] or "global" in theirs["contextual"]
                name = "a score whose context it skips" if skipped and not rules & INDIVIDUAL else min(rules)
                kinds.setdefault(f"Only here: {name}", []).append(f"{score.name} {number}")
    return kinds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--flagged", type=Path, help="what the paper's program flags: JSON by stage, file and measure"
    )
    arguments = parser.parse_args()
    scores = for_each(check, scores_in(arguments.folder))
    print_table(
        ("Errors", "Checker", "Scores", "Measures", "Of all measures", "Median in a score"), table(scores)
    )
    flagged = arguments.flagged or arguments.folder.resolve().parent / "asap-flagged-by-the-paper.json"
    if arguments.flagged or flagged.exists():
        kinds = differences(scores, json.loads(flagged.read_text(encoding="utf-8")))
        sizes = Counter({name: len(places) for name, places in kinds.items()})
        print_table(
            ("Kind", "Measures", "For example"),
            ((n, size, "; ".join(kinds[n][:8])) for n, size in sizes.most_common()),
        )


if __name__ == "__main__":
    main()
