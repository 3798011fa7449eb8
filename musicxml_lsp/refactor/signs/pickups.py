"""Gives the piece a pickup of some length, in all parts. Only rests come and go, with their chord symbols.

Rests at the start of the first measure give way. Where a full measure has too few, the pickup is put before it.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.draft import draft_of, timed
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.edit.measures import count_in
from musicxml_lsp.edit.regrouping import cut_up
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.following.repeat_signs import Splice
from musicxml_lsp.refactor.grants import Allowed, in_measures
from musicxml_lsp.refactor.measures.barlines import check_divisible, join_with_next, part_notes
from musicxml_lsp.refactor.measures.columns import Column
from musicxml_lsp.refactor.measures.numbering import shift_numbers
from musicxml_lsp.refactor.measures.whole_measures import insert_at_start
from musicxml_lsp.refactor.plan import Plan, of_measures
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.rules.repeats.barlines import add_repeat
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.play_order import REPEAT_END, REPEAT_START
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.outline import COMMENT, outline

_LENGTH = re.compile(r"([0-9]{0,3}[.,]?[0-9]{1,4})(?: ?/ ?([1-9][0-9]?))?")
_SHORTEST = QUARTER // 8
_MOVED: Allowed = ("onset", "place", "measure length", "measure", "value", Aspect.MEASURE)


def pickup(selection: Selection) -> Iterator[Plan]:
    """With a length of 0, rests fill the pickup up to a whole measure."""
    first = Column(selection.document, 0)
    meter = first.sites[0].summary.meter
    if meter is None or first.length > meter.length:
        raise Unfit("The first measure has no meter, or is longer than its meter.")
    length = _read(selection.typed, meter) or meter.length
    is_full = length == meter.length
    if length == first.length:
        raise Unfit("There is no pickup." if is_full else "The pickup has that length already.")
    check_divisible(first)
    has_room = all(_silence_in(site) >= first.length - length for site in first.sites if site.summary.length)
    is_new = not has_room or not first.length
    if is_new and first.length not in (0, meter.length):
        raise Unfit("The pickup has more notes than that.")
    passed = {} if is_new else _passed_chords(selection.document, first.length - length)

    def steps(bench: Bench) -> None:
        if is_new:
            insert_at_start(bench, first)
            _shorten(bench, length)
            _keep_repeat(bench)
        elif length > first.length:
            part_notes(bench, [first])
            insert_at_start(bench, Column(bench.document, 0))
            _shorten(bench, length - first.length)
            join_with_next(bench, 0)
        else:
            editors = ((first.sites[part].editor, items) for part, items in passed.items())
            bench.apply(
                e for editor, items in editors for item in items for e in editor.remove(editor.item(item))
            )
            _shorten(bench, length)
        bench.apply(Column(bench.document, 0).marked(implicit=not is_full))
        _renumber(bench, int(is_full))
        bench.enter(Column(bench.document, 0).sites)

    title = "Fill the pickup with rests" if is_full else f"Start with a pickup of {words.length(length)}"
    allowed = _MOVED
    if count := sum(map(len, passed.values())):
        title += f", and remove {f'{count} chord symbols' if count > 1 else 'a chord symbol'} before it"
        allowed += ((Verb.REMOVED, "harmony"),)
    splice = Splice(0, 0, (None,), ((Verb.ADDED, Aspect.SIGN),)) if is_new else Splice(0, 1, (None,), allowed)
    grants = [in_measures(((Verb.REMOVED, Aspect.SIGN), "repeat", "bar-style"), first.sites)]
    yield of_measures(selection, title, first.sites, steps, splice, grants)


def _read(typed: str, meter: Meter) -> Time:
    """`1.5` counts the meter's beats, and `3/8` whole notes."""
    if found := _LENGTH.fullmatch(typed.strip()):
        unit = Fraction(4 * QUARTER, int(found[2])) if found[2] else meter.beat
        length = Fraction(found[1].replace(",", ".")) * unit
        if length < meter.length and not length % _SHORTEST:
            return int(length)
    raise Unfit(
        f"Type fewer beats than a measure of {meter.label} has, such as 1 or 0.5, or 0 for no pickup."
    )


def _silence_in(site: SlotSite) -> Time:
    """Return how long a measure has only plain rests."""
    room = Room(site)
    kept = (
        onset for onset, chord in timed(draft_of(site.measure)) if chord.tones and not room.can_give(chord)
    )
    return min(kept, default=site.measure.length)


def _passed_chords(document: Document, cut: Time) -> dict[int, list[int]]:
    """Return for each part the items of the chord symbols that another has replaced by the time the pickup starts."""
    passed = {}
    for at, part in enumerate(facts_of(document).parts):
        chords = [s for s in part.measures[0].music.signs if s.fact.subject == "harmony" and s.time <= cut]
        passed[at] = [
            chord.item
            for chord in chords
            if chord.item is not None and chord.time < cut
            if any(later.time > chord.time and (later.staff or 1) == (chord.staff or 1) for later in chords)
        ]
    return passed


def _shorten(bench: Bench, length: Time) -> None:
    """Take the rests at the start of the first measure away. The signs between them stay."""
    cut = Column(bench.document, 0).length - length
    part_notes(bench, [Column(bench.document, 0)], [cut])
    column = Column(bench.document, 0)
    edits: list[Edit] = column.marked(implicit=True)
    for site in (site for site in column.sites if site.summary.length):
        gone, kept = cut_up(site, [cut], column.length)
        signs = (_without_time(child) for child in gone if isinstance(child, str))
        edits += site.editor.replace_children([*filter(None, signs), *kept])
    bench.apply(edits)


def _without_time(child: str) -> str:
    """Of a rest, only the comments are left. A sign loses its offset, since it is now due at once."""
    nodes = outline(child).children
    if any(node.name == "note" for node in nodes):
        return "".join(COMMENT.findall(child))
    offsets = (each for node in nodes for each in node.walk() if each.name == "offset")
    return apply_edits(child, (Edit(len(child[: each.start].rstrip()), each.end, "") for each in offsets))


def _keep_repeat(bench: Bench) -> None:
    """A repeat that led back to the start of the piece must not take in the new pickup."""
    column = Column(bench.document, 1)
    order = column.sites[0].order
    ends, starts = order.places(REPEAT_END), order.places(REPEAT_START)
    if ends and not (starts and starts[0] <= ends[0]):
        bench.apply(edit for site in column.sites for edit in add_repeat(site, forward=True))


def _renumber(bench: Bench, number: int) -> None:
    first = Column(bench.document, 0)
    second = first.beside(1)
    following = count_in(second.number) if second else None
    bench.apply(
        edit for tag in first.tags() for edit in tag.set_attribute(tag.element, "number", str(number))
    )
    bench.at_last(tuple)
    if following is not None:
        shift_numbers(bench, 1, following, number + 1 - following)
