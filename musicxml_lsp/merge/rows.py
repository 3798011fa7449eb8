"""Merges the measures of parts that run side by side."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from musicxml_lsp.compare.from_musicxml import MusicXMLFacts

from .blocks import Hunk, Moved, blocks, hunks
from .markup.weaving import Three, changed_one
from .measures.cells import Clash, in_divisions, merged_cell, says_the_same
from .score_text import Cell, PartText
from .silence import silent_like

Versions = Three[PartText | None]
"""One part in each version that has it."""
SIDE_NAMES = {1: "Ours", 2: "Theirs"}


@dataclass(eq=False)
class Dispute:
    """One conflict. All its entries are settled together."""

    reason: str


@dataclass(eq=False)
class PartBlock:
    """What one part has in one block."""

    sources: Three[list[Cell]]
    cells: list[Cell]
    """The merged measures, or our version of a conflict."""
    column: int
    """Equal for the entries of one block."""
    rivals: list[Cell] = field(default_factory=list)
    """Their version of a conflict."""
    dispute: Dispute | None = None
    is_reshaped: bool = False
    """Measures have come or gone here, so all parts must follow the same side."""

    def contest(self, dispute: Dispute) -> None:
        self.cells, self.rivals, self.dispute = list(self.sources.ours), list(self.sources.theirs), dispute


def merged_rows(
    parts: Sequence[Versions], reader: MusicXMLFacts, columns: Iterator[int], moved: Sequence[Moved]
) -> list[list[PartBlock]]:
    """Give the entries of each part. At least one part is in all three versions, and the others are new."""
    shared = [Three(*filter(None, part)) for part in parts if all(part)]
    old = [part.base for part in shared]
    sides = [list(hunks(old, [part[side] for part in shared], moved[side - 1])) for side in (1, 2)]
    sides = [_widened(sides[side - 1], sides[2 - side], shared, 3 - side) for side in (1, 2)]
    rows: list[list[PartBlock]] = [[] for _ in parts]
    for block in blocks(*sides):
        column = next(columns)
        entries = [PartBlock(_cells(part, block), [], column) for part in parts]
        if all(len(each) == 1 for each in block):
            for entry in entries:
                _merge_measure(entry, reader)
        else:
            _merge_block(entries, parts, block, reader)
        for row, entry in zip(rows, entries, strict=True):
            row.append(entry)
    for row, part in zip(rows, parts, strict=True):
        _fit_in(row, part)
    return rows


def _widened(
    own: list[Hunk], others: Sequence[Hunk], parts: Sequence[Three[PartText]], other: int
) -> list[Hunk]:
    """Where some of several equal measures are gone, nobody can tell which.

    If the other side has changed one of them, they all become one hunk, and so a conflict.
    """

    def are_equal(old: int, side: int, new: int) -> bool:
        return all(says_the_same(part.base.cells[old], part[side].cells[new]) for part in parts)

    def is_changed(run: range) -> bool:
        near = (each for each in others if each.old.start < run.stop and run.start < each.old.stop)
        return any(each.is_plain and not are_equal(each.old.start, other, each.new.start) for each in near)

    widened: list[Hunk] = []
    waiting = deque(own)
    while waiting:
        hunk = waiting.popleft()
        if hunk.new:
            widened.append(hunk)
            continue
        run, gone = deque([hunk]), len(hunk.old)
        while widened and widened[-1].is_plain and are_equal(at := widened[-1].old.start, 0, at + gone):
            run.appendleft(widened.pop())
        while waiting and waiting[0].is_plain and are_equal(at := waiting[0].old.start, 0, at - gone):
            run.append(waiting.popleft())
        whole = Hunk(*(range(first.start, last.stop) for first, last in zip(run[0], run[-1], strict=True)))
        widened += [whole] if is_changed(whole.old) else run
    return widened


def _cells(part: Versions, block: Three[range]) -> Three[list[Cell]]:
    pairs = zip(part, block, strict=True)
    return Three(*(version.cells[run.start : run.stop] if version else [] for version, run in pairs))


def _merge_measure(entry: PartBlock, reader: MusicXMLFacts) -> None:
    base, ours, theirs = entry.sources
    merged = merged_cell(Three(base[0], ours[0], theirs[0]), reader) if base else (ours or theirs)[0]
    if isinstance(merged, Clash):
        entry.cells, entry.rivals, entry.dispute = [merged.ours], [merged.theirs], Dispute(merged.reason)
    else:
        entry.cells = [merged]


def _merge_block(
    entries: list[PartBlock], parts: Sequence[Versions], block: Three[range], reader: MusicXMLFacts
) -> None:
    """One side has added, removed, split or joined measures. If the other has changed them too, it is a conflict."""

    def agree(first: int, second: int) -> bool:
        pairs = (
            (entry.sources[first], entry.sources[second])
            for entry, part in zip(entries, parts, strict=True)
            if all(part)
        )
        return all(len(a) == len(b) and all(map(says_the_same, a, b)) for a, b in pairs)

    def has_new_notes(side: int) -> bool:
        cells = (
            cell
            for entry, part in zip(entries, parts, strict=True)
            if not part.base
            for cell in entry.sources[side]
        )
        return any(not note.rest for cell in cells for note in cell.facts.music.notes)

    if agree(1, 2) or (agree(0, 2) and not has_new_notes(2)):
        winner = 1
    elif agree(0, 1) and not has_new_notes(1):
        winner = 2
    else:
        winner = 0
    dispute = Dispute(f"Ours: {_what(block.base, block.ours)}. Theirs: {_what(block.base, block.theirs)}.")
    model = next(entry for entry, part in zip(entries, parts, strict=True) if all(part))
    for entry, part in zip(entries, parts, strict=True):
        # A part that one side has added rests in the measures that only the other side knows.
        for side, other in ((1, 2), (2, 1)):
            if part[side] is None and (own := part[other]):
                before = own.cells[min(block[other].start, len(own.cells) - 1)].before
                silent = [silent_like(cell, before, reader) for cell in model.sources[side]]
                entry.sources[side][:] = entry.sources[other] if agree(1, 2) else silent
        entry.is_reshaped = True
        if winner:
            entry.cells = list(entry.sources[winner])
        else:
            entry.contest(dispute)


def _what(old: range, new: range) -> str:
    number = abs(len(new) - len(old))
    if not number:
        return "the music here has changed" if old else "nothing is new here"
    measures = "a measure is" if number == 1 else f"{number} measures are"
    return f"{measures} {'new' if len(new) > len(old) else 'gone'}"


def _fit_in(row: list[PartBlock], part: Versions) -> None:
    """Give new measures the divisions and the formatting that the other side has brought to their neighbours."""
    if not all(version and version.cells for version in part):
        return
    for at, entry in enumerate(row):
        near = (each for each in _outwards(row, at) if not each.is_reshaped) if entry.is_reshaped else ()
        if (model := next(iter(near), None)) is None:
            continue
        neighbours = Three(*(cells[0] for cells in model.sources))
        for cells in (entry.cells, entry.rivals):
            side = 1 if cells[:1] == entry.sources.ours[:1] else 2
            cells[:] = [_like(cell, neighbours, neighbours[side]) for cell in cells]


def _outwards(row: list[PartBlock], at: int) -> Iterator[PartBlock]:
    yield from reversed(row[:at])
    yield from row[at + 1 :]


def _like(cell: Cell, neighbours: Three[Cell], own: Cell) -> Cell:
    if cell.divisions == own.divisions:
        cell = in_divisions(cell, changed_one(*(each.divisions for each in neighbours)))
    indent = changed_one(*(each.indent for each in neighbours))
    return cell if indent == own.indent else cell.with_indent(indent)
