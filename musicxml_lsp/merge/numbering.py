"""Numbers the measures of a merged part.

What is merged is the step from each number to the next. So one side's new measure shifts the numbers after the
other side's too, and a gap or a jump that a side has made stays.
"""

from collections.abc import Sequence

from musicxml_lsp.edit.xml import escaped

from .markup.pieces import with_attribute
from .markup.weaving import changed_one
from .parts import MergedPart
from .rows import Dispute, PartBlock
from .score_text import Cell

NumberStep = int | str | None
"""From the last number that was a plain one. For any other number, its text."""


def renumber(parts: Sequence[MergedPart]) -> None:
    """A new part takes the numbers of the parts beside it."""
    models: dict[int, PartBlock] = {}
    for part in (part for part in parts if part.versions.base):
        _renumber(part.entries)
        models = {entry.column: entry for entry in part.entries} | models
    for entry in (entry for part in parts if not part.versions.base for entry in part.entries):
        if model := models.get(entry.column):
            for cells, others in ((entry.cells, model.cells), (entry.rivals, model.rivals)):
                if len(cells) == len(others):
                    number_by(cells, [other.number for other in others], 0)


def _renumber(row: Sequence[PartBlock]) -> None:
    lasts, last = [0, 0, 0], 0
    is_steady = True
    for entry in row:
        steps = []
        for side, cells in enumerate(entry.sources):
            own, lasts[side] = steps_of(cells, lasts[side])
            steps.append(own)
        base, ours, theirs = steps
        if not entry.is_reshaped and is_steady and len({*base, *ours, *theirs}) == len(steps):
            if not entry.dispute:
                numbers = (cells[0].number for cells in entry.sources[1:])
                entry.contest(Dispute("Ours: the number is {}. Theirs: it is {}.".format(*numbers)))
            # The step back to the old numbers differs too, and is the same conflict.
            is_steady = False
        else:
            is_steady = not entry.is_reshaped
        if not entry.is_reshaped:
            ours, theirs = changed_one(base, ours, theirs), changed_one(base, theirs, ours)
        elif not entry.dispute and [cell.facts for cell in entry.cells] != [
            cell.facts for cell in entry.sources.ours
        ]:
            ours = theirs
        if entry.dispute:
            number_by(entry.rivals, theirs, last)
        last = number_by(entry.cells, ours, last)


def steps_of(cells: Sequence[Cell], last: int) -> tuple[list[NumberStep], int]:
    steps: list[NumberStep] = []
    for number in (cell.number for cell in cells):
        if (
            number
            and number.isascii()
            and number.isdigit()
            and len(number) < 10
            and str(int(number)) == number
        ):
            steps.append(int(number) - last)
            last = int(number)
        else:
            steps.append(number)
    return steps, last


def number_by(cells: list[Cell], steps: Sequence[NumberStep], last: int) -> int:
    for at, (cell, step) in enumerate(zip(cells, steps, strict=True)):
        if isinstance(step, int):
            last += step
        number = str(last) if isinstance(step, int) else step
        if number != cell.number:
            cells[at] = cell._replace(
                tag=with_attribute(cell.tag, "number", number and f'"{escaped(number)}"')
            )
    return last
