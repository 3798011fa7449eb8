"""Split a measure before a note, and join two, in all parts. A measure that leaves its meter is marked implicit.

C5 half, D5 half  ↔  C5 half | D5 half
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from string import ascii_lowercase

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.edit.drafts.draft import Chord, draft_of, lines_of, timed
from musicxml_lsp.edit.drafts.musical import divided, with_value
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.drafts.tuplets import is_plain, tuplets_in
from musicxml_lsp.edit.measures import count_in
from musicxml_lsp.edit.regrouping import cut_up, joined
from musicxml_lsp.edit.writing.writer import write_beams
from musicxml_lsp.edit.xml import New
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.following.repeat_signs import Splice
from musicxml_lsp.refactor.plan import Plan, of_measures, rewrite_all
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.selection import Selection, check_rhythm
from musicxml_lsp.score import play_order as order
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import value_of
from musicxml_lsp.source.edits import Edit

from .barline_signs import barlines, held_between
from .columns import Column
from .numbering import shift_numbers
from .whole_measures import column_at

OPENING = {order.REPEAT_START, order.ENDING_START, order.REPEAT_END_BEFORE, order.SEGNO, order.CODA}
_OF_RESTS = ("measure", "value")
"""A whole-measure rest becomes a plain one."""


def split_measure(selection: Selection) -> Iterator[Plan]:
    column, event = column_at(selection), selection.spots[0][1]
    cut = event.onset
    if not 0 < cut < column.length:
        raise Unfit("Put the cursor on the note that is to start the second measure.")
    check_divisible(column)
    for site in column.sites:
        if len({event.divisions for event in site.measure.events} | {site.measure.end.divisions or 1}) > 1:
            raise Unfit("The divisions change within this measure.")
        if any(e.onset < cut < e.end or (e.end == cut and e.note.in_tuplet) for e in site.measure.events):
            parted(site, [cut])

    def steps(bench: Bench) -> None:
        part_notes(bench, [column], [cut])
        _cut(bench, Column(bench.document, column.index), cut)

    beat = words.beat(cut, selection.site.summary.meter)
    splice = Splice(column.index, 1, (None, None), (*_OF_RESTS, "timing", (Verb.ADDED, "figured-bass")))
    yield of_measures(selection, f"Split {column.name} before {beat}", column.sites, steps, splice, [])


def check_divisible(column: Column) -> None:
    """Raise Unfit unless the barlines of a measure can move."""
    column.check_barline(right=False)
    column.check_barline(right=True)
    if not is_plain(column.length):
        raise Unfit("No written values add up to this measure.")
    for site in column.sites:
        check_rhythm(site)
        if site.summary.length not in (0, column.length) or site.summary.bar != column.bar:
            raise Unfit("The parts differ in the length of this measure.")


def part_notes(bench: Bench, columns: Iterable[Column], cuts: Sequence[Time] = ()) -> None:
    """Make tied notes of those across the cuts, and plain rests of whole-measure ones."""
    slots = [site.slot for column in columns for site in column.sites]
    rewrite_all(bench, slots, lambda site: parted(site, cuts))


def parted(
    site: SlotSite, cuts: Sequence[Time], in_measure: Callable[[Time], Time] = lambda at: at
) -> Redraft:
    """Redraft a measure with nothing across the cuts and with no whole-measure rest.

    `in_measure` tells where an onset will lie in its measure, so that the pieces show the beats.
    """
    old, room = draft_of(site.measure), Room(site)
    new: list[Chord] = []
    for line in lines_of(old):
        onsets = [onset for onset, _ in timed(line)]
        for group in tuplets_in(line) if cuts else ():
            stop = onsets[group.stop - 1] + line[group.stop - 1].length
            if any(onsets[group.first] < cut < stop for cut in cuts):
                raise Unfit("A tuplet lies across that beat.")
        for onset, chord in zip(onsets, line, strict=True):
            end = onset + chord.length
            bounds = [onset, *(cut for cut in cuts if onset < cut < end), end]
            stretches = [(in_measure(start), stop - start) for start, stop in pairwise(bounds)]
            is_typed = chord.value and chord.value.length == chord.length
            fills = (
                chord.is_rest and chord.length and (chord.note.whole_measure or not is_typed) and not onset
            )
            new += _pieces(room, chord, stretches) if len(stretches) > 1 or fills else [chord]
    return Redraft(site, old, tuple(new))


def _pieces(room: Room, chord: Chord, stretches: list[tuple[Time, Time]]) -> list[Chord]:
    if not chord.tones:
        return [replace(chord, length=stretches[0][1]), *(Chord((), length) for _, length in stretches[1:])]
    if not all(is_plain(length) for _, length in stretches) or len({tone.exact for tone in chord.tones}) > 1:
        raise Unfit("A note or a rest there cannot be written as two.")
    if any(tone.note.tremolo for tone in chord.tones):
        raise Unfit("A tremolo lies across that beat.")
    values = []
    for start, length in stretches:
        single = value_of(length) if chord.sounds else None
        values += [single] if single and single.dots < 2 else room.values(start, length)
    pieces = [with_value(chord, values[0])]
    for value in values[1:]:
        pieces[-1:] = divided(pieces[-1], pieces[-1].value or value, value)
    return pieces


def cut_off(column: Column, cuts: Sequence[Time]) -> tuple[list[Edit], list[list[list[New | str]]]]:
    """Return the edits that end a measure at its first cut, and the children of each later piece in each part."""
    edits: list[Edit] = []
    bodies: list[list[list[New | str]]] = [[] for _ in cuts]
    for site in column.sites:
        editor = site.editor
        later: list[list[New | str]] = [[] for _ in cuts]
        if site.summary.length:
            first, *later = cut_up(site, cuts, column.length)
            edits += editor.replace_children(first)
        elif closing := barlines(site, "right"):
            later[-1] = [editor.edited(node, []) for node in closing]
            edits += [edit for node in closing for edit in editor.cut(node.start, node.end)]
        for body, children in zip(bodies, later, strict=True):
            body.append(children)
    return edits, bodies


def closed_beams(column: Column) -> Iterator[Edit]:
    """End the beams that run over a new barline. Those after it then have one end, and follow."""
    for site in column.sites:
        for *_, last in site.measure.voices.values():
            if any(beam in (("1", "begin"), ("1", "continue")) for beam in last.note.beams):
                yield from write_beams(site, last.index)


def _cut(bench: Bench, column: Column, cut: Time) -> None:
    edits, (bodies,) = cut_off(column, [cut])
    count = count_in(column.number)
    is_counted = count is not None and column.bar in (None, cut, column.length - cut)
    number = str((count or 0) + 1) if is_counted else _half_number(column)
    is_whole = column.bar in (None, column.length - cut)
    edits += column.inserted([("number", number), *[("implicit", "yes")] * (not is_whole)], bodies)
    edits += column.marked(implicit=column.bar not in (None, cut))
    bench.apply(edits)
    bench.apply(closed_beams(Column(bench.document, column.index)))
    new = Column(bench.document, column.index + 1)
    bench.enter(new.sites)
    if count is not None and is_counted:
        shift_numbers(bench, new.index + 1, count, 1)


def _half_number(column: Column) -> str:
    """`12a` after 12, unless that is taken."""
    count, taken = count_in(column.number), {slot.number for slot in column.sites[0].slot.part.slots}
    names = [f"{count}{letter}" for letter in ascii_lowercase if count is not None]
    names += [f"X{number}" for number in range(1, len(taken) + 2)]
    return next(name for name in names if name not in taken)


def join_measures(selection: Selection) -> Iterator[Plan]:
    column = column_at(selection)
    after = column.beside(1)
    if after is None:
        raise Unfit("No measure follows.")
    if column.flow - {order.REPEAT_START, order.ENDING_START, order.SECTION_END} or after.flow & OPENING:
        raise Unfit("A repeat sign, an ending or a jump stands between the two measures.")
    for each in (column, after):
        check_divisible(each)
    results = [(a.slot.result, b.slot.result) for a, b in zip(column.sites, after.sites, strict=True)]
    if column.bar != after.bar or any(a and b and a.end.meters != b.end.meters for a, b in results):
        raise Unfit("The meter changes between the two measures.")

    def steps(bench: Bench) -> None:
        part_notes(bench, (column, after))
        join_with_next(bench, column.index)

    title, sites = f"Join {column.name} with the next", column.sites + after.sites
    yield of_measures(
        selection, title, sites, steps, Splice(column.index, 2, (None,), (*_OF_RESTS, "bar-style")), []
    )


def join_with_next(bench: Bench, index: int) -> None:
    """Neither measure may have a whole-measure rest."""
    bench.apply(held_fermatas([Column(bench.document, index), Column(bench.document, index + 1)]))
    _join(bench, Column(bench.document, index), Column(bench.document, index + 1))


def held_fermatas(columns: Sequence[Column]) -> Iterator[Edit]:
    """Keep the fermatas on the barlines between some measures that are about to be joined."""
    for first, second in pairwise(columns):
        for edits in map(held_between, first.sites, second.sites):
            yield from edits


def as_one_measure(columns: Sequence[Column]) -> list[Edit]:
    """Return the edits that join some measures in a row."""
    first, lengths = columns[0], [column.length for column in columns]
    edits = [edit for column in columns[1:] for edit in column.removed()]
    edits += first.marked(implicit=sum(lengths) != first.bar and bool(first.bar))
    for sites in zip(*(column.sites for column in columns), strict=True):
        between = [
            node
            for one, other in pairwise(sites)
            for node in (
                *barlines(one, "right"),
                *barlines(other, "left"),
                *other.editor.element.find_all("print"),
            )
        ]
        edits += sites[0].editor.replace_children(joined(sites, lengths, between))
    return edits


def _join(bench: Bench, column: Column, after: Column) -> None:
    edits = as_one_measure((column, after))
    count, following = after.count, after.beside(1)
    is_counted = count is not None and not (following and count_in(following.number) == count)
    bench.apply(edits)
    bench.enter(Column(bench.document, column.index).sites)
    if count is not None and is_counted and following:
        shift_numbers(bench, after.index, count, -1)
