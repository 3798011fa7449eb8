"""Moves the barlines of some measures to those of a new meter, by splitting at all new barlines and then joining the pieces."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.draft import Chord, draft_of, end_of, lines_of, timed
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.measures import count_in
from musicxml_lsp.edit.silent_measures import silence
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.measures.barlines import (
    OPENING,
    as_one_measure,
    check_divisible,
    closed_beams,
    cut_off,
    held_fermatas,
    part_notes,
    parted,
)
from musicxml_lsp.refactor.measures.columns import Column
from musicxml_lsp.refactor.measures.numbering import shift_numbers
from musicxml_lsp.refactor.plan import rewrite, rewrite_all
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.tied import Ties, has_end
from musicxml_lsp.rules.pitch.accidental_missing import with_signs
from musicxml_lsp.score import play_order as order
from musicxml_lsp.score.pitch.unsigned_notes import spelling_of
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit

_AT_THE_START = OPENING - {order.SEGNO, order.CODA}


class FixedStretch(NamedTuple):
    """Measures between two barlines that cannot move, such as a repeat sign or the end of a pickup."""

    columns: Sequence[Column]
    measures: int
    """How many measures it has in the new meter."""
    stays: bool
    """Its barlines stay where they are."""


class _Move(NamedTuple):
    """Where the music of one old measure goes."""

    origin: int
    """Its index before the edit."""
    onset: Time
    """Where it starts in its first new measure."""
    cuts: list[Time]
    """The new barlines within it."""
    piece: int
    """The index of its first piece, once all measures are cut."""
    measures: range
    """The new measure of each piece."""


def passages_of(columns: Sequence[Column], bar: Time) -> list[FixedStretch]:
    """`bar` is the length of a measure in the new meter. Raises Unfit."""
    passages = []
    for run in _runs(columns, bar):
        first = run[0]
        stays = all(each.length in (0, bar) for each in run) or not _is_regular(first, bar)
        stays |= all(each.bar == bar for each in run)
        if not first.index and first.bar and bar < first.length < first.bar:
            raise Unfit("The pickup is longer than a measure of that meter. Shorten it first.")
        for column in (column for column in run if not stays or column.length != bar != column.bar):
            try:
                check_divisible(column)
            except Unfit as refusal:
                raise Unfit(f"In {column.name}: {refusal}") from None
        length = sum(column.length for column in run)
        passages.append(FixedStretch(run, len(run) if stays else int(-(-length // bar)), stays))
    return passages


def _is_regular(column: Column, bar: Time) -> bool:
    return column.length in (column.bar or column.length, bar)


def _runs(columns: Sequence[Column], bar: Time) -> Iterator[list[Column]]:
    """A short measure ends a passage, and one that starts a passage or is too long stands alone."""
    run: list[Column] = []
    for column in columns:
        if run and (column.flow & OPENING or column.length > max(column.bar or column.length, bar)):
            yield run
            run = []
        run.append(column)
        if column.flow - _AT_THE_START or not _is_regular(column, bar):
            yield run
            run = []
    yield from filter(None, [run])


def prepare(bench: Bench, passages: Sequence[FixedStretch], bar: Time) -> None:
    """Make the measures say how long they are, so that they do not depend on the meter that is to go."""
    part_notes(
        bench,
        (c for passage in passages for c in passage.columns if not passage.stays or c.length != bar != c.bar),
    )
    columns = (Column(bench.document, old.index) for passage in passages for old in passage.columns)
    bench.apply(
        edit
        for column in columns
        if column.bar != bar
        for edit in column.marked(implicit=column.length not in (0, bar))
    )


def rebar(bench: Bench, passages: Sequence[FixedStretch], bar: Time) -> None:
    """The new meter must be set. Rests fill the last measure of all, unless they would part a tie.

    That of another passage stays short.
    """
    if all(passage.stays for passage in passages):
        return
    start = passages[0].columns[0].index
    stop = start + sum(passage.measures for passage in passages)
    numbers, count = _numbers(passages)
    # A part that draws its accidentals needs them anew behind each new barline.
    old = (site for passage in passages for column in passage.columns for site in column.sites)
    unsigned = {site.slot.part.id for site in old if spelling_of(bench.site(site.slot).measure).unsigned}
    before = _last_count(passages[-1].columns[-1]) or 0
    last = passages[-1].columns[-1]
    is_filled = not passages[-1].stays and _is_regular(last, bar) and not _is_tied_over(last)
    moves = list(_moves(passages, bar))
    held = {place for move in moves for place in _under_marked_rests(bench, move, bar)}
    _split(bench, moves, bar)
    _join(bench, moves)
    if is_filled and Column(bench.document, stop - 1).length < bar:
        _fill(bench, stop - 1, bar)
    new = (Column(bench.document, at) for at in sorted({at for move in moves for at in move.measures}))
    bench.apply(
        edit
        for column in new
        for part, site in enumerate(column.sites)
        if column.length == bar and (part, column.index) not in held
        for edit in _as_measure_rests(site)
    )
    _renumber(bench, start, numbers)
    bench.apply(
        edit
        for at in range(start, stop)
        for site in Column(bench.document, at).sites
        if site.slot.part.id not in unsigned
        for edit in with_signs(site, list(spelling_of(site.measure).unsigned))
    )
    shift_numbers(bench, stop, before, count - before)
    bench.enter(Column(bench.document, start).sites)


def _is_tied_over(column: Column) -> bool:
    """Tell whether a tie joins a measure with the next."""
    ties = Ties(column.sites)
    return any(
        there.index > site.index
        for site in column.sites
        for event in site.measure.events
        if has_end(event, start=True)
        for there, _ in ties.partners(site, event, start=True)
    )


def _moves(passages: Sequence[FixedStretch], bar: Time) -> Iterator[_Move]:
    first = piece = passages[0].columns[0].index
    for passage in passages:
        time: Time = 0
        for column in () if passage.stays else passage.columns:
            at, onset = min(int(time // bar), passage.measures - 1), time % bar
            cuts = [bar * count - onset for count in range(1, int(-(-(onset + column.length) // bar)))]
            yield _Move(column.index, onset, cuts, piece, range(first + at, first + at + len(cuts) + 1))
            time, piece = time + column.length, piece + len(cuts) + 1
        first, piece = first + passage.measures, piece + passage.measures * passage.stays


def _under_marked_rests(bench: Bench, move: _Move, bar: Time) -> Iterator[tuple[int, int]]:
    """Give the part and the new measure of each piece of a rest with a mark, which the guard must find again."""
    for part, site in enumerate(Column(bench.document, move.origin).sites):
        room = Room(site)
        for onset, chord in timed(draft_of(site.measure)):
            if chord.is_rest and not room.can_give(chord):
                start = move.onset + onset
                reached = move.measures[int(start // bar) : int(-(-(start + chord.length) // bar))]
                yield from ((part, index) for index in reached)


def _split(bench: Bench, moves: Sequence[_Move], bar: Time) -> None:
    """Cut the measures at the new barlines. The pieces share their measure's number for now."""
    moves = [move for move in moves if move.cuts]
    by_slot = {site.slot: move for move in moves for site in Column(bench.document, move.origin).sites}

    def redrafted(site: SlotSite) -> Redraft:
        move = by_slot[site.slot]
        return parted(site, move.cuts, lambda onset: (move.onset + onset) % bar)

    rewrite_all(bench, by_slot, redrafted)
    edits: list[Edit] = []
    for move in moves:
        column = Column(bench.document, move.origin)
        shortening, pieces = cut_off(column, move.cuts)
        edits += shortening + column.marked(implicit=move.cuts[0] != bar)
        for (start, end), bodies in zip(pairwise([*move.cuts, column.length]), pieces, strict=True):
            edits += column.inserted(
                [("number", column.number), *[("implicit", "yes")] * (end - start != bar)], bodies
            )
    bench.apply(edits, sweeping=True)
    ends = (Column(bench.document, move.piece + at) for move in moves for at in range(len(move.cuts)))
    bench.apply(edit for column in ends for edit in closed_beams(column))


