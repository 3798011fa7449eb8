"""Words what a repair has done, for the report of `fix` and for the editor."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from musicxml_lsp.compare.change import ScoreChange, Verb
from musicxml_lsp.repair.ledger import Entry
from musicxml_lsp.repair.wording import sureness
from musicxml_lsp.score import words

_MOST_CHANGES_SHOWN = 5


def listed(entries: Sequence[Entry]) -> Iterator[str]:
    """Give a line for each fix, and indented lines for its changes. One that changes only the form has none."""
    retimed: dict[tuple[str | None, str | None], set[int]] = {}
    for located, (fix, confidence), sighted, was_broken in entries:
        changes = [each.change for each in sighted]
        if fix.safe:
            for old in (each.old for each in sighted if each.old):
                retimed.setdefault((old.slot.part.id, old.slot.part.name), set()).add(old.slot.index)
        elif changes or was_broken:
            yield f"{fix.title} [{located.finding.rule.name}, {sureness(fix, confidence)}]"
            yield from (f"  {line}" for line in _lines(changes))
            if was_broken:
                where = (
                    f"Measure {located.slot.number or located.slot.index + 1}"
                    if located.slot
                    else "The header"
                )
                yield f"  {where} was not well-formed XML, so what it said before is unknown."
    for (part_id, name), measures in retimed.items():
        count = f"{len(measures):,} measure{'s' * (len(measures) > 1)}"
        yield f"Part {words.quoted(name or part_id or '')}: the durations now follow the written notes in {count} [safe]"


def _lines(changes: Sequence[ScoreChange]) -> Iterator[str]:
    """A habit's fix has thousands. All that take something away are named, and the others by their measures."""
    others: list[ScoreChange] = []
    for at, change in enumerate(changes):
        if at < _MOST_CHANGES_SHOWN or change.what.verb is Verb.REMOVED:
            yield change.message
        else:
            others.append(change)
    if others:
        sides = (side for change in others if (side := change.old or change.new))
        numbers = {
            side.measure_index: side.measure or "?" for side in sides if side.measure_index is not None
        }
        where = (
            f", in measure{'s' * (len(numbers) > 1)} {', '.join(_runs(numbers.items()))}" if numbers else ""
        )
        yield f"… and {len(others):,} more{where}."


def _runs(measures: Iterable[tuple[int, str]]) -> Iterator[str]:
    for _, run in groupby(enumerate(sorted(measures)), key=lambda pair: pair[1][0] - pair[0]):
        numbers = [number for _, (_, number) in run]
        yield f"{numbers[0]} to {numbers[-1]}" if numbers[1:] else numbers[0]
