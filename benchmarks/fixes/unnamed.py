"""Compares whole scores before and after `fix`, and counts the changes that its list does not name.

The guard compares only the measures that one fix touches. This compares the whole of each file, after all its fixes.
"""

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.common import for_each, print_table, scores_in
from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.change import ScoreChange
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.compare.guard import TIMING, Permit, unpermitted
from musicxml_lsp.repair.ledger import Ledger
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rounds.repairing import Choice, repair
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.limits import Unreadable


def _key(change: ScoreChange, index: int | None) -> object:
    side = change.old or change.new
    return side.part, index, change.aspect


def _named(ledger: Ledger) -> set[object]:
    """The part, the original measure and the aspect of each change that is listed."""
    named = set()
    for change, old, _ in (each for entry in ledger.entries for each in entry.changes):
        side = ledger.before(change.old, old)[0] if old else change.old
        named.add(_key(change, side and side.measure_index))
    return named


def measure(path: Path) -> tuple[Counter[str], list[str]]:
    try:
        text = load(path).text
    except Unreadable:
        return Counter(), []
    counts, misses = Counter(), []
    for name, choice in (("fix", Choice()), ("fix --unsafe", Choice(CONFIDENT))):
        document = Document(text)
        ledger = repair(document, choice).ledger
        counts[name, "scores"] = 1
        if not ledger.entries or any(entry.was_broken for entry in ledger.entries):
            continue
        changes = score_changes(facts_of(Document(text)), facts_of(Document(str(document.text))))
        beyond_timing = unpermitted(changes, Permit(anywhere=TIMING))
        named = _named(ledger) if choice.min_confidence else set()
        unnamed = [c for c in beyond_timing if _key(c, c.old and c.old.measure_index) not in named]
        counts.update(
            {(name, "changed"): 1, (name, "beyond"): len(beyond_timing), (name, "not"): len(unnamed)}
        )
        misses += [f"{path.stem}, {name}: {change.message}" for change in unnamed]
    return counts, misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    results = for_each(measure, scores_in(*parser.parse_args().folders))
    counts = sum((own for own, _ in results), Counter())
    columns = ("scores", "changed", "beyond", "not")
    print_table(
        ("Command", "Scores", "Changed", "Changes beyond timing", "Not in its list"),
        [(name, *(counts[name, column] for column in columns)) for name in ("fix", "fix --unsafe")],
    )
    print(*(miss for _, misses in results for miss in misses), sep="\n")


if __name__ == "__main__":
    main()
