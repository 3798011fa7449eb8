"""Makes one seeded slip in a clean measure of a real score, and sees what the checker makes of it.

A slip is made with lxml and judged with lxml, not with the checker's own reader. The first fix
undoes it if the part's notes then have their old onsets, lengths, values, ties and brackets.
With `--whole`, the slips are those of `score_slips`, which run through a score.
"""

import argparse
import random
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from benchmarks.common import for_each, percent, print_table, scores_in
from benchmarks.seeding.score_slips import report_whole_scores
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.text import edited_chunks

Element = etree._Element
TYPES = ["whole", "half", "quarter", "eighth", "16th", "32nd", "64th"]


def _timed(measure: Element) -> list[Element]:
    return measure.xpath("note[duration and type and not(rest/@measure)]")


def _drop(*elements: Element) -> None:
    for element in elements:
        element.getparent().remove(element)


def wrong_duration(measure: Element, rng: random.Random) -> Iterator[Callable[[], None]]:
    def slip(duration: Element) -> None:
        old = int(duration.text)
        duration.text = str(
            rng.choice([n for n in (old * 2, old // 2, old * 3 // 2, old + 1) if n not in (0, old)])
        )

    yield from (partial(slip, note.find("duration")) for note in _timed(measure))


def wrong_type(measure: Element, rng: random.Random) -> Iterator[Callable[[], None]]:
    def slip(kind: Element) -> None:
        at = TYPES.index(kind.text)
        kind.text = rng.choice([name for name in TYPES[max(at - 1, 0) : at + 2] if name != kind.text])

    yield from (
        partial(slip, note.find("type")) for note in _timed(measure) if note.findtext("type") in TYPES
    )


def wrong_divisions(measure: Element, rng: random.Random) -> Iterator[Callable[[], None]]:
    def slip(divisions: Element) -> None:
        old = int(divisions.text)
        divisions.text = str(rng.choice([n for n in (old * 2, old * 4, old // 2) if n]))

    yield from (partial(slip, divisions) for divisions in measure.iterfind("attributes/divisions"))


def lost(path: str) -> Callable[[Element, random.Random], Iterator[Callable[[], None]]]:
    return lambda measure, _: (partial(_drop, element) for element in measure.xpath(path))


def lost_tie_end(measure: Element, rng: random.Random) -> Iterator[Callable[[], None]]:
    for note in measure.iterfind("note"):
        for end in ("start", "stop"):
            if marks := note.xpath(f"tie[@type='{end}'] | notations/tied[@type='{end}']"):
                yield partial(_drop, *marks)


SLIPS = {
    "wrong duration": wrong_duration,
    "wrong type": wrong_type,
    "lost dot": lost("note[duration]/dot[1]"),
    "lost backup": lost("backup"),
    "wrong divisions": wrong_divisions,
    "lost tuplet stop": lost("note/notations/tuplet[@type='stop']"),
    "lost tie end": lost_tie_end,
    "lost chord": lost("note[duration]/chord"),
}


def music(text: str) -> list[object]:
    """A measure as it sounds and looks, in its own divisions."""
    cursor = onset = Fraction(0)
    notes: list[object] = []
    for child in etree.fromstring(text):
        duration = Fraction(child.findtext("duration") or 0)
        if child.tag == "attributes" and child.findtext("divisions"):
            notes.append(Fraction(child.findtext("divisions")))
        elif child.tag in ("backup", "forward"):
            cursor += duration if child.tag == "forward" else -duration
        elif child.tag == "note":
            if child.find("chord") is None:
                onset, cursor = cursor, cursor + duration
            texts = child.xpath("(pitch/* | voice | type | time-modification/*[position() < 3])/text()")
            marks = {
                (m.tag[:3], m.get("type")) for m in child.xpath("tie | notations/tied | notations/tuplet")
            }
            notes.append(
                (onset, duration, [t.strip() for t in texts], len(child.findall("dot")), sorted(marks))
            )
    return notes


class Outcome(NamedTuple):
    slip: str
    findings: int
    undone: bool
    where: str


def _findings(document: Document) -> Counter[object]:
    return Counter((found.finding.rule.name, found.slot) for found in locate(document))


def try_slips(path: Path, seed: int, each: int) -> list[Outcome]:
    document = Document(load(path).text)
    before = _findings(document)
    flagged = {slot for _, slot in before}
    clean = [
        slot
        for slot in document.slots
        if slot and slot not in flagged and "&" not in document.text.chunks[slot.chunk]
    ]
    outcomes = []
    for name, find in SLIPS.items():
        rng = random.Random(f"{seed} {path.stem} {name}")
        made = 0
        for slot in rng.sample(clean, len(clean)):
            original = document.text.chunks[slot.chunk]
            if made == each or (find is wrong_divisions and "<divisions" not in original):
                continue
            measure = etree.fromstring(original)
            if not (choices := list(find(measure, rng))):
                continue
            rng.choice(choices)()
            slipped = etree.tostring(measure, encoding="unicode")
            if music(slipped) == music(original):
                continue
            made += 1
            start = document.text.start(slot.chunk)
            document.edit(Edit(start, start + len(original), slipped))
            added = _findings(document) - before
            new = [found for found in locate(document) if (found.finding.rule.name, found.slot) in added]
            fixes = ranked_fixes(FixFinder(document), new[0]) if new else []
            fixed = edited_chunks(document.text, fixes[0].fix.edits) if fixes else {}
            undone = set(fixed) == {slot.chunk} and music(fixed[slot.chunk]) == music(original)
            said = [found.finding.rule.name for found in new], [fix.title for fix, _ in fixes]
            outcomes.append(
                Outcome(name, added.total(), undone, f"{path.stem} {slot.part.id} {slot.number} {said}")
            )
            document.edit(Edit(start, start + len(slipped), original))
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each", type=int, default=1, help="slips of each kind in each score")
    parser.add_argument("--misses", action="store_true", help="list the slips that went wrong")
    parser.add_argument("--whole", action="store_true", help="seed wrong meters and habits into right scores")
    arguments = parser.parse_args()
    if arguments.whole:
        report_whole_scores(scores_in(*arguments.folders), arguments.seed, arguments.misses)
        return
    task = partial(try_slips, seed=arguments.seed, each=arguments.each)
    outcomes = [outcome for found in for_each(task, scores_in(*arguments.folders)) for outcome in found]
    rows = []
    for name in (*SLIPS, "all"):
        own = [outcome for outcome in outcomes if name in (outcome.slip, "all")]
        counts = Counter(min(outcome.findings, 2) for outcome in own)
        shares = (percent(n, len(own)) for n in (counts[1], counts[0], counts[2], sum(o.undone for o in own)))
        rows.append((name, len(own), *shares))
    print_table(("Slip", "Tried", "One finding", "None", "Several", "First fix undoes it"), rows)
    for outcome in sorted(outcomes) if arguments.misses else ():
        if outcome.findings != 1 or not outcome.undone:
            print(*outcome)


if __name__ == "__main__":
    main()
