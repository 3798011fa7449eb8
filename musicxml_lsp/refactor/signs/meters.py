"""Sets the meter in all parts, from a measure up to the next change of meter.

Each note keeps its time, and the barlines move: C5 half, D5 half | in 3/4 is C5 half, D5 quarter~ | D5 quarter.
"""

import re
from collections.abc import Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.following.repeat_signs import Splice
from musicxml_lsp.refactor.grants import Allowed, in_measures
from musicxml_lsp.refactor.measures.columns import Column
from musicxml_lsp.refactor.plan import Plan, of_measures
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.rules.meter.time_signatures import set_meters, without_meter
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.play_order import FINAL
from musicxml_lsp.score.time import QUARTER, Time

from .rebarring import FixedStretch, passages_of, prepare, rebar
from .rebeaming import rebeamed, voices_beamed_by_syllable

_NAME = re.compile(r"([1-9][0-9]?)(?: ?/ ?(1|2|4|8|16|32))?")
_OF_SILENCE: Allowed = ("time", "measure length", "place", Aspect.MEASURE)
_REBARRED: Allowed = (*_OF_SILENCE, "measure", "value", "timing", "bar-style", (Verb.ADDED, "figured-bass"))


def meter(selection: Selection) -> Iterator[Plan]:
    new = _read(selection.typed)
    columns = _in_one_meter(Column(selection.document, min(site.index for site in selection.sites)))
    first, sites = columns[0], [site for column in columns for site in column.sites]
    if all(site.measure.meters.stated_meter() == new for site in first.sites):
        raise Unfit("That is the meter already.")
    title = f"Set the meter to {new.label} from {first.name}"
    music = _up_to_silence(columns)
    passages = passages_of(music, new.length)
    repeating = _repeating(columns[-1], new)

    def steps(bench: Bench) -> None:
        sung, beamed = voices_beamed_by_syllable(sites), list(_to_beam(passages, new.length))
        prepare(bench, passages, new.length)
        firsts = (bench.site(site.slot) for site in first.sites)
        bench.apply(edit for site in firsts for edit in set_meters(site, [new] * len(columns), tidy=True))
        bench.apply(edit for site in repeating for edit in without_meter(bench.site(site.slot)))
        rebar(bench, passages, new.length)
        now = (site for index in beamed for site in Column(bench.document, index).sites)
        bench.apply(edit for site in now for edit in rebeamed(site, sung))

    silent = (site for column in columns[len(music) :] for site in column.sites)
    grants = [
        in_measures(_OF_SILENCE, sites),
        in_measures(("length",), silent),
        in_measures(("time",), repeating),
    ]
    if all(passage.stays for passage in passages):
        yield Plan(title, [], steps, grants)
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


def _repeating(last: Column, new: Meter) -> list[SlotSite]:
    """Return the next measure in each part where its time signature would only repeat the new one.

    A new movement keeps its own.
    """
    following = () if FINAL in last.flow else filter(None, (site.neighbour(1) for site in last.sites))
    sound = (site for site in following if not site.summary.broken)
    return [site for site in sound if {meter for _, meter in site.measure.meters.meters} == {new}]


def _to_beam(passages: list[FixedStretch], bar: Time) -> Iterator[int]:
    """Give the new measures by their index, but not those that were in the new meter under a wrong signature."""

    def was_misnamed(column: Column) -> bool:
        stated = column.sites[0].measure.meters.stated_meter()
        return column.length == bar and (stated is None or stated.length != bar)

    index = passages[0].columns[0].index if passages else 0
    for passage in passages:
        if not all(map(was_misnamed, passage.columns)):
            yield from range(index, index + passage.measures)
        index += passage.measures


def _up_to_silence(columns: list[Column]) -> list[Column]:
    """Leave out the silent measures at the end. They only get longer or shorter."""

    def is_silent(column: Column) -> bool:
        return column.length in (0, column.bar) and all(site.summary.silent for site in column.sites)

    return columns[: max((at + 1 for at, column in enumerate(columns) if not is_silent(column)), default=0)]
