"""Draws a slur over the selected notes, or from the cursor to the next note.

The cursor moves to the slur's end, where the same edit makes the slur a note longer. At its start, it removes it.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import New
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.grants import on_notes
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Mark
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .along import notes_from

# How many measures away the other end of a slur is looked for.
_REACH = 32


class _End(NamedTuple):
    site: SlotSite
    event: Event
    mark: Mark

    @property
    def node(self) -> Node:
        return self.site.editor.item(self.event.index).nearest(self.mark.path)

    def removed(self) -> list[Edit]:
        editor = self.site.editor
        return editor.remove_notations(editor.item(self.event.index), [self.node])


def slur(selection: Selection) -> Iterator[Plan]:
    heads = list(dict.fromkeys((s, s.measure.head(e)) for s, e in selection.spots if not e.note.rest))
    if not heads:
        raise Unfit("Put the cursor on a note.")
    first = heads[0]
    last = next(spot for spot in reversed(heads) if spot[1].voice == first[1].voice)
    if last[0].slot.part is not first[0].slot.part:
        raise Unfit("Select the notes of one part.")
    slurs = _slurs_near(first[0], last[0])
    for start, stop in slurs:
        if start.event in first[1].notes and (first == last or stop.event in last[1].notes):
            yield _removal(start, stop)
            return
    grown = None
    if first == last:
        grown = next((pair for pair in slurs if pair[1].event in first[1].notes), None)
        following = next(islice(notes_from(selection.document, *first), 1, None), None)
        if following is None:
            raise Unfit("No note follows in this voice.")
        first, last = (grown[0].site, grown[0].event) if grown else first, following
    taken = {pair[0].mark.number for pair in slurs if pair is not grown and _overlaps(pair, first, last)}
    number = next(str(each) for each in count(1) if str(each) not in taken)

    def end(bench: Bench, spot: NoteAt, kind: str) -> list[Edit]:
        editor = bench.site(spot[0].slot).editor
        return editor.add_notation(
            editor.item(spot[1].index), New("slur", "", [("type", kind), ("number", number)])
        )

    def steps(bench: Bench) -> None:
        if grown:
            start, stop = grown
            is_kept = start.mark.number == number
            renumbered = [] if is_kept else start.site.editor.set_attribute(start.node, "number", number)
            bench.apply(renumbered + stop.removed())
        else:
            bench.apply(end(bench, first, "start"))
        bench.apply(end(bench, last, "stop"))
        bench.put_cursor(bench.site(last[0].slot), last[1].index)

    spots = [first, last, *((each.site, each.event) for each in grown or ())]
    title = f"Slur {words.sound(first[1].note)} to {words.sound(last[1].note)}"
    yield Plan(title, [], steps, [on_notes(("slur",), spots)])


def _removal(start: _End, stop: _End) -> Plan:
    title = f"Remove the slur from {words.sound(start.event.note)} to {words.sound(stop.event.note)}"
    return Plan(title, [], lambda bench: bench.apply(start.removed() + stop.removed()), [])


def _slurs_near(first: SlotSite, last: SlotSite) -> list[tuple[_End, _End]]:
    """Pair the ends by their number in the order of time, within a voice where that is possible."""
    known = {first.index: first, last.index: last}
    indices = range(max(first.index - _REACH, 0), last.index + _REACH)
    sites = filter(None, (known.get(at) or first.neighbour(at - first.index) for at in indices))
    pairs, waiting = [], list[_End]()
    for site in (site for site in sites if not site.summary.broken):
        for event in sorted(site.measure.events, key=lambda event: (event.onset, not event.note.grace)):
            for mark in sorted(event.note.slurs, key=lambda mark: mark.start):
                alike = [each for each in waiting if each.mark.number == mark.number]
                if mark.start:
                    waiting.append(_End(site, event, mark))
                elif alike:
                    start = ([each for each in alike if each.event.voice == event.voice] or alike)[-1]
                    waiting.remove(start)
                    pairs.append((start, _End(site, event, mark)))
    return pairs


def _overlaps(other: tuple[_End, _End], first: NoteAt, last: NoteAt) -> bool:
    """Programs pair slurs in the order of the file or of time, so those of two voices keep a measure apart."""
    start, stop = other
    if {start.event.voice, stop.event.voice} != {first[1].voice}:
        return start.site.index <= last[0].index and first[0].index <= stop.site.index
    starts_in_time = (start.site.index, start.event.index) <= (last[0].index, last[1].notes[-1].index)
    return starts_in_time and (first[0].index, first[1].index) <= (stop.site.index, stop.event.index)
