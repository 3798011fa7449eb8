"""The findings that had no fix to apply. Other fixes may yet give them one, so they are judged again at the end."""

from collections.abc import Callable

from ..analysis.located import LocatedFinding
from ..edit.fix import Fix
from ..score.items import Content
from .ranking import NoFix


class Waiting:
    def __init__(self) -> None:
        self._aside: dict[object, NoFix] = {}
        """From earlier rounds. An edit may renew a finding, so it is known by what it says."""
        self._of_this_round: dict[object, NoFix] = {}
        self._released: dict[object, NoFix] = {}
        self._standing: dict[object, tuple[Content | None, NoFix]] = {}
        """The outcomes that no change has put in doubt, each with what its measure held."""

    def __bool__(self) -> bool:
        return bool(self._aside)

    def outcome(self, located: LocatedFinding, judge: Callable[[], Fix | NoFix]) -> Fix | NoFix:
        if aside := self._aside.get(wording := _wording(located)):
            return aside
        content = located.slot.content if located.slot else None
        known = self._standing.get(identity := (wording, located.origin, located.finding.place))
        outcome = known[1] if known and known[0] is content else judge()
        if isinstance(outcome, NoFix):
            self._of_this_round[wording] = outcome
            self._standing[identity] = content, outcome
        return outcome

    def note_change(self, is_of_marks: bool = False) -> None:
        kept = self._standing.items() if is_of_marks else ()
        self._standing = {key: known for key, known in kept if known[1].is_toss_up}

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
