"""Repairs MEI and **kern. Each round makes one confident fix in each column of measures, and reads the text again."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.compare.change import Side
from musicxml_lsp.repair.habits import unsafe_habit
from musicxml_lsp.repair.ledger import Entry, Sighted, Sighting
from musicxml_lsp.repair.rounds.repairing import Cancelled, Choice, RepairReport
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text

from .trying import Attempt, attempt, reread
from .values import value_fixes


class WholeRepair:
    """One repair, and its `ledger.Record`. No fix of these formats is safe, since each changes a written value."""

    def __init__(self, document: WholeDocument, choice: Choice) -> None:
        self.document = self._first = document
        self.entries: list[Entry] = []
        self._choice, self._held_back = choice, 0
        self._failed: set[tuple[frozenset[int], str]] = set()

    @property
    def original(self) -> Text:
        return self._first.lines

    def run(self, is_cancelled: Callable[[], bool]) -> RepairReport:
        """Leave the repaired text in `document`. The rounds end, since each removes a finding or gives up a fix."""
        while attempts := list(self._next_round(is_cancelled)):
            self._make(attempts)
        return RepairReport(_count(self._first) - _count(self.document), self._held_back, self)

    def _next_round(self, is_cancelled: Callable[[], bool]) -> Iterator[Attempt]:
        least, taken = self._choice.min_confidence, set[int]()
        self._held_back = 0
        if least is None:
            return
        for located in filter(self._choice.wants, self.document.findings):
            if is_cancelled():
                raise Cancelled
            # What a part does in most of its measures is no slip of one value.
            if unsafe_habit(located) or not located.slot or located.slot.index in taken:
                continue
            for first in value_fixes(self.document, located)[:1]:
                each = attempt(self.document, located, first)
                if not first.reaches(least):
                    self._held_back += 1
                elif (each.columns, first.fix.title) not in self._failed and taken.isdisjoint(each.columns):
                    taken |= each.columns
                    yield each

    def _make(self, attempts: Sequence[Attempt]) -> None:
        """Keep the fixes if each passes the guard and removes a finding. Else give up those that do not."""
        edited, consequences = reread(self.document, attempts)
        if consequences is None and len(attempts) > 1:
            # It is not known which fix has reached too far. The other half waits for the next round.
            self._make(attempts[: len(attempts) // 2])
            return
        outcomes = list(zip(attempts, consequences or (), strict=False))
        failed = [each for each, did in outcomes if did.is_refused or did.more_findings >= 0]
        if failed or not outcomes:
            self._failed.update((each.columns, each.ranked.fix.title) for each in failed or attempts)
            return
        self.document = edited
        for each, did in outcomes:
            sighted = [
                Sighted(
                    change,
                    self._sighting(change.old, change.what.old_items),
                    self._sighting(change.new, change.what.new_items),
                )
                for change in did.changes
            ]
            self.entries.append(Entry(each.located, each.ranked, sighted))

    def _sighting(self, side: Side | None, items: Sequence[int]) -> Sighting:
        """These fixes add and remove no note, so a note has the same place in every round."""
        assert side and side.part is not None and side.measure_index is not None
        return Sighting(
            self._first.score.parts[side.part].slots[side.measure_index], "", min(items, default=None)
        )

    def before(self, side: Side, sighting: Sighting) -> tuple[Side, Span | None]:
        return side, _span(self._first, sighting)

    def after(self, side: Side, sighting: Sighting) -> tuple[Side, Span | None]:
        return side, _span(self.document, sighting)


def _span(document: WholeDocument, sighting: Sighting) -> Span | None:
    measure = document.measures.timed(sighting.slot)
    return measure.span if sighting.item is None else measure.notes[sighting.item].span


def _count(document: WholeDocument) -> Counter[str]:
    return Counter(each.finding.rule.name for each in document.findings)
