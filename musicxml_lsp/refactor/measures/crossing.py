"""Ties, slurs and lines that cross the barlines of a measure that is deleted or copied.

The checker finds those that lose an end. These are the ones that would pair with a wrong one.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.ties import untie
from musicxml_lsp.machine.spanners import SpannerEnd, ends_in, pair
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.tied import Ties, has_end
from musicxml_lsp.rules.spanners.spanner_fixes import removed
from musicxml_lsp.rules.spanners.spanner_search import other_end
from musicxml_lsp.score.items import Sign

from .columns import Column


class EndAt(NamedTuple):
    """It outlasts edits that leave the earlier measures, and the earlier children of its own, in place."""

    part: int
    measure: int
    item: int
    path: str | None
    """None for the start of a tie."""


def _crossing(site: SlotSite) -> Iterator[tuple[SpannerEnd, bool]]:
    """Each end whose other lies beyond the measure, and whether a second spanner of its number goes the other way."""
    loose = pair(ends_in(site.measure, []))[1]
    sides = {(end.key, end.start) for end in loose}
    return ((end, (end.key, not end.start) in sides) for end in loose)


def ending_in(column: Column) -> Iterator[EndAt]:
    """The starts before a measure that, without it, would reach the stop of the next tie or spanner."""
    for part, site in enumerate(column.sites):
        for end, is_followed in _crossing(site):
            # A pedal's marks are handed on, and not removed.
            if end.mark.kind == "pedal":
                continue
            if is_followed and not end.start and (start := other_end(site, end.item, end.mark)):
                there, item, mark = start
                if there.index < site.index:
                    yield EndAt(part, there.index, item, mark.path)
        ties = Ties([site])
        for event in (event for event in site.measure.events if has_end(event, False)):
            if all(there.index <= site.index for there, _ in ties.chain(site, event)):
                starts = (spot for spot in ties.partners(site, event, False) if spot[0].index < site.index)
                yield from (EndAt(part, there.index, note.index, None) for there, note in starts)


def within_lines(original: Column, copy: Column) -> Iterator[EndAt]:
    """A line that starts in a measure runs on through its copy. So does an octave shift that ends there.

    One that only touches the measure's barline spans the notes of neither.
    """
    for column in (original, copy):
        for part, site in enumerate(column.sites):
            for end, is_followed in _crossing(site):
                if (
                    is_followed
                    or end.mark.optional
                    or not isinstance(site.measure.content.items[end.item], Sign)
                ):
                    continue
                if end.start:
                    goes = column is (copy if end.time < site.measure.length else original)
                else:
                    goes = column is original and end.mark.kind == "octave-shift" and end.time > 0
                if goes:
                    yield EndAt(part, column.index, end.item, end.mark.path)


def remove_ends(bench: Bench, ends: Iterable[EndAt]) -> None:
    """One at a time and from the last, since an end may take its parents with it."""

    def site_of(end: EndAt) -> SlotSite:
        return bench.site_at(end.part, end.measure)

    def offset(end: EndAt) -> int:
        editor = site_of(end).editor
        return editor.base + editor.item(end.item).nearest(end.path or "").start

    for end in sorted(set(ends), key=offset, reverse=True):
        site = site_of(end)
        holder = site.editor.item(end.item)
        if end.path is None:
            bench.apply(untie(site, site.measure.event(end.item), True))
        else:
            bench.apply(removed(site.editor, holder, holder.nearest(end.path)))
