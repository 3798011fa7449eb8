"""Counts the real faulty measures whose first fix clears them, after the safe fixes.

Marking one as irregular counts only where all its voices then end together. A measure that is cleared is not
 thereby right, and these scores have no right twin. `--sample` draws some to read.
"""

import argparse
import random
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import for_each, percent, print_table, scores_in
from benchmarks.seeding.trials import Place
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate
from musicxml_lsp.edit.drafts.draft import draft_of, end_of, lines_of
from musicxml_lsp.repair.applying import apply, net_edits
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rounds.repairing import repair
from musicxml_lsp.source.disk.files import load


class Outcome(NamedTuple):
    place: str
    title: str = ""
    confidence: float = 0
    is_cleared: bool = False


def _faulty(document: Document) -> dict[Place, LocatedFinding]:
    """Each measure's first error or warning about rhythm."""
    found = [each for each in locate(document) if each.finding.rule.about_rhythm and each.severity != "info"]
    parts = document.score.parts
    return {(parts.index(each.slot.part), each.slot.index): each for each in reversed(found) if each.slot}


def _outcome(document: Document, index: Place, name: str) -> Outcome:
    located = _faulty(document)[index]
    slot = located.slot
    place = f"{name} {slot.part.id} {slot.number}"
    if not (ranked := FixFinder(document).own_fixes(located)):
        return Outcome(place)
    fix, confidence = ranked[0]
    before = list(document.text.chunks)
    apply(document, fix.edits, in_frame=False)
    is_cleared = index not in _faulty(document)
    if is_cleared and "as irregular" in fix.title:
        lines = lines_of(draft_of(document.score.site(slot).measure))
        is_cleared = len({end_of(line) for line in lines if any(chord.tones for chord in line)}) == 1
    apply(document, net_edits(document.text.chunks, before), in_frame=False)
    return Outcome(place, fix.title, confidence, is_cleared)


def outcomes_of(path: Path) -> list[Outcome]:
    document = Document(load(path).text)
    if not _faulty(document):
        return []
    repair(document)
    return [_outcome(document, index, path.stem) for index in _faulty(document)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--sample", type=int, default=0, help="list this many of the cleared measures")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--misses", action="store_true", help="list the measures that are not cleared")
    arguments = parser.parse_args()
    outcomes = sorted(
        each for found in for_each(outcomes_of, scores_in(*arguments.folders)) for each in found
    )
    cleared = [each for each in outcomes if each.is_cleared]
    counts = Counter(each.confidence >= CONFIDENT for each in cleared)
    row = len(outcomes), len(cleared), percent(len(cleared), len(outcomes)), counts[True]
    print_table(("Faulty measures", "Cleared by the first fix", "Share", "… confidently"), [row])
    listed = sorted(random.Random(arguments.seed).sample(cleared, min(arguments.sample, len(cleared))))
    for each in listed + [each for each in outcomes if arguments.misses and not each.is_cleared]:
        print(
            f"{'cleared' if each.is_cleared else 'left'}: {each.place}: {each.title} ({each.confidence:.2f})"
        )


if __name__ == "__main__":
    main()
