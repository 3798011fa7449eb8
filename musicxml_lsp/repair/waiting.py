"""The findings that had no fix to apply. Other fixes may yet give them one, so they are judged again at the end."""

from collections.abc import Callable

from ..analysis.checked_score import CheckedScore
from ..analysis.located import LocatedFinding
from ..rules.base import RawFinding
from ..score.items import Content
from .offers import Ranked
from .ranking import NoFix, unsafe_habit
from .statistics import statistics_of


class Waiting:
    def __init__(self, score: CheckedScore) -> None:
        self._score = score
        self._aside: dict[object, NoFix] = {}
        """From earlier rounds. An edit may renew a finding, so it is known by what it says."""
        self._of_this_round: dict[object, NoFix] = {}
        self._released: dict[object, NoFix] = {}
        self._since_change: dict[object, tuple[RawFinding, NoFix]] = {}
        """Those judged on the score as it now stands. Each finding is held, since it is known by its `id`."""
        self._toss_ups: dict[object, tuple[Content | None, int, NoFix]] = {}
        """Each with what its measure held, and the revision of the statistics that left it open."""

    def __bool__(self) -> bool:
        return bool(self._aside)

    def outcome(self, located: LocatedFinding, judge: Callable[[], Ranked | NoFix]) -> Ranked | NoFix:
        if aside := self._aside.get(wording := _wording(located)):
            return aside
        known = self._since_change.get(identity := (id(located.finding), wording))
        outcome = known[1] if known else self._judged(located, wording, judge)
        if isinstance(outcome, NoFix):
            self._of_this_round[wording] = outcome
            self._since_change[identity] = located.finding, outcome
        return outcome

    def _judged(
        self, located: LocatedFinding, wording: object, judge: Callable[[], Ranked | NoFix]
    ) -> Ranked | NoFix:
        """A toss-up stays one until its measure changes, or what the right measures have to show."""
        content = located.slot.content if located.slot else None
        if (known := self._toss_ups.get(wording)) and known[0] is content and known[1] == self._revision:
            return known[2]
        if isinstance(outcome := judge(), NoFix) and outcome.is_toss_up:
            self._toss_ups[wording] = content, self._revision, outcome
        return outcome

    @property
    def _revision(self) -> int:
        return statistics_of(self._score).revision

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
    return located.slot, finding.rule, finding.voice, finding.message, unsafe_habit(located)
