"""Finds changes that merge cleanly as text, and still do not go together as music.

One side transposes a part while the other adds a note in the old key, or one ties to a note whose pitch the other
changes. Each such place becomes a conflict.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate_roughly
from musicxml_lsp.rules.base import RawFinding, Rule, Severity
from musicxml_lsp.source.limits import Unreadable

from .markup.weaving import Three
from .measures.cells import says_the_same
from .measures.items import note_partners, transposition
from .parts import MergedPart
from .rows import Dispute, PartBlock
from .score_text import Cell, ScoreText

# Fewer notes may have moved by one interval by chance.
_FEWEST_TRANSPOSED = 4
_SIDES = {1: "Ours", 2: "Theirs"}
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
    """Find the new notes of one side in a passage that the other has transposed."""
    for part in parts:
        for at, entry in enumerate(part.entries if all(part.versions) else ()):
            for side, other in ((1, 2), (2, 1)):
                if _has_own_notes(entry, side, other) and _is_transposed(part.entries, at, other):
                    yield Doubt(
                        entry,
                        f"{_SIDES[other]}: the passage is transposed. {_SIDES[side]}: it has new notes.",
                    )


def _has_own_notes(entry: PartBlock, side: int, other: int) -> bool:
    base, own = entry.sources.base, entry.sources[side]
    if _are_alike(own, base) or _are_alike(own, entry.sources[other]):
        return False
    if entry.is_reshaped:
        return any(cell.facts.music.pitches for cell in own)
    kept = {now for was, now in note_partners(base[0].facts.music, own[0].facts.music).items() if was.pitch}
    return any(note.pitch and note not in kept for note in own[0].facts.music.notes)


def _is_transposed(row: Sequence[PartBlock], at: int, side: int) -> bool:
    """Tell whether the nearest notes have all moved by one interval."""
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
    return 0 not in steps and len(steps - {None}) == 1 and notes >= _FEWEST_TRANSPOSED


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
