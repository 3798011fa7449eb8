"""Judges what `fix --unsafe` does, on blind slips and on real pairs that the table of kinds was not fitted on."""

import argparse
from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path
from random import Random

from benchmarks.common import for_each, percent, print_table
from benchmarks.fixes.kind_trials import clean_text, restores
from benchmarks.fixes.pairs import FOLDERS, Pair, places_of, rhythm, wrong_scores
from benchmarks.seeding.blind import OF_ELEMENTS, slips
from benchmarks.seeding.trials import right_scores
from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate_roughly
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rounds.repairing import Choice, repair

Counts = tuple[Counter[str], list[str]]
"""With a line for each miss."""


def on_slips(path: Path, seed: int, count: int) -> Counts:
    counts, misses = Counter(), []
    if (text := clean_text(path)) is None:
        return counts, misses
    right = Document(text)
    right.score.refresh()
    for name, slip in slips(text, Random(f"{seed} {path.stem}"), OF_ELEMENTS, count):
        with closing(right.copy()) as document:
            document.edit(slip)
            entries = repair(document, Choice(CONFIDENT)).ledger.entries
            is_right = bool(entries) and restores(right, str(document.text))
            is_mended = is_right and not locate_roughly(document)
        counts.update(slips=1, changed=bool(entries), right=is_right, mended=is_mended)
        if entries and not is_right:
            misses.append(
                f"{path.stem} {name}: {[(e.ranked.fix.kind.name, e.ranked.fix.title) for e in entries]}"
            )
    return counts, misses


def on_pair(path: Path) -> Counts:
    """A measure is right if its notes sound when the correction's do, and all else that was changed is as there."""
    pair, counts, misses = Pair(path), Counter(), []
    document, places = pair.document, places_of(pair.document)
    rules = {}
    for located in locate_roughly(document):
        rules.setdefault(places.get(located.slot), set()).add(located.finding.rule)
    entries = repair(document, Choice(CONFIDENT)).ledger.entries
    still_flagged = {places.get(located.slot) for located in locate_roughly(document)}
    titles = {
        places.get(each.old.slot): e.ranked.fix.title for e in entries for each in e.changes if each.old
    }
    after = facts_of(document)
    for slot, place in places.items():
        if place not in pair.right or slot not in slot.part.slots[slot.index : slot.index + 1]:
            continue
        new = after.parts[place[0]].measures[slot.index].music
        is_right, is_restored = pair.agrees(place, new), rhythm(new) == rhythm(pair.right[place])
        if place in titles:
            is_judged = not any((place, rule) in pair.unmended for rule in rules.get(place, ()))
            counts.update(
                {"changed": is_judged, "right": is_judged and is_right, "not judged": not is_judged}
            )
            misses += [f"{path.stem} {place}: {titles[place]}"] * (is_judged and not is_right)
        if place in rules and not pair.has_right_rhythm(place):
            counts.update(
                wrong=1, restored=is_restored, hidden=not is_restored and place not in still_flagged
            )
    return counts, misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", choices=("slips", "pairs"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--slips", type=int, default=30, help="how many are drawn in each song")
    parser.add_argument("--fitted", action="store_true", help="take the scores that the table was fitted on")
    parser.add_argument("--misses", action="store_true")
    arguments = parser.parse_args()
    results: list[Counts] = []
    if arguments.only != "pairs":
        songs = right_scores(arguments.corpus, "lieder", arguments.fitted)
        results += for_each(partial(on_slips, seed=arguments.seed, count=arguments.slips), songs)
        c = sum((counts for counts, _ in results), Counter())
        row = c["slips"], c["changed"], percent(c["right"], c["changed"]), percent(c["mended"], c["slips"])
        print_table(("Blind slips", "Changed", "Right when changed", "Mended, of all"), [row])
    if arguments.only != "slips":
        paths = wrong_scores(arguments.corpus, arguments.fitted)
        by_path = dict(zip(paths, for_each(on_pair, paths), strict=True))
        rows = []
        for folder in (*FOLDERS, "all"):
            c = sum(
                (own for path, (own, _) in by_path.items() if folder in (path.parent.name, "all")), Counter()
            )
            changes = c["changed"], percent(c["right"], c["changed"]), c["not judged"]
            rows.append((folder, *changes, c["wrong"], c["restored"], percent(c["hidden"], c["wrong"])))
        header = "Pairs", "Measures changed", "Right", "Not judged", "Flagged and wrong", "Restored", "Hidden"
        print_table(header, rows)
        results += by_path.values()
    for _, misses in results if arguments.misses else ():
        print(*misses, sep="\n", end="\n" * bool(misses))


if __name__ == "__main__":
    main()
