"""What a trial of some edits does to the findings of a score.

Most edits reach a few measures, which the trial checks again. But an edit in one part can also change the outcome of
a poll, and with it the findings of the same measure in every other part. If all parts are a quarter short, filling
one of them turns the hints of the others into errors. Each part has such fixes to try, so checking the whole column
in each trial would cost the square of the number of parts.

What happens to the other parts depends only on the poll's new outcome, and not on the edit that brought it about. So
it is worked out once, as a `Forecast`, and serves the trials of all parts until the text changes.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from musicxml_lsp.rules.base import RawFinding, Rule
from musicxml_lsp.score.items import Content

from .polls import Poll
from .slots import Result, Slot

Findings = tuple[RawFinding, ...]
NewOutcomes = Mapping[Poll, Hashable]


class SavedSlot(NamedTuple):
    """What a measure held before a trial reached it."""

    content: Content | None
    result: Result | None
    across: Findings


@dataclass(slots=True)
class Journal:
    """What a trial has changed, so that it can be counted and undone."""

    saved: dict[Slot, SavedSlot] = field(default_factory=dict)
    new_outcomes: dict[Poll, Hashable] = field(default_factory=dict)
    """The polls that came out differently, and whose watchers are left to a forecast."""


class FindingsDifference(NamedTuple):
    more: Counter[Rule]
    """For each rule, how many more findings it has. The number is negative if it has fewer."""
    spoils: bool
    """True if a measure that had no finding has one."""


class Forecast:
    """The findings that the watchers of some polls would have, if nothing changed but the outcomes of those polls."""

    def __init__(self, new_outcomes: NewOutcomes, findings_across: Callable[[Slot], Findings]) -> None:
        watchers = {slot for poll in new_outcomes for slot in poll.watchers}
        real = {poll: poll.outcome for poll in new_outcomes}
        _set_outcomes(new_outcomes)
        try:
            self._across = {slot: findings_across(slot) for slot in watchers}
        finally:
            _set_outcomes(real)
        self._more = _rules_of(self._across.values())
        self._more.subtract(_rules_of(slot.across for slot in watchers))
        self._spoiled = {slot for slot, across in self._across.items() if _is_spoilt(slot, across)}

    def with_checked(self, checked: Mapping[Slot, Findings]) -> FindingsDifference:
        """Return the whole difference that a trial makes, given the findings of the measures that it checked itself.

        Those findings take the place of what was forecast for the same measures. The trial must have been undone.
        """
        more = self._more.copy()
        for slot, findings in checked.items():
            own = slot.result.findings if slot.result else ()
            more.update(_rules_of([findings]))
            more.subtract(_rules_of([own, self._across.get(slot, slot.across)]))
        spoils = any(_is_spoilt(slot, findings) for slot, findings in checked.items())
        return FindingsDifference(more, spoils or not self._spoiled <= checked.keys())


def _is_spoilt(slot: Slot, findings: Findings) -> bool:
    has_faults = any(not finding.rule.about_programs for finding in findings)
    return has_faults and all(finding.rule.about_programs for finding in slot.findings)


def _set_outcomes(outcomes: NewOutcomes) -> None:
    for poll, outcome in outcomes.items():
        poll.outcome = outcome


def _rules_of(findings: Iterable[Findings]) -> Counter[Rule]:
    return Counter(finding.rule for some in findings for finding in some)
