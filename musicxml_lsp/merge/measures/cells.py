"""Merges three versions of one measure of one part, whatever divisions each counts in."""

from math import lcm
from typing import NamedTuple

from musicxml_lsp.compare.from_musicxml import MusicXMLFacts
from musicxml_lsp.edit.writing.recounting import exact_factor, recounted
from musicxml_lsp.edit.xml import space_before
from musicxml_lsp.merge.markup.elements import Combiner, between
from musicxml_lsp.merge.markup.pieces import REMARK, spelling, with_attribute
from musicxml_lsp.merge.markup.weaving import Three, changed_one
from musicxml_lsp.merge.score_text import Cell
from musicxml_lsp.score.time import Number, divide

from .combining import MeasureMerge
from .items import Version
from .judging import Judge


class Clash(NamedTuple):
    """Two versions of a measure between which a person must choose."""

    ours: Cell
    theirs: Cell
    reason: str


def merged_cell(cells: Three[Cell], reader: MusicXMLFacts) -> Cell | Clash:
    """Its number is left to the caller, since that depends on the measures before it."""
    combiner = Combiner()
    lead = between(*(cell.lead for cell in cells))
    number = f'"{cells.ours.number}"'
    tags = Three(
        *(
            cell.tag if cell.number == cells.ours.number else with_attribute(cell.tag, "number", number)
            for cell in cells
        )
    )
    tag = combiner.tag(tags)
    if combiner.clashes:
        return whole_clash(cells)
    around = cells.ours.around or cells.theirs.around
    if len(arounds := [cell.around for cell in cells if cell.around]) == len(cells):
        around = between(*(each[0] for each in arounds)), between(*(each[1] for each in arounds))
    elif cells.base.around and around:
        # One side has made the score partwise, which has no other place for the other's new comments.
        old, indent = "".join(cells.base.around), space_before(lead, len(lead))
        lead += "".join(remark + indent for remark in REMARK.findall("".join(around)) if remark not in old)
    merged = _merged_body(cells, reader)
    if isinstance(merged, Cell):
        return merged._replace(lead=lead, tag=tag, around=around)
    ours, theirs = (cell._replace(lead=lead, tag=tag, around=around) for cell in merged[:2])
    return Clash(ours, theirs, merged.reason)


def whole_clash(cells: Three[Cell]) -> Clash:
    return Clash(cells.ours, cells.theirs, Judge(Three(*(cell.facts.music for cell in cells))).reason())


def says_the_same(first: Cell, second: Cell) -> bool:
    """Tell whether two measures differ at most in their numbers, divisions, formatting and positions."""
    one, other = (spelling(cell.lead + with_attribute(cell.tag, "number", None)) for cell in (first, second))
    if one != other:
        return False
    if (first.body, first.before.divisions) == (second.body, second.before.divisions):
        return True
    unit = _common_unit(first, second)
    return spelling(in_divisions(first, unit).body) == spelling(in_divisions(second, unit).body)


def in_divisions(cell: Cell, divisions: Number | None) -> Cell:
    """Count a measure in these divisions, or in the least multiple of them that its notes allow."""
    own = cell.divisions
    if not (own and divisions) or own == divisions:
        return cell
    factor = exact_factor(cell.body, divide(divisions, own))
    before = cell.before._replace(divisions=own * factor)
    return cell._replace(body=recounted(cell.body, factor), before=before)


def _common_unit(*cells: Cell) -> Number | None:
    known = {cell.divisions for cell in cells} - {None}
    return lcm(*(each.numerator for each in known if each)) if len(known) > 1 else None


def _merged_body(cells: Three[Cell], reader: MusicXMLFacts) -> Cell | Clash:
    base, ours, theirs = ((cell.body, cell.before.divisions) for cell in cells)
    if theirs in (base, ours) or ours == base:
        return cells.theirs if ours == base else cells.ours
    wanted, unit = changed_one(*(cell.divisions for cell in cells)), _common_unit(*cells)
    alike = Three(*(in_divisions(cell, unit) for cell in cells))
    if alike.theirs.body in (alike.base.body, alike.ours.body) or alike.ours.body == alike.base.body:
        cell = cells.theirs if alike.ours.body == alike.base.body else cells.ours
        return _counted(cell, wanted, reader)
    before = type(cells.ours.before)(*map(changed_one, *(cell.before for cell in cells)))
    before = before._replace(divisions=unit or wanted)

    def cell_of(body: str) -> Cell:
        cell = cells.ours._replace(body=body, before=before)
        return _counted(cell._replace(facts=reader.measure(cell.text, 0, before)), wanted, reader)

    versions = Three(*(Version(cell.body, cell.facts.music) for cell in alike))
    merge, judge = MeasureMerge(versions), Judge(Three(*(each.music for each in versions)))
    are_both_musical = not any(cells.base.facts.holds_the_same(side.facts) for side in cells[1:])
    is_lost = (
        are_both_musical and merge.is_rewritten() and not cells.ours.facts.holds_the_same(cells.theirs.facts)
    )
    others = [] if is_lost else list(merge.other_readings())

    def is_sure(cell: Cell, follows_theirs: bool, settling: Combiner) -> bool:
        """Tell whether all readings give this music, with no further clash."""
        for other in others:
            trial = Combiner(settling.prefers_theirs)
            music = cell_of(other.body(trial, follows_theirs)).facts.music
            if music.says != cell.facts.music.says or (trial.clashes and not settling.clashes):
                return False
        return all(map(merge.places_signs_like, others))

    combiner = Combiner()
    for follows_theirs in () if is_lost else merge.orders:
        cell = cell_of(merge.body(combiner, follows_theirs))
        if combiner.clashes:
            break
        if judge.has_both(cell.facts.music) and is_sure(cell, follows_theirs, combiner):
            return cell
    sides = [_counted(side, wanted, reader) for side in cells[1:]]
    # Whichever side is taken, the other's changes to other notes should not be lost.
    for to_theirs in (False, True) if combiner.clashes else ():
        cell = cell_of(merge.body(settling := Combiner(to_theirs), to_theirs))
        if judge.only_adds(cell.facts.music, to_theirs) and is_sure(cell, to_theirs, settling):
            sides[to_theirs] = cell
    return Clash(sides[0], sides[1], judge.reason())


def _counted(cell: Cell, divisions: Number | None, reader: MusicXMLFacts) -> Cell:
    """Where a score declared no divisions and one side has added them, the measure takes those."""
    if cell.divisions is None and divisions:
        before = cell.before._replace(divisions=divisions)
        return cell._replace(before=before, facts=reader.measure(cell.text, 0, before))
    return in_divisions(cell, divisions)
