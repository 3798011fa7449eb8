"""Keeps the findings that had no fix to apply, so that not every round searches for one again.

They wait until a round changes nothing. Then they are judged once more, since a measure that has meanwhile become
right may decide between their rival fixes.
"""

from collections.abc import Callable
from typing import NamedTuple

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.repair.habits import unsafe_habit
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.rules.base import RawFinding


class NoFix(NamedTuple):
    is_held_back: bool
    """True if the finding has a fix that is not confident enough, and false if it has none."""
    confidence: float = 0


class Waiting:
    def __init__(self) -> None:
        self._aside: dict[object, NoFix] = {}
        """Those of earlier rounds. An edit may renew a finding, so each is known by what it says."""
        self._of_this_round: dict[object, NoFix] = {}
        self._released: dict[object, NoFix] = {}
        self._since_change: dict[object, tuple[RawFinding, NoFix]] = {}
        """Those judged on the score as it now stands. Each finding is held, since it is known by its `id`."""

    def __bool__(self) -> bool:
        return bool(self._aside)

    def outcome(self, located: LocatedFinding, judge: Callable[[], Ranked | NoFix]) -> Ranked | NoFix:
        """Call `judge`, unless the finding is waiting or has been judged since the last change."""
        if aside := self._aside.get(wording := _wording(located)):
            return aside
        known = self._since_change.get(identity := (id(located.finding), wording))
        outcome = known[1] if known else judge()
        if isinstance(outcome, NoFix):
            self._of_this_round[wording] = outcome
            self._since_change[identity] = located.finding, outcome
        return outcome

    def note_change(self) -> None:
        self._since_change.clear()

    def end_round(self) -> None:
        self._aside |= self._of_this_round
        self._of_this_round, self._released = {}, {}

    def release(self) -> None:
        """Give the findings that were judged before the last change their turn again."""
        self._released, self._aside = self._aside, {}

    def promise(self, located: LocatedFinding) -> float:
        """Return the confidence that the first fix of a released finding had."""
        return self._released.get(_wording(located), NoFix(False)).confidence if self._released else 0


def _wording(located: LocatedFinding) -> object:
    finding = located.finding
    return located.slot, finding.rule, finding.voice, finding.message, unsafe_habit(located)
