"""Sets the meter in all parts, from a measure up to the next change of meter.

Each note keeps its time, and the barlines move: C5 half, D5 half | in 3/4 is C5 half, D5 quarter~ | D5 quarter.
"""

import re
from collections.abc import Iterator

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.following.repeat_signs import Splice
from musicxml_lsp.refactor.grants import Allowed, in_measures
from musicxml_lsp.refactor.measures.columns import Column
from musicxml_lsp.refactor.plan import Plan, of_measures
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.rules.meter.time_signatures import set_meters
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER

from .rebarring import passages_of, prepare, rebar

_NAME = re.compile(r"([1-9][0-9]?)(?: ?/ ?(1|2|4|8|16|32))?")
_OF_SILENCE: Allowed = ("time", "measure length", "place", Aspect.MEASURE)
_REBARRED: Allowed = (*_OF_SILENCE, "measure", "value", "timing", "bar-style", (Verb.ADDED, "figured-bass"))
_MOST_MEASURES = 128


def meter(selection: Selection) -> Iterator[Plan]:
    new = _read(selection.typed)
    columns = _in_one_meter(Column(selection.document, min(site.index for site in selection.sites)))
    first, sites = columns[0], [site for column in columns for site in column.sites]
    if all(site.measure.meters.stated_meter() == new for site in first.sites):
        raise Unfit("That is the meter already.")
    title = f"Set the meter to {new.label} from {first.name}"
    music = _up_to_silence(columns)
    passages = passages_of(music, new.length)

    def steps(bench: Bench) -> None:
        prepare(bench, passages, new.length)
        firsts = (bench.site(site.slot) for site in first.sites)
        bench.apply(edit for site in firsts for edit in set_meters(site, [new] * len(columns), tidy=True))
        rebar(bench, passages, new.length)

    silent = (site for column in columns[len(music) :] for site in column.sites)
    grants = [in_measures(_OF_SILENCE, sites), in_measures(("length",), silent)]
    if all(passage.stays for passage in passages):
        yield Plan(title, [], steps, grants)
    elif len(music) > _MOST_MEASURES:
        raise Unfit(f"This would bar {len(music)} measures anew, and {_MOST_MEASURES} are the most.")
    else:
        splice = Splice(first.index, len(music), (None,) * sum(each.measures for each in passages), _REBARRED)
        yield of_measures(selection, f"{title}, and move the barlines", sites, steps, splice, grants)


def _read(typed: str) -> Meter:
    if not (name := _NAME.fullmatch(typed.strip())):
        raise Unfit("Type a meter, such as 3/4 or 6/8.")
    beats, unit = int(name[1]), int(name[2] or 4)
    beat = 4 * QUARTER // unit
    return Meter(beats * beat, beat, f"{beats}/{unit}")


def _in_one_meter(first: Column) -> list[Column]:
    """Return the measures up to the next change of meter."""
    old = first.sites[0].measure.meters.stated_meter()
    columns: list[Column] = []
    column: Column | None = first
    while column:
        meters = {meter for site in column.sites for _, meter in site.measure.meters.meters} or {None}
        if meters != {old}:
            break
        columns.append(column)
        column = column.beside(1)
    if not columns:
        raise Unfit("The parts or staves differ in their meter here.")
    return columns


def _up_to_silence(columns: list[Column]) -> list[Column]:
    """Leave out the silent measures at the end. They only get longer or shorter."""

    def is_silent(column: Column) -> bool:
        return column.length in (0, column.bar) and all(site.summary.silent for site in column.sites)

    return columns[: max((at + 1 for at, column in enumerate(columns) if not is_silent(column)), default=0)]
