"""An edit that fits, and the steps that write it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..analysis.sites import SlotSite
from ..edit.fitting import finished
from ..edit.writer import write_sounds
from ..score.events import Event
from ..score.items import Note
from .bench import Bench
from .harmonies import harmony_onsets, kept_at
from .selection import Chosen, RunEdit, Selection


class Plan(NamedTuple):
    title: str
    sites: Sequence[SlotSite]
    """The measures whose music it changes."""
    steps: Callable[[Bench], None]


Refactoring = Callable[[Selection], Iterable[Plan]]
"""It raises `Unfit`, with the reason, where it has no plan."""


def of_runs(selection: Selection, title: str, edit: RunEdit) -> Plan:
    """The plan that makes one edit of the selected notes of each voice."""
    by_measure = selection.by_measure
    pushed = sum(chosen.edited(edit).pushed for chosen in by_measure)

    def steps(bench: Bench) -> None:
        for planned in by_measure:
            # An earlier measure may have raised the divisions.
            chosen = Chosen(bench.site(planned.site.slot), planned.ordinals)
            new = finished(chosen.room, chosen.draft, chosen.edited(edit).draft)
            onsets = harmony_onsets(chosen.site)
            bench.write(chosen.site, chosen.draft, new)
            bench.apply(kept_at(bench.site(planned.site.slot), onsets))

    if pushed:
        title += f", and move the next {f'{pushed} notes' if pushed > 1 else 'note'} later"
    return Plan(title, [chosen.site for chosen in by_measure], steps)


def of_sounds(title: str, new: Iterable[tuple[SlotSite, Event, Note]]) -> Plan:
    """The plan for notes that keep their time."""
    by_site: dict[SlotSite, dict[Event, Note]] = {}
    for site, event, note in new:
        by_site.setdefault(site, {})[event] = note

    def steps(bench: Bench) -> None:
        bench.apply(edit for site, notes in by_site.items() for edit in write_sounds(site, notes))

    return Plan(title, list(by_site), steps)
