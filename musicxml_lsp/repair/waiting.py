"""The findings that had no fix to apply. Other fixes may yet give them one, so they are judged again at the end."""

from collections.abc import Callable

from ..analysis.located import LocatedFinding
from ..edit.fix import Fix
from ..rules.base import RawFinding
from .ranking import NoFix


class Waiting:
    def __init__(self) -> None:
        self._aside: dict[object, NoFix] = {}
        """From earlier rounds. An edit may renew a finding, so it is known by what it says."""
        self._of_this_round: dict[object, NoFix] = {}
        self._released: dict[object, NoFix] = {}
        self._since_change: dict[object, tuple[RawFinding, NoFix]] = {}
        """Those judged on the score as it now stands. Each finding is held, since it is known by its `id`."""

    def __bool__(self) -> bool:
        return bool(self._aside)

    def outcome(self, located: LocatedFinding, judge: Callable[[], Fix | NoFix]) -> Fix | NoFix:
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
        """All that were judged before the last change get their turn again."""
        self._released, self._aside = self._aside, {}

    def promise(self, located: LocatedFinding) -> float:
        """How near to its bar a released finding had come."""
        return self._released.get(_wording(located), NoFix(False)).confidence if self._released else 0


def _wording(located: LocatedFinding) -> object:
    finding = located.finding
    habit = located.habit.name if located.habit and not finding.rule.has_safe_fix else None
    return located.slot, finding.rule, finding.voice, finding.message, habit
