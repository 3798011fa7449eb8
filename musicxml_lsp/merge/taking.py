"""Takes measures, or the header, from another version of a score. All else keeps its bytes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.alignment import aligned_together, paired_parts
from musicxml_lsp.compare.change import Side
from musicxml_lsp.compare.sequences import Pairs

from .blocks import Hunk, hunks
from .header import HeaderEntry, MergedHeader
from .markup.elements import indents_of
from .markup.pieces import Child, restyled
from .markup.weaving import Three
from .measures.cells import in_divisions
from .numbering import number_by, steps_of
from .parts import MergedPart
from .rows import PartBlock
from .score_text import Cell, PartText, ScoreText
from .writing import ScoreWriter


class Swap(NamedTuple):
    """Measures of our score, and those that the other has in their place."""

    parts: Pairs
    """The place of each part in the other score, and in ours."""
    other: range
    own: range
    renumbers: bool = False


def swap_at(own: ScoreText, other: ScoreText, sides: tuple[Side | None, Side | None]) -> Swap | None:
    """Find the measures of a change from the other score to ours. Return None for one of the header or the parts."""
    for which, side in enumerate(sides):
        if side and side.part is not None and side.measure_index is not None:
            pairs = paired_parts(other.facts.parts, own.facts.parts)
            for group in aligned_together(other.facts.parts, own.facts.parts, pairs):
                if pair := next((pair for pair in group if pair[which] == side.part), None):
                    found = hunks([other.parts[a] for a, _ in group], [own.parts[b] for _, b in group])
                    return _swap(own, other, group, pair, _around(found, which, side.measure_index))
    return None


def _around(found: Iterator[Hunk], which: int, index: int) -> tuple[Hunk | None, Hunk]:
    """The hunk that holds a measure, after the one before it."""
    before = None
    while index not in (hunk := next(found))[which]:
        before = hunk
    return before, hunk


def _swap(
    own: ScoreText, other: ScoreText, group: Pairs, pair: tuple[int, int], near: tuple[Hunk | None, Hunk]
) -> Swap:
    before, hunk = near
    if not hunk.is_plain:
        return Swap(group, *hunk, renumbers=True)
    theirs, ours = (steps_of(part.cells, 0)[0] for part in (other.parts[pair[0]], own.parts[pair[1]]))
    renumbers = theirs[hunk.old.start] != ours[hunk.new.start] and (before is None or before.is_plain)
    # Parts that line up share their numbers.
    return Swap(group if renumbers else [pair], *hunk, renumbers)


def with_measures(own: ScoreText, other: ScoreText, swap: Swap) -> str:
    """Return our text with the other's measures, in our divisions and formatting."""
    parts = list(own.parts)
    for theirs, ours in swap.parts:
        cells, source = list(parts[ours].cells), other.parts[theirs].cells
        steps, their_steps = steps_of(cells, 0)[0], steps_of(source, 0)[0]
        (start, stop), (first, last) = ((run.start, run.stop) for run in (swap.own, swap.other))
        if swap.renumbers:
            # The step to the next measure tells whether the numbers run on.
            more = stop < len(cells) and last < len(source)
            steps[start : stop + more] = their_steps[first : last + more]
        model = cells[min(start, len(cells) - 1)] if cells else None
        taken = [
            _like(model, cell, is_in_its_place=start < stop and not at)
            for at, cell in enumerate(source[first:last])
        ]
        cells[start:stop] = taken
        number_by(cells, steps, 0)
        parts[ours] = parts[ours]._replace(cells=cells)
    return _written(own, own.frame.children, parts)


def _like(model: Cell | None, cell: Cell, is_in_its_place: bool) -> Cell:
    if model is None:
        return cell
    divisions = model.divisions if is_in_its_place else model.before.divisions or model.divisions
    cell = in_divisions(cell, divisions).with_indent(model.indent)
    return cell._replace(lead=model.lead, around=model.around) if is_in_its_place else cell


def with_header(own: ScoreText, other: ScoreText) -> str:
    """Return our text with the other's header, and so with its parts. Those that both have keep our measures."""
    ours, (indent, _, _) = own.frame.children, indents_of([own.frame.children] * 3)
    header = [restyled(child, indent, 1) for child in other.frame.children]
    # What says the same in both keeps our bytes.
    kept = {child.said: child for child in ours}
    header = [kept.get(child.said, child) for child in header]
    paired = dict(paired_parts(other.facts.parts, own.facts.parts))
    parts = [
        own.parts[paired[at]]._replace(tag=part.tag) if at in paired else part
        for at, part in enumerate(other.parts)
    ]
    return _written(own, header, parts)


def _written(own: ScoreText, header: Sequence[Child], parts: Sequence[PartText]) -> str:
    frame = own.frame
    entries = [HeaderEntry(child) for child in header]
    whole = MergedHeader(
        own.prolog + frame.tag, entries, frame.trail + frame.end + own.epilog, own.is_timewise
    )
    merged = [
        MergedPart(
            Three(None, at, None),
            Three(None, part, None),
            part,
            [PartBlock(Three([], [cell], []), [cell], column) for column, cell in enumerate(part.cells)],
        )
        for at, part in enumerate(parts)
    ]
    return ScoreWriter(own.reader).text(whole, merged)