def _join(bench: Bench, moves: Sequence[_Move]) -> None:
    """Join the pieces between each two new barlines."""
    pieces: dict[int, list[int]] = {}
    for move in moves:
        for piece, measure in enumerate(move.measures, move.piece):
            pieces.setdefault(measure, []).append(piece)

    def rows() -> Iterator[list[Column]]:
        return ([Column(bench.document, at) for at in row] for row in pieces.values() if len(row) > 1)

    bench.apply(edit for row in rows() for edit in held_fermatas(row))
    bench.apply((edit for row in rows() for edit in as_one_measure(row)), sweeping=True)


def _fill(bench: Bench, index: int, bar: Time) -> None:
    column = Column(bench.document, index)
    bench.apply(column.marked(implicit=False))
    for site in map(bench.site, (site.slot for site in column.sites)):
        old, room = draft_of(site.measure), Room(site)
        new: list[Chord] = []
        for line in lines_of(old):
            last = next((chord for chord in reversed(line) if chord.tones), None)
            new += line
            if last and end_of(line) == column.length:
                new += room.rests(last, column.length, bar - column.length)
        if len(new) > len(old):
            rewrite(bench, Redraft(site, old, tuple(new)))


def _as_measure_rests(site: SlotSite) -> list[Edit]:
    """For a measure that has only plain rests, and no sign or comment between or in them."""
    editor, room = site.editor, Room(site)
    chords = [chord for chord in draft_of(site.measure) if chord.tones]
    if not chords or not all(room.can_give(chord) and chord.is_visible for chord in chords):
        return []
    timed = ("note", "backup", "forward")
    (first, *others), *later = (
        list(run) for is_timed, run in groupby(editor.element.children, lambda n: n.name in timed) if is_timed
    )
    last = [first, *others][-1]
    if later or any(node.name != "barline" for node in editor.element.children if node.start > last.start):
        return []
    if "<!--" in editor.source[first.start : last.end]:
        return []
    rests = editor.insert_before(first, *silence(site.measure, site.measure.end))
    return rests + editor.replace(first.start, first.end, "") + [e for n in others for e in editor.remove(n)]


def _numbers(passages: Sequence[FixedStretch]) -> tuple[list[str], int]:
    """Return the numbers of the new measures, and the last count. A measure that stays uncounted keeps its letters."""
    first = passages[0].columns[0]
    count = count_in(first.number)
    count = (first.count_before() or 0) if count is None else count - (first.count is not None)
    numbers: list[str] = []
    for passage in passages:
        for at in range(passage.measures):
            old = passage.columns[at] if passage.stays else None
            if old and old.count is None:
                suffix = old.number.lstrip("0123456789")
                numbers.append(old.number if count_in(old.number) is None else f"{count}{suffix}")
            else:
                count += 1
                numbers.append(str(count))
    return numbers, count


def _last_count(column: Column) -> int | None:
    count = count_in(column.number)
    return column.count_before() if count is None else count


def _renumber(bench: Bench, start: int, numbers: Sequence[str]) -> None:
    columns = (Column(bench.document, start + at) for at in range(len(numbers)))
    tags = ((tag, number) for column, number in zip(columns, numbers, strict=True) for tag in column.tags())
    bench.apply(edit for tag, number in tags for edit in tag.set_attribute(tag.element, "number", number))
