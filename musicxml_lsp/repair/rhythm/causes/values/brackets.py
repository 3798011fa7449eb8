"""Tuplet brackets around the wrong notes."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.brackets import unfull_brackets
from musicxml_lsp.edit.drafts.draft import Bracket, Chord, Draft, Line
from musicxml_lsp.repair.rhythm.causes.lines import runs
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time


def misplaced_bracket(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The ratios are right, and a bracket starts or stops a note too early or too late.

    [C5 D5] [E5 F5 G5 A5], as triplet eighths  →  [C5 D5 E5] [F5 G5 A5]
    """
    wrong = (
        {chord for bracket in unfull_brackets(line, faulty.full) for chord in bracket.chords}
        if faulty.has_wrong_bracket
        else set()
    )
    for run in runs(line, lambda chord: chord.value and chord.value.ratio) if wrong else ():
        ratio = run[0].value.ratio if run[0].value else None
        if ratio is None or wrong.isdisjoint(run):
            continue
        number = next((end.number for chord in run for end in chord.brackets), "1")
        for size in dict.fromkeys(chord.length * ratio.actual for chord in run):
            if ends := _regrouped(run, size, number):
                moved = [chord for chord in run if set(chord.brackets) != set(ends[chord])]
                edit = [change for chord in moved for change in musical.set_brackets(chord, ends[chord])]
                yield Correction(
                    "misplaced bracket", f"Bracket {{}} in groups of {words.length(size)}", edit, run
                )


def broken_brackets(draft: Draft, faulty: FaultyLine) -> Correction | None:
    """A bracket that other edits have left unfull goes, and so does one that the page does not show whole.

    [C5, hidden 32nd rest], as a triplet  →  the same without the bracket
    """
    kept: dict[Chord, set[Bracket]] = {}
    starts = []
    for number, inside in unfull_brackets(draft, faulty.full):
        if (
            _is_edited(inside, faulty.line)
            or len(inside) == 1
            or not all(chord.is_visible for chord in inside)
        ):
            starts.append(inside[0])
            for chord, is_start in ((inside[0], True), (inside[-1], False)):
                kept.setdefault(chord, set(chord.brackets)).discard(Bracket(is_start, number))
    edit = [change for chord, ends in kept.items() for change in musical.set_brackets(chord, sorted(ends))]
    return Correction("broken bracket", "Remove the bracket{s} at {}", edit, starts) if edit else None


def _is_edited(inside: Line, line: Line) -> bool:
    return inside[0] not in line or line[line.index(inside[0]) :][: len(inside)] != inside


def _regrouped(run: list[Chord], size: Time, number: str) -> dict[Chord, list[Bracket]] | None:
    ends: dict[Chord, list[Bracket]] = {}
    filled: Time = 0
    for chord in run:
        ends[chord] = [] if filled else [Bracket(True, number)]
        filled += chord.length
        if filled == size:
            ends[chord].append(Bracket(False, number))
            filled = 0
    return None if filled else ends
