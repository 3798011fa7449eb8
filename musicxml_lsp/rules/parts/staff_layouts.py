"""A `<print>` that spaces a staff which its part has nowhere."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Note, StaffSpacing
from musicxml_lsp.source.edits import Edit

_ANY_DISTANCE, _MOST_STAVES = 10**6, 64
_REMOVE = Kind("staff: remove its layout", Permit(anywhere=(Aspect.LAYOUT,)))


class StaffEvent(NamedTuple):
    """A key of the rule's digest: the part gains a staff, or spaces one that it does not have there."""

    staff: int
    is_gained: bool = False


def digest(measure: Measure, before: int, staves: int) -> dict[Hashable, list[Place]]:
    found: dict[Hashable, list[Place]] = {}
    if staves > before:
        found = {StaffEvent(staff, True): [] for staff in range(before + 1, min(staves, _MOST_STAVES) + 1)}
    for at, item in enumerate(measure.content.items):
        if type(item) is Note:
            break
        for staff, path, _ in item.numbered if isinstance(item, StaffSpacing) else ():
            if staff > staves:
                found.setdefault(StaffEvent(staff), []).append(Place(at, path))
    return found


def findings(rule: Rule, site: Site, spaced: StaffEvent) -> Iterator[RawFinding]:
    """Report the part's first layout for a staff, unless the staff is declared or used in any measure."""
    elsewhere = {spaced.staff, spaced._replace(is_gained=True)}
    if not (
        spaced.is_gained
        or spaced.staff in site.digest(rule)
        or site.first_with(rule, {spaced, *elsewhere}, range(-1, -_ANY_DISTANCE, -1))
        or site.first_with(rule, elsewhere, range(1, _ANY_DISTANCE))
    ):
        message = f"This layout is for staff {spaced.staff}, which the part does not have."
        yield RawFinding(rule, message, site.digest(rule)[spaced][0], detail=spaced, is_hint=True)


def fixes(rule: Rule, site: Site, spaced: StaffEvent) -> Iterator[Fix]:
    is_alone = site.first_with(rule, {spaced}, range(1, _ANY_DISTANCE)) is None
    edits = partial(_removals, rule, site, spaced)
    yield Fix(f"Remove the layout of staff {spaced.staff}", edits() if is_alone else FarEdits(edits), _REMOVE)


def _removals(rule: Rule, first: Site, spaced: StaffEvent) -> list[Edit]:
    edits: list[Edit] = []
    site: Site | None = first
    while site:
        for item, path, *_ in (site.digest(rule) or {}).get(spaced, ()):
            edits += site.editor.remove(site.editor.item(item).nearest(path))
        site = site.first_with(rule, {spaced}, range(1, _ANY_DISTANCE))
    return edits
