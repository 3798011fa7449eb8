"""Finds changes that merge cleanly as text, and still do not go together as music.

One side transposes a part while the other adds a note in the old key, or one ties to a note whose pitch the other
changes. Each such place becomes a conflict.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate_roughly
from musicxml_lsp.compare.facts import MeasureFacts
from musicxml_lsp.compare.summary.slurs import PlacedNote, other_end, slur_ends
from musicxml_lsp.rules.base import RawFinding, Rule, Severity
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.limits import Unreadable

from .markup.weaving import Three
from .measures.cells import says_the_same
from .measures.readings import note_partners, transposition
from .parts import MergedPart
from .rows import SIDE_NAMES, Dispute, PartBlock
from .score_text import Cell, ScoreText

# Fewer notes may have moved by one interval by chance.
_FEWEST_TRANSPOSED = 4
_Findings = dict[tuple[int, int] | None, dict[Rule, RawFinding]]
"""By the places of part and measure. None is for the header."""


class Doubt(NamedTuple):
    entry: PartBlock
    reason: str


def contest(doubts: Sequence[Doubt], parts: Sequence[MergedPart]) -> None:
    """Turn doubts into conflicts. Where measures have come or gone, the conflict takes in all parts."""
    for entry, reason in doubts:
        if entry.dispute is None:
            dispute = Dispute(reason)
            column = (each for part in parts for each in part.entries if each.column == entry.column)
            for each in column if entry.is_reshaped else [entry]:
                each.contest(dispute)


def in_the_old_key(parts: Sequence[MergedPart]) -> Iterator[Doubt]:
    """Find the new notes, chord symbols and keys of one side in a passage that the other has transposed."""
    for part in parts:
        for at, entry in enumerate(part.entries if all(part.versions) else ()):
            for side, other in ((1, 2), (2, 1)):
                if what := _left_in_the_old_key(part.entries, at, side, other):
                    yield Doubt(
                        entry,
                        f"{SIDE_NAMES[other]}: the passage is transposed. {SIDE_NAMES[side]}: it has {what}.",
                    )


def _left_in_the_old_key(row: Sequence[PartBlock], at: int, side: int, other: int) -> str | None:
    base, own, others = (row[at].sources[each] for each in (0, side, other))
    if _are_alike(own, base) or _are_alike(own, others) or not (step := _transposed_by(row, at, other)):
        return None
    if row[at].is_reshaped:
        return "new notes" if any(cell.facts.music.pitches for cell in own) else None
    old, new = base[0].facts.music, own[0].facts.music
    kept = {now: was.pitch for was, now in note_partners(old, new).items() if was.pitch}
    if any(note.pitch and note not in kept for note in new.notes):
        return "new notes"
    if _transposed_by(row, at, side) == step:
        return None
    # A corrected pitch may happen to be the transposed one, and then both sides seem to agree.
    if any(note.pitch != pitch for note, pitch in kept.items()):
        return "other pitches"
    signs = {sign.fact for sign in new.signs} - {sign.fact for sign in old.signs}
    has_pitch = any(sign.subject in ("harmony", "key") for sign in signs)
    return "a new chord symbol or key" if has_pitch and step % 12 else None


def _transposed_by(row: Sequence[PartBlock], at: int, side: int) -> Number | None:
    """By how many semitones the nearest notes have moved, if all have moved alike."""
    steps, notes = set(), 0
    for place in (
        place for far in range(len(row)) for place in {at - far, at + far} if 0 <= place < len(row)
    ):
        if not row[place].is_reshaped:
            old, new = (row[place].sources[each][0].facts.music for each in (0, side))
            steps.add(transposition(old, new))
            notes += sum(bool(note.pitch) for note in old.notes)
        if 0 in steps or notes >= _FEWEST_TRANSPOSED:
            break
    steps.discard(None)
    return steps.pop() if len(steps) == 1 and notes >= _FEWEST_TRANSPOSED else None


def _are_alike(first: Sequence[Cell], second: Sequence[Cell]) -> bool:
    return len(first) == len(second) and all(map(says_the_same, first, second))


def in_the_result(
    scores: Three[ScoreText], parts: Sequence[MergedPart], result: ScoreText
) -> Iterator[Doubt]:
    """Find the measures that do not read as they should, and the faults that neither side has."""
    found = _findings(result.document)
    sides = [_findings(score.document) for score in scores[1:]] if found else []
    for rule, finding in found.get(None, {}).items():
        is_open = any(part.dispute or any(entry.dispute for entry in part.entries) for part in parts)
        if not is_open and all(rule not in side.get(None, {}) for side in sides):
            raise Unreadable(
                f"Together, the two sides' changes give a fault that neither has: {finding.message}"
            )
    present = [part for part in parts if not part.dispute or part.versions.ours]
    for rank, part in enumerate(present):
        cells = [(at, cell) for at, entry in enumerate(part.entries) for cell in entry.cells]
        for index, (at, cell) in enumerate(cells):
            entry = part.entries[at]
            if not _reads_as(cell, result.parts[rank].cells[index]):
                yield Doubt(entry, "The measure would not read as it does on its own side.")
            for rule, finding in found.get((rank, index), {}).items():
                if not any(_has(rule, side, part, at, which) for which, side in enumerate(sides, 1)):
                    if blamed := _blamed(parts, part, at):
                        yield Doubt(
                            blamed, f"Together, the two sides' changes give a fault: {finding.message}"
                        )
        yield from _tangled_slurs(scores, part, [at for at, _ in cells], result.facts.parts[rank].measures)


def _tangled_slurs(
    scores: Three[ScoreText], part: MergedPart, entries: Sequence[int], merged: Sequence[MeasureFacts]
) -> Iterator[Doubt]:
    """Two slurs that overlap need different numbers. With one number, they would be read as other slurs.

    `entries` has, for each merged measure, the place of its entry.
    """
    _, ours, theirs = part.versions
    if not (ours and theirs) or not all(
        any("<slur" in cell.body for cell in each.cells) for each in (ours, theirs)
    ):
        return
    sides = {side: scores[side].facts.parts[part.places[side] or 0].measures for side in (1, 2)}
    for index, at in enumerate(entries):
        if (loose := _loose_slurs(merged, index)) and (blamed := _blamed([part], part, at)):
            sources = part.entries[at].sources
            if all(
                sum(_loose_slurs(own, cell.facts.index) for cell in sources[side]) < loose
                for side, own in sides.items()
            ):
                yield Doubt(blamed, "The two sides' slurs overlap, and have the same number.")


def _loose_slurs(measures: Sequence[MeasureFacts], index: int) -> int:
    starts = ((note, end) for note in measures[index].music.notes for end in slur_ends(note) if end.starts)
    return sum(other_end(measures, PlacedNote(index, note), end) is None for note, end in starts)


def _reads_as(meant: Cell, read: Cell) -> bool:
    if meant.body == read.body and meant.divisions in (None, read.divisions):
        return True
    return read.facts.holds_the_same(meant.facts)


def _findings(document: Document) -> _Findings:
    ranks = {part: rank for rank, part in enumerate(document.score.parts)}
    found: _Findings = {}
    for located in locate_roughly(document):
        rule, slot = located.finding.rule, located.slot
        if located.severity is not Severity.INFO and not rule.needs_a_decision:
            found.setdefault((ranks[slot.part], slot.index) if slot else None, {})[rule] = located.finding
    return found


def _has(rule: Rule, findings: _Findings, part: MergedPart, at: int, side: int) -> bool:
    """Tell whether a side has such a finding here. It may stand beside a measure that has come or gone."""
    near = part.entries[max(at - 1, 0) : at + 2]
    entries = near if any(each.is_reshaped for each in near) else [part.entries[at]]
    rank = part.places[side]
    cells = (cell for entry in entries for cell in entry.sources[side])
    return rank is not None and any(rule in findings.get((rank, cell.facts.index), {}) for cell in cells)


def _blamed(parts: Sequence[MergedPart], part: MergedPart, at: int) -> PartBlock | None:
    """The nearest entry in which the two sides differ, or None if a conflict near it explains the fault."""
    row = part.entries
    if any(entry.dispute for entry in row[max(at - 1, 0) : at + 2]):
        return None
    column = [entry for other in parts for entry in other.entries if entry.column == row[at].column]
    near = [row[place] for place in sorted(range(len(row)), key=lambda place: abs(place - at))]
    differing = (
        entry
        for entry in (*near[:3], *column, *near[3:])
        if (entry.sources.base or entry.is_reshaped)
        and not _are_alike(entry.sources.ours, entry.sources.theirs)
    )
    return next(differing, None)
