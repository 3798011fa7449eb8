"""Groups changes by their measure, and prepares its picture on each side: red in the old, green in the new."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from musicxml_lsp.collection.illustrating import MOST_FAILURES_IN_A_ROW, MOST_PICTURES
from musicxml_lsp.compare.change import ScoreChange, Side
from musicxml_lsp.engrave.drawing import notice
from musicxml_lsp.engrave.engraver import Engraver, Engraving, EngravingFailed
from musicxml_lsp.engrave.figure import Box, compose

from .diffing import Compared, Wanted, compare_files
from .file_pairs import FilePair
from .version import ScoreVersion

_LARGEST = Box(900, 600)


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
    subjects = {subject for change in measure.changes for subject in change.what.subjects}
    return _engraving(old, measure.old, was, subjects, is_old=True), _engraving(
        new, measure.new, now, subjects, is_old=False
    )


def _engraving(
    version: ScoreVersion, side: Side | None, items: list[int], subjects: set[str], is_old: bool
) -> Engraving | None:
    if side is None or side.part is None or side.measure_index is None:
        return None
    excerpt, ids = version.excerpt(side.part, side.measure_index, items, subjects)
    job = Engraving(excerpt, worded=True)
    return job._replace(faulty=ids) if is_old else job._replace(changed=ids)


class Panel(NamedTuple):
    """What a page shows of one measure."""

    changes: tuple[tuple[str, str], ...]
    """The aspect and the message of each."""
    old: str | None = None
    """An SVG picture, if the side has the measure and it could be drawn."""
    new: str | None = None


def illustrated_comparison(pair: FilePair, wanted: Wanted) -> tuple[Compared, list[Panel]] | None:
    """Do what `compare_files` does, and draw the changed measures."""
    panels: list[Panel] = []
    failures = 0

    def drawn(job: Engraving | None) -> str | None:
        nonlocal failures
        if job is None or failures >= MOST_FAILURES_IN_A_ROW:
            return None
        try:
            notes, failures = engraver.engrave(job), 0
        except EngravingFailed as failure:
            notes, failures = notice(str(failure)), failures + 1
        return compose(notes, None, _LARGEST)

    def add(prefix: str, old: ScoreVersion, new: ScoreVersion, changes: Sequence[ScoreChange]) -> None:
        for measure in changed_measures(changes):
            jobs = engravings(old, new, measure) if len(panels) < MOST_PICTURES else ()
            said = tuple((change.aspect.value, prefix + change.message) for change in measure.changes)
            panels.append(Panel(said, *map(drawn, jobs)))

    with Engraver() as engraver:
        if (compared := compare_files(pair, wanted, add)) is None:
            return None
    shown = {each for panel in panels for each in panel.changes}
    rest = tuple(
        said for change in compared.changes if (said := (change.aspect, change.message)) not in shown
    )
    return compared, [Panel(rest)] * bool(rest) + panels
