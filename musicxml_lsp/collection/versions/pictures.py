"""Groups changes by their measure, and prepares its picture on each side: red in the old, green in the new."""

from collections.abc import Iterable
from typing import NamedTuple

from musicxml_lsp.compare.change import ScoreChange, Side
from musicxml_lsp.engrave.engraver import Engraving

from .version import ScoreVersion


class ChangedMeasure(NamedTuple):
    """One measure of one part on both sides. For the header, or a whole part, the sides have no measure."""

    old: Side | None
    new: Side | None
    changes: list[ScoreChange]


def changed_measures(changes: Iterable[ScoreChange]) -> list[ChangedMeasure]:
    """They are in the order of their first changes."""
    groups: dict[tuple[Side | None, Side | None], list[ScoreChange]] = {}
    for change in changes:
        groups.setdefault((change.old, change.new), []).append(change)
    return [ChangedMeasure(old, new, group) for (old, new), group in groups.items()]


def engravings(
    old: ScoreVersion, new: ScoreVersion, measure: ChangedMeasure
) -> tuple[Engraving | None, Engraving | None]:
    """Give a job for the `Engraver` for each side that has the measure."""
    was = [item for change in measure.changes for item in change.what.old_items]
    now = [item for change in measure.changes for item in change.what.new_items]
    return _engraving(old, measure.old, was, is_old=True), _engraving(new, measure.new, now, is_old=False)


def _engraving(version: ScoreVersion, side: Side | None, items: list[int], is_old: bool) -> Engraving | None:
    if side is None or side.part is None or side.measure_index is None:
        return None
    excerpt, ids = version.excerpt(side.part, side.measure_index, items)
    job = Engraving(excerpt, worded=True)
    return job._replace(faulty=ids) if is_old else job._replace(changed=ids)
